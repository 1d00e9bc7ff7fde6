#' Fit a panel, or take residuals made elsewhere
#'
#' Rows may be in any order, and the panel may be unbalanced. Rows with missing values, collinear or absorbed
#' regressors and units that cannot be used are left out, and named in the fit's `warnings`.
#'
#' @param x A formula, which may have factors, transformations, interactions, `lag()`, `lead()` and `diff()`, and name
#'   its effects and instruments as in `y ~ x | firm + industry^year + firm[year] | d ~ z`. Or a
#'   model fitted by plm, `lm`, `glm`, `lmer`, `ivreg`, `lm_robust` or
#'   fixest; residuals as a pseries, or as a vector with `index`; or a matrix of them with a row for each unit and `NA`
#'   for gaps. A plm model that has a twin here is refitted from its data, so every test applies; any other gives its
#'   residuals.
#' @param data A data frame, tibble or pdata.frame, or a file's path.
#' @param index The names of the unit and time columns. A pdata.frame has its own.
#' @param model `"within"` (the default), `"twoways"`, `"pooled"`, `"heterogeneous"`, `"time"`, `"fd"`, `"random"`,
#'   `"cce"` or `"cce_pooled"`.
#' @param dynamic Add the lagged response?
#' @param subset A condition that picks rows of `data`.
#' @param dates `"dmy"` or `"mdy"`, for periods written like 01/02/2024.
#' @param periods `"calendar"` (the default), where a longer step than the shortest is a gap that no lag crosses, or
#'   `"observed"`, where each period in the data follows the one before, as trading days and survey waves do.
#' @param time_effects For residuals made elsewhere: did that fit remove time effects? By default this is taken from
#'   its effects, or else worked out from the residuals.
#' @param groups The names of columns, such as states, to keep with the fit as groupings.
#' @param weights For weighted least squares: a column's name, or an expression in the columns that gives a weight for
#'   each row. With residuals made elsewhere, the weights of that fit; beside a matrix, one for each unit or cell.
#' @param absorbed For residuals made elsewhere: the effects of that fit, as in `~ firm + industry^year`, or as a named
#'   list of each effect's labels. The names are those of the index or of `data`; a matrix has `unit` and `time`. A
#'   fitted model is read for its own effects, weights and clusters.
#' @param ... With a path, the options of [read_panel()].
#' @return A `panel_fit`; see [panel_fit_methods], [predict.panel_fit()] and [update.panel_fit()].
#' @examples
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' fit
#' panel_fit(log(inv) ~ log(value), panel_grunfeld(), c("firm", "year"), "twoways", subset = year > 1940)
#' panel_fit(matrix(rnorm(600), 30, 20))
#' @export
panel_fit <- function(x, data = NULL, index = NULL, model = NULL, dynamic = FALSE, subset = NULL, dates = NULL,
                      time_effects = NULL, ..., groups = NULL, weights = NULL, absorbed = NULL, periods = NULL) {
  fit <- as_fit(
    x, data, index, model, dynamic, substitute(subset), dates, parent.frame(), time_effects, groups, list(...),
    substitute(weights), absorbed, periods
  )
  if (inherits(x, "formula")) fit[["recipe"]] <- with_call(fit[["recipe"]], match.call(), parent.frame())
  fit
}

#' @rdname panel_fit
#' @param fit A `panel_fit`, whose data `panel_refit()` fits with another `model`.
#' @param absorb For `panel_refit()`, one of the fit's `groups` by period to add, such as `"industry^year"`.
#' @export
panel_refit <- function(fit, model, absorb = NULL) {
  refit <- new_fit(native(c_refit, stored(fit), as_settings(list(model = model, absorb = absorb)))[[1]])
  if (!is.null(fit[["recipe"]])) refit[["recipe"]] <- replace(fit[["recipe"]], "refitted", TRUE)
  refit
}

as_fit <- function(x, data, index, model, dynamic, subset, dates, caller, time_effects = NULL, groups = NULL,
                   reading = list(), weights = NULL, absorbed = NULL, periods = NULL) {
  refuse_reading(reading, data)
  if (inherits(x, "formula")) {
    if (!is.null(absorbed)) abort("The argument absorbed goes with residuals. A formula names its effects after a bar.")
    settings <- list(model = model, dynamic = dynamic, dates = dates, time_effects = time_effects, periods = periods)
    return(fit_formula(x, data, index, groups, weights, settings, subset, caller, reading))
  }
  if (length(c(model, subset, dates)) || !isFALSE(dynamic)) {
    abort("The arguments model, dynamic, subset and dates go with a formula.")
  }
  stated <- list(
    time_effects = time_effects, absorbed = absorbed, groups = groups, weights = weights, periods = periods,
    caller = caller
  )
  fit_elsewhere(x, data, index, stated)
}

# Where a file is both read and tested, each option goes to the tests if one of them takes it, and else to the reader.
split_options <- function(options, data) {
  if (!is.character(data) || is.null(names(options))) {
    return(list(tests = options, reading = list()))
  }
  known <- c(unlist(strsplit(panel_catalogue()$options, " ")), "verdict", "level", "question", "")
  list(tests = options[names(options) %in% known], reading = options[!names(options) %in% known])
}

refuse_reading <- function(reading, data) {
  if (length(reading) && !is.character(data)) {
    abort("Unknown argument '", names(reading)[1], "'. The options of read_panel() apply only when data is a path.")
  }
}

