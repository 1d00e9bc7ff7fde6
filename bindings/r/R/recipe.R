# How a fit was made from its data, for predicting new rows and for fitting again.
#
# A recipe keeps calls inside expression(), and no terms object, so that it survives dput().

# `made` has what formula_columns() gave for the model and for any endogenous regressors.
new_recipe <- function(formula, terms, made, data, keys, parts, settings, rows) {
  stages <- Map(function(terms, columns) {
    list(
      formula = as.expression(list(as.call(as.list(stats::formula(terms))))),
      predvars = as.expression(list(attr(terms, "predvars"))), factors = attr(columns, "factors"),
      labels = attr(columns, "labels")
    )
  }, terms, made)
  used <- unlist(lapply(terms, all.vars), use.names = FALSE)
  list(
    formula = formula, stages = stages, index = names(keys), effect_columns = parts$columns,
    columns = intersect(used, names(data)), data_rows = length(keys[[1]]), rows = rows, dates = settings$dates,
    unit_codes = if (length(attr(keys[[1]], "codes"))) value_labels(as_codes(keys[[1]])),
    periods = settings$periods, contrasts = getOption("contrasts"), offset = attr(made[[1]], "offset")
  )
}

recipe_of <- function(fit, purpose) {
  stored(fit)
  cause <- if (fit$model == "residuals") "is of residuals" else "was saved without its formula, or made from a model"
  fit[["recipe"]] %||% abort("This fit ", cause, ", so it has no ", purpose, ". Fit a formula with panel_fit().")
}

about_fit <- function(fit) parse_json(native_text(c_describe, stored(fit)))$fit

# With the fitted rows' parameters for scale(), poly() and their like.
stage_terms <- function(stage, enclosure) {
  terms <- stats::terms(structure(stage$formula[[1]], class = "formula", .Environment = enclosure))
  attr(terms, "predvars") <- stage$predvars[[1]]
  terms
}

# The formula and the model after a change. A refit may have changed the model and the effects.
changed_formula <- function(fit, change) {
  recipe <- recipe_of(fit, "formula")
  as_text <- function(x) deparse1(x, control = c("keepInteger", "keepNA", "niceNames", "digits17"))
  settings <- list(
    formula = as_text(without_dot(recipe)), unit = recipe$index[1], time = recipe$index[2], model = fit$model,
    absorbed = as.character(about_fit(fit)$absorbed)
  )
  changed <- parse_json(native_text(c_update_formula, as_text(as.call(as.list(change))), as_settings(settings)))
  list(formula = stats::as.formula(str2lang(changed$formula), environment(recipe$formula)), model = changed$model)
}

# The formula as a call, with the columns that a dot stood for.
without_dot <- function(recipe) {
  formula <- as.call(as.list(recipe$formula))
  with_terms <- function(part) {
    if (!is.call(part) || !identical(part[[1]], quote(`|`))) {
      return(recipe$stages$model$formula[[1]][[3]])
    }
    part[[2]] <- with_terms(part[[2]])
    part
  }
  if (!"." %in% all.vars(formula)) {
    return(formula)
  }
  place <- if (is.null(recipe$stages$endogenous)) 3 else c(2, 3)
  formula[[place]] <- with_terms(formula[[place]])
  formula
}

call_with <- function(fit, change) {
  changed <- changed_formula(fit, change)
  call <- recipe_of(fit, "call")$call[[1]]
  call$x <- changed$formula
  as.call(c(as.list(call)[names(call) != "model"], Filter(length, changed["model"])))
}

