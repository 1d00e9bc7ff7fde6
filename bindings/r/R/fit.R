#' Fit a panel, or take residuals made elsewhere
#'
#' Rows may be in any order, and the panel may be unbalanced. Rows with missing values, collinear or absorbed
#' regressors and units that cannot be used are left out, and named in the fit's `warnings`.
#'
#' @param x A formula, which may have factors, transformations and interactions, or be `y ~ 1`. Or a fitted plm
#'   model, a pseries of residuals, or a matrix of residuals with a row for each unit and `NA` for gaps. A plm
#'   model that has a twin here is refitted from its data, so every test applies; any other gives its residuals.
#' @param data A data frame, tibble or pdata.frame, or the path of a CSV file.
#' @param index The names of the unit and time columns. A pdata.frame has its own.
#' @param model `"within"` (the default), `"twoways"`, `"pooled"`, `"heterogeneous"`, `"time"`, `"fd"`, `"random"`,
#'   `"cce"` or `"cce_pooled"`.
#' @param dynamic Add the lagged response?
#' @param subset A condition that picks rows of `data`.
#' @param dates `"dmy"` or `"mdy"`, for periods written like 01/02/2024.
#' @param time_effects For residuals made elsewhere: did that fit remove time effects? By default this is taken from
#'   the model, or else worked out from the residuals, which after a weighted fit needs fewer units than periods.
#' @return A `panel_fit`; see [panel_fit_methods].
#' @examples
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' fit
#' panel_fit(log(inv) ~ log(value), panel_grunfeld(), c("firm", "year"), "twoways", subset = year > 1940)
#' panel_fit(matrix(rnorm(600), 30, 20))
#' @export
panel_fit <- function(x, data = NULL, index = NULL, model = NULL, dynamic = FALSE, subset = NULL, dates = NULL,
                      time_effects = NULL) {
  as_fit(x, data, index, model, dynamic, substitute(subset), dates, parent.frame(), time_effects)
}

#' @rdname panel_fit
#' @param fit A `panel_fit`, whose data `panel_refit()` fits with another `model`.
#' @export
panel_refit <- function(fit, model) new_fit(native(c_refit, stored(fit), as_settings(list(model = model)))[[1]])

as_fit <- function(x, data, index, model, dynamic, subset, dates, caller, time_effects = NULL) {
  if (inherits(x, "formula")) {
    settings <- list(model = model, dynamic = dynamic, dates = dates, time_effects = time_effects)
    return(fit_formula(x, data, index, settings, subset, caller))
  }
  if (length(c(data, index, model, subset, dates)) || !isFALSE(dynamic)) {
    abort("The arguments data, index, model, dynamic, subset and dates go with a formula.")
  }
  if (inherits(x, "panel_fit")) {
    if (!is.null(time_effects)) abort("The argument time_effects goes with residuals, and this is a fit already.")
    x
  } else if (inherits(x, "panelmodel")) {
    fit_plm(x, time_effects)
  } else if (inherits(x, "pseries")) {
    fit_columns(c(attr(x, "index")[1:2], list(residual = x)), list(model = "residuals", time_effects = time_effects))
  } else {
    fit_matrix(x, time_effects)
  }
}

fit_formula <- function(formula, data, index, settings, subset, caller) {
  lines <- NULL
  if (is.character(data) && length(data) == 1) {
    data <- read_for_formula(data, c(all.vars(formula), all.vars(subset)), index, settings$dates)
    lines <- attr(data, "lines")
  }
  if (!is.list(data)) abort("A formula needs data: a data frame, or the path of a CSV file.")
  keys <- key_columns(data, index)
  frame <- model_frame(formula, data, keys)
  terms <- attr(frame, "terms")
  rows <- subset_rows(subset, data, caller, nrow(frame))
  if (!is.null(rows)) {
    frame <- frame[rows, , drop = FALSE]
    keys <- lapply(keys, `[`, rows)
    lines <- lines[rows]
  }
  settings$intercept <- attr(terms, "intercept") == 1
  fit_columns(
    c(keys, formula_columns(frame, terms)), settings, lines %||% rows,
    if (is.null(lines)) "row" else "line"
  )
}