fit_formula <- function(formula, data, index, groups, weights, settings, subset, caller, reading) {
  if (!is.null(groups) && !is.character(groups)) abort("Give groups as the names of columns.")
  path <- if (is.character(data) && length(data) == 1) data
  reading$dates <- settings$dates
  if (!is.null(path)) {
    variables <- c(all.vars(formula), all.vars(subset), weight_variables(weights, caller))
    if (length(reading[["columns"]]) && !"." %in% variables) {
      warn_of_unused("The option columns has no effect: a fit reads those that it names.")
    }
    data <- read_for_formula(path, variables, index, groups, reading, formula)
  }
  if (!is.list(data)) abort("A formula needs data: a data frame, or the path of a file.")
  withCallingHandlers(
    fit_frame(formula, data, index, groups, weights, settings, subset, caller, label_finder(data, path, reading)),
    panel_error = function(error) explain_duplicates(error, data, path, reading)
  )
}

fit_frame <- function(formula, data, index, groups, weights, settings, subset, caller, labels_of) {
  lines <- attr(data, "lines")
  keys <- key_columns(data, index)
  keys[[1]] <- shown_labels(keys[[1]])
  parts <- split_effects(formula, names(keys), settings$model, names(data))
  settings$model <- parts$model
  further <- list(
    groups = named_columns(data, groups), weights = weight_column(weights, data, caller, length(keys[[1]])),
    effect_columns = named_columns(data, parts$columns)
  )
  for (one in parts$formulas) refuse_misread_terms(one, data, labels_of)
  enclosure <- with_shifts(environment(formula), keys, settings, lines)
  frames <- lapply(parts$formulas, function(one) model_frame(`environment<-`(one, enclosure), data, keys))
  warn_of_codes(frames, data)
  warn_of_period_codes(keys[2], settings$dates)
  further$groups <- lapply(further$groups, shown_labels)
  terms <- lapply(frames, attr, "terms")
  rows <- subset_rows(as_meant(subset, data, caller, labels_of), data, caller, nrow(frames[[1]]))
  given_keys <- keys
  if (!is.null(rows)) {
    frames <- lapply(frames, function(frame) frame[rows, , drop = FALSE])
    keys <- lapply(keys, `[`, rows)
    further <- lapply(further, lapply, `[`, rows)
    lines <- lines[rows]
  }
  settings$intercept <- attr(terms[[1]], "intercept") == 1
  settings$shift <- attr(enclosure, "made")$shifts
  fit_with <- function(columns) {
    further <- c(further, lapply(columns[-1], stage_columns), list(effects = parts$absorbed))
    fit <- fit_columns(c(keys, columns[[1]]), settings, lines %||% rows, if (is.null(lines)) "row" else "line", further)
    stages <- setdiff(names(terms), "instruments")
    fit[["recipe"]] <- new_recipe(formula, terms[stages], columns[stages], data, given_keys, parts, settings, rows)
    fit
  }
  fit_from_references(fit_with, Map(formula_columns, frames, terms))
}

# `further` may have the text of effects, and these lists of columns.
column_roles <- c("groups", "weights", "effect_columns", "endogenous", "instruments")

fit_columns <- function(columns, settings, row_numbers = NULL, row_noun = "row", further = list()) {
  packed <- packed_columns(columns, further)
  new_fit(native(c_fit_data, packed$own, packed$others, row_numbers, row_noun, as_settings(settings))[[1]])
}

packed_columns <- function(columns, further) {
  pack <- function(columns) Map(as_column, names(columns), columns)
  own <- pack(columns)
  others <- lapply(column_roles, function(role) pack(further[[role]]))
  packed <- c(own, unlist(others, recursive = FALSE))
  rows <- vapply(packed, function(column) length(column[[3]]), 0)
  for (odd in which(rows != rows[1])) {
    abort(
      "Column '", names(packed)[odd], "' has ", rows[odd], " rows, but '", names(packed)[1], "' has ", rows[1], ".",
      columns = names(packed)[odd]
    )
  }
  list(own = own, others = c(others, list(as.character(further[["effects"]]))))
}

new_fit <- function(bytes, matrix = NULL) {
  stored <- list(bytes, matrix)
  json <- native_text(c_describe, stored)
  about <- parse_json(json)$fit
  fields <- list(
    model = about$model, dynamic = about$dynamic, n_units = about$units, n_periods = about$periods, n_rows = about$rows,
    balanced = about$balanced, warnings = warnings_frame(about$warnings), stored = stored
  )
  .Call(c_mark_verified, fields$model, bytes)
  new_result(fields, "panel_fit", json, version = fit_format_version)
}

stored <- function(fit) {
  require_readable(fit)
  if (!inherits(fit, "panel_fit") || !is.list(fit$stored) || length(fit$stored) != 2 || !is.raw(fit$stored[[1]])) {
    abort("This is not a whole fit. Make one with panel_fit().")
  }
  # The bytes are read whole at their first use after loading.
  if (!.Call(c_is_verified, fit$model, fit$stored[[1]])) {
    native(c_verify, fit$stored)
    .Call(c_mark_verified, fit$model, fit$stored[[1]])
  }
  fit$stored
}

fit_table <- function(fit, name) native_table(c_fit_table, stored(fit), name)
