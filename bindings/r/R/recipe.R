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
  columns <- intersect(used, names(data))
  list(
    formula = formula, stages = stages, index = names(keys), effect_columns = parts$columns, columns = columns,
    data_rows = length(keys[[1]]), rows = rows, dates = settings$dates, periods = settings$periods,
    contrasts = getOption("contrasts"), offset = attr(made[[1]], "offset"),
    unit_codes = if (length(attr(keys[[1]], "codes"))) value_labels(as_codes(keys[[1]])),
    outside = setdiff(all.vars(formula), c(".", names(data), names(keys))),
    factor_columns = lapply(Filter(is.factor, .subset(data, columns)), function(x) without_index(x[0])),
    row_names = if (is.data.frame(data) && .row_names_info(data) > 0) attr(data, "row.names"),
    sample = sampled_rows(c(keys, .subset(data, setdiff(columns, names(keys)))), rows)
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
changed_formula <- function(fit, change, model = NULL) {
  recipe <- recipe_of(fit, "formula")
  as_text <- function(x) deparse1(x, control = c("keepInteger", "keepNA", "niceNames", "digits17"))
  settings <- list(
    formula = as_text(without_dot(recipe)), unit = recipe$index[1], time = recipe$index[2],
    model = model %||% fit$model, absorbed = as.character(about_fit(fit)$absorbed)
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

call_with <- function(fit, change, model = NULL) {
  changed <- changed_formula(fit, change, model)
  call <- recipe_of(fit, "call")$call[[1]]
  call$x <- changed$formula
  as.call(c(as.list(call)[names(call) != "model"], Filter(length, changed["model"])))
}

#' Fit again with a changed formula
#'
#' `update()` works as for `lm()`, and evaluates the fit's call again. A dot stands for what that part of the formula
#' was, and a part that is left out stays: `. ~ . + z` adds a regressor, and `. ~ . | . + year` an effect. `| 0` takes
#' out the effects, and `| 0 ~ 0` the instruments. A new `model` puts its own effects in place of the old model's.
#' It refuses if a constant in the formula has changed, or if a vector of weights would meet other rows.
#'
#' `formula()` gives the whole formula. `terms()` has the response and the regressors, the endogenous ones among them.
#' `model.frame()` has their variables in the rows that were used. It reads the data again, and refuses if it finds
#' them changed.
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
  caller <- parent.frame()
  changes <- as.list(match.call(expand.dots = FALSE)$...)
  if (length(changes) && (is.null(names(changes)) || !all(nzchar(names(changes))))) {
    abort("Name each argument that update() should change, as in data = other.")
  }
  change <- if (missing(formula.)) stats::as.formula(". ~ .", caller) else stats::as.formula(formula., caller)
  call <- call_with(object, change, eval(changes[["model"]], caller))
  environment(call$x) <- scope_for_update(object[["recipe"]], call$x, environment(change) %||% caller)
  call <- as.call(c(as.list(call)[!names(call) %in% names(changes)], Filter(Negate(is.null), changes)))
  if (!"weights" %in% names(changes)) refuse_moved_weights(object, call, caller)
  if (evaluate) eval(call, caller) else call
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
    frame_again(x, with_regressors = FALSE)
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