fit_columns <- function(columns, settings, row_numbers = NULL, row_noun = "row") {
  packed <- Map(as_column, names(columns), columns)
  rows <- vapply(packed, function(column) length(column[[3]]), 0)
  for (odd in which(rows != rows[1])) {
    abort(
      "Column '", names(columns)[odd], "' has ", rows[odd], " rows, but '", names(columns)[1], "' has ", rows[1], "."
    )
  }
  new_fit(native(c_fit_data, packed, row_numbers, row_noun, as_settings(settings))[[1]])
}

fit_plm <- function(x, time_effects) {
  if (!requireNamespace("plm", quietly = TRUE)) abort("Reading a plm model needs the plm package.")
  model <- plm_twin(x)
  if (!is.null(model) && is.null(time_effects)) {
    response <- stats::setNames(list(as.vector(x$model[[1]])), names(x$model)[1])
    regressors <- design_columns(stats::model.matrix(x$model, model = "pooling"))
    return(fit_columns(c(attr(x$model, "index")[1:2], response, regressors), list(model = model)))
  }
  residuals <- stats::residuals(x)
  if (!inherits(residuals, "pseries")) {
    abort("This model's residuals have no unit and time index. Pass them as a pseries or a matrix.")
  }
  panel_fit(residuals, time_effects = time_effects %||% plm_time_effects(x))
}

# TRUE if the model removed time effects or period means, and NULL if it does not say.
plm_time_effects <- function(x) {
  time <- names(attr(x$model, "index"))[2]
  terms <- attr(stats::terms(stats::formula(x)), "term.labels")
  dummies <- c(paste0(c("factor(", "as.factor("), time, ")") %in% terms, is.factor(x$model[[time]]))
  effects <- isTRUE(x$args$effect %in% c("time", "twoways")) && !identical(x$args$model, "pooling")
  if (any(dummies, effects, inherits(x, "pcce"), x$args$model %in% c("cmg", "dmg"))) TRUE
}

# The model of ours that has the same residuals, if there is one.
plm_twin <- function(x) {
  if (!all(is.null(x$weights), is.null(x$args$restrict.matrix), all.names(stats::formula(x)) != "|")) {
    return(NULL)
  }
  intercept <- "(Intercept)" %in% names(x$coefficients)
  trend <- isTRUE(eval(x$call$trend))
  switch(paste(class(x)[1], x$args$model, if (class(x)[1] == "plm") x$args$effect else trend),
    "plm within individual" = "within",
    "plm within twoways" = "twoways",
    "plm within time" = "time",
    "plm pooling individual" = ,
    "plm pooling time" = ,
    "plm pooling twoways" = if (intercept) "pooled",
    "plm fd individual" = if (intercept) "fd",
    "plm random individual" = if (intercept && is_swamy_arora(x)) "random",
    "pmg cmg FALSE" = ,
    "pcce mg FALSE" = "cce",
    "pcce p FALSE" = "cce_pooled"
  )
}

is_swamy_arora <- function(x) {
  all(x$args$random.method %||% "swar" == "swar", is.null(x$args$random.models), is.null(x$args$random.dfcor))
}

fit_matrix <- function(x, time_effects) {
  if (!is.matrix(x) || !is.numeric(x)) {
    abort("Give a formula, a plm model, a pseries, or a numeric matrix of residuals with a row for each unit.")
  }
  if (anyDuplicated(rownames(x)) || anyDuplicated(colnames(x))) {
    abort("The matrix of residuals has duplicate names: each unit needs one row, and each period one column.")
  }
  if (!is.double(x)) storage.mode(x) <- "double"
  new_fit(native(c_fit_matrix, x, as_settings(list(time_effects = time_effects)))[[1]], x)
}

new_fit <- function(bytes, matrix = NULL) {
  stored <- list(bytes, matrix)
  json <- native_text(c_describe, stored)
  about <- parse_json(json)$fit
  fields <- list(
    model = about$model, dynamic = about$dynamic, n_units = about$units, n_periods = about$periods, n_rows = about$rows,
    balanced = about$balanced, warnings = warnings_frame(about$warnings), stored = stored
  )
  new_result(fields, "panel_fit", json)
}

stored <- function(fit) {
  require_readable(fit)
  if (!inherits(fit, "panel_fit") || !is.list(fit$stored) || length(fit$stored) != 2 || !is.raw(fit$stored[[1]])) {
    abort("This is not a whole fit. Make one with panel_fit().")
  }
  fit$stored
}

fit_table <- function(fit, name) native_table(c_fit_table, stored(fit), name)