#' Fit again with a changed formula
#'
#' `update()` works as for `lm()`, and evaluates the fit's call again. A dot stands for what that part of the formula
#' was, and a part that is left out stays: `. ~ . + z` adds a regressor, and `. ~ . | . + year` an effect. `| 0` takes
#' out the effects, and `| 0 ~ 0` the instruments.
#'
#' `formula()` gives the whole formula. `terms()` has the response and the regressors, the endogenous ones among them.
#' `model.frame()` has their variables in the rows that were used. It reads the data again, and refuses if the response
#' there has changed.
#'
#' @param object,x,formula A `panel_fit` that was made from a formula.
#' @param formula. The change.
#' @param ... For `update()`, arguments of [panel_fit()] to change. The other methods refuse them.
#' @param evaluate Give the fit, and not its call?
#' @return As described above.
#' @examples
#' grunfeld <- panel_grunfeld()
#' fit <- panel_fit(inv ~ value, grunfeld, index = c("firm", "year"))
#' formula(update(fit, . ~ . + capital | . + year))
#' update(fit, subset = year > 1940)
#' @importFrom stats update formula terms model.frame getCall
#' @export
update.panel_fit <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  call <- if (missing(formula.)) stats::getCall(object) else call_with(object, stats::as.formula(formula.))
  changes <- as.list(match.call(expand.dots = FALSE)$...)
  if (length(changes) && (is.null(names(changes)) || !all(nzchar(names(changes))))) {
    abort("Name each argument that update() should change, as in data = other.")
  }
  call <- as.call(c(as.list(call)[!names(call) %in% names(changes)], Filter(Negate(is.null), changes)))
  if (evaluate) eval(call, parent.frame()) else call
}

#' @rdname update.panel_fit
#' @export
getCall.panel_fit <- function(x, ...) {
  refuse_arguments(...)
  recipe <- recipe_of(x, "call")
  if (isTRUE(recipe$refitted)) call_with(x, . ~ .) else recipe$call[[1]]
}

#' @rdname update.panel_fit
#' @export
formula.panel_fit <- function(x, ...) {
  refuse_arguments(..., .harmless = "env")
  recipe <- recipe_of(x, "formula")
  # For sandwich's cluster = ~ state. It would evaluate the bars as logic, and leave out other rows than the fit did.
  if (identical(sys.function(sys.parent()), stats::expand.model.frame)) {
    return(stats::as.formula(call("~", as.name(recipe$index[1]), 1), environment(recipe$formula)))
  }
  if (isTRUE(recipe$refitted)) {
    return(changed_formula(x, . ~ .)$formula)
  }
  stats::as.formula(without_dot(recipe), environment(recipe$formula))
}

#' @rdname update.panel_fit
#' @export
terms.panel_fit <- function(x, ...) {
  refuse_arguments(...)
  recipe <- recipe_of(x, "terms")
  terms <- lapply(recipe$stages, stage_terms, environment(recipe$formula))
  if (length(terms) == 1) {
    return(terms[[1]])
  }
  labels <- unlist(lapply(terms, attr, "term.labels"), use.names = FALSE)
  stats::terms(stats::reformulate(labels, terms[[1]][[2]], env = environment(recipe$formula)), keep.order = TRUE)
}

#' @rdname update.panel_fit
#' @export
model.frame.panel_fit <- function(formula, ...) {
  refuse_arguments(...)
  frame_again(formula)$frame[!is.na(fit_table(formula, "residuals")[[1]]), , drop = FALSE]
}

# The data and the model frame, with the rows that were given to the fit.
frame_again <- function(fit) {
  recipe <- recipe_of(fit, "model frame")
  data <- tryCatch(eval(recipe$call[[1]]$data, environment(recipe$formula)), error = function(error) NULL)
  changed <- function() abort("The fit's data are no longer where its call found them, or have changed.")
  if (is.character(data)) abort("A fit of a file has no model frame. Fit the data frame that read_panel() gives.")
  if (!is.list(data)) changed()
  keys <- key_columns(data, recipe$index)
  terms <- stats::terms(fit)
  environment(terms) <- with_shifts(environment(recipe$formula), keys, recipe, NULL)
  frame <- stats::model.frame(terms, formula_variables(terms, data), na.action = stats::na.pass)
  if (nrow(frame) != recipe$data_rows) changed()
  if (is.data.frame(data)) row.names(frame) <- row.names(data)
  rows <- recipe$rows %||% seq_len(nrow(frame))
  difference <- as.double(frame[[1]])[rows] - (recipe$offset %||% 0)
  response <- fit_table(fit, "response")[[1]]
  if (!isTRUE(all((difference == response)[!is.na(response)]))) changed()
  list(data = as.data.frame(data)[rows, , drop = FALSE], frame = frame[rows, , drop = FALSE])
}
