# Models fitted by plm.

fit_plm <- function(x, data, stated) {
  if (!requireNamespace("plm", quietly = TRUE)) abort("Reading a plm model needs the plm package.")
  if (inherits(x, "pgmm")) {
    stated$time_effects <- stated$time_effects %||% if (identical(x$args$effect, "twoways")) TRUE
    return(fit_matrix(gmm_residuals(x), data, stated))
  }
  twin <- if (!length(c(stated$time_effects, stated$absorbed, stated$weights))) refit_plm(x, data, stated)
  if (!is.null(twin)) {
    return(twin)
  }
  residuals <- stats::residuals(x)
  keys <- if (inherits(residuals, "pseries")) attr(residuals, "index")[1:2] else plm_keys(x, length(residuals))
  stated$time_effects <- stated$time_effects %||% plm_time_effects(x)
  model <- plm_description(x, keys)
  # plm's residuals are multiplied by the roots of the weights.
  residuals <- as.vector(residuals) / sqrt(model$weights %||% 1)
  fit_residuals(indexed_rows(residuals, keys, data), stated, model)
}

# For estimates, which residuals cannot give.
fit_with_data <- function(x) {
  fit <- if (!inherits(x, foreign_classes)) panel_fit(x)
  if (is.null(fit) || (inherits(x, "panelmodel") && fit$model == "residuals")) {
    abort(
      "This model has no twin here, so its residuals can be tested but its estimates cannot be made. ",
      "Take its standard errors from its own package, as with sandwich or plm's vcovHC() and vcovSCC()."
    )
  }
  fit
}

# The same model of ours on the same rows, or NULL.
refit_plm <- function(x, data, stated) {
  model <- plm_twin(x)
  if (is.null(model) || !has_twin_weights(x, model) || !has_twin_instruments(x, model)) {
    return(NULL)
  }
  response <- stats::setNames(list(as.vector(x$model[[1]])), names(x$model)[1])
  roles <- plm_roles(x)
  regressors <- roles$exogenous
  further <- c(list(weights = unequal_weights(plm_weights(x))), roles$instrumented)
  keys <- attr(x$model, "index")[1:2]
  if (model == "fd" && differences_gaps(x, keys, stated$periods)) {
    return(NULL)
  }
  further$groups <- stated_columns(stated$groups, indexed_rows(NULL, keys, data))
  crossed <- if (model %in% absorbing_models) group_by_period_effects(x, keys)
  for (effect in crossed) {
    regressors <- without_dummies_of(effect, regressors)
  }
  written <- written_effects(crossed)
  further$effects <- written$texts
  further$effect_columns <- written$columns[setdiff(names(written$columns), names(keys))]
  fit_columns(c(keys, response, regressors), list(model = model, periods = stated$periods), further = further)
}

# plm lists the exogenous regressors among the instruments too.
plm_roles <- function(x) {
  regressors <- plm_columns(x, 1)
  if (plm_parts(x) != 2) {
    return(list(exogenous = regressors, instrumented = list()))
  }
  instruments <- plm_columns(x, 2)
  instrumented <- list(endogenous = regressors[setdiff(names(regressors), names(instruments))])
  if (length(instrumented$endogenous)) {
    instrumented$instruments <- instruments[setdiff(names(instruments), names(regressors))]
  }
  list(exogenous = regressors[intersect(names(regressors), names(instruments))], instrumented = instrumented)
}

absorbing_models <- c("pooled", "within", "time", "twoways")

# Terms such as industry:year. As regressors, their dummies would pass for dependence within the groups.
group_by_period_effects <- function(x, keys) {
  periods <- paste0(c("", "factor(", "as.factor("), names(keys)[2], c("", ")", ")"))
  is_crossed <- function(effect) {
    length(effect$factors) > 1 && !length(effect$slopes) && any(periods %in% names(effect$factors))
  }
  Filter(is_crossed, plm_description(x, keys)$effects)
}

without_dummies_of <- function(effect, columns) {
  cells <- do.call(paste, c(unname(effect$factors), sep = "\r"))
  first <- match(cells, cells)
  is_dummy <- function(column, name) grepl(":", name) && is.numeric(column) && all(column == column[first])
  columns[!as.logical(Map(is_dummy, columns, names(columns)))]
}

# plm takes the change between any two rows of a unit, and we take none across a gap.
differences_gaps <- function(x, keys, periods) {
  lagged <- with_shifts(baseenv(), as.list(keys), list(periods = periods), NULL)$lag(rep(1, NROW(keys)))
  sum(!is.na(lagged)) != length(x$residuals)
}

# One part of the formula. A factor goes whole, so that its dummies are treated as a formula's are.
plm_columns <- function(x, part) {
  columns <- design_columns(stats::model.matrix(x$model, model = "pooling", rhs = part))
  for (label in names(Filter(is.factor, unclass(x$model)))) {
    frame <- stats::setNames(list(droplevels(without_index(.subset2(x$model, label)))), label)
    whole <- plain_term(label, frame, attr(x$model, "terms"))
    places <- match(paste0(label, levels(frame[[1]])), names(columns))
    if (!is.null(whole) && is.na(places[1]) && !anyNA(places[-1])) {
      columns <- append(columns[-places[-1]], whole, places[2] - 1)
    }
  }
  columns
}

plm_parts <- function(x) 1 + sum(all.names(stats::formula(x)) == "|")

plm_weights <- function(x) as.vector(.subset2(x$model, "(weights)"))

# plm takes out unweighted means and then weights the rows. That is weighted least squares only if the rows of each
# mean have one weight.
has_twin_weights <- function(x, model) {
  weights <- plm_weights(x)
  is_even_within <- function(key) {
    codes <- as.integer(attr(x$model, "index")[[key]])
    all(weights == weights[match(codes, codes)])
  }
  is.null(unequal_weights(weights)) ||
    switch(model, pooled = TRUE, within = is_even_within(1), time = is_even_within(2), FALSE)
}

has_twin_instruments <- function(x, model) {
  plm_parts(x) == 1 || (plm_parts(x) == 2 && model %in% absorbing_models)
}

# The effects and weights behind a model's own residuals.
plm_description <- function(x, keys) {
  if (class(x)[1] != "plm") {
    return(list())
  }
  cells <- function(columns) paste(columns[[1]], columns[[2]], sep = "\r")
  rows <- match(cells(keys), cells(attr(x$model, "index")))
  value <- function(expression) {
    column <- without_index(.subset2(x$model, deparse1(expression)))
    if (is.matrix(column)) column[rows, , drop = FALSE] else column[rows]
  }
  regressors <- operands(stats::formula(x)[[3]], "|")[[1]]
  effects <- dummy_effects(stats::terms(stats::as.formula(call("~", regressors)), allowDotAsName = TRUE), value)
  if (x$args$model == "within") {
    own <- switch(x$args$effect, individual = 1, time = 2, twoways = 1:2)
    effects <- c(lapply(own, function(key) new_effect(as.list(keys)[key])), effects)
  }
  list(effects = effects, weights = if (x$args$model != "fd") plm_weights(x))
}

# TRUE if the model removed time effects or period means, and NULL if it does not say.
plm_time_effects <- function(x) {
  time <- names(attr(x$model, "index"))[2]
  terms <- attr(stats::terms(stats::formula(x)), "term.labels")
  dummies <- c(paste0(c("factor(", "as.factor("), time, ")") %in% terms, is.factor(x$model[[time]]))
  effects <- isTRUE(x$args$effect %in% c("time", "twoways")) && !identical(x$args$model, "pooling")
  if (any(dummies, effects, inherits(x, "pcce"), plm_kind(x) %in% c("cmg", "dmg"))) TRUE
}

# The model of ours that is of the same kind, if there is one.
plm_twin <- function(x) {
  if (!is.null(x$args$restrict.matrix)) {
    return(NULL)
  }
  intercept <- "(Intercept)" %in% names(x$coefficients)
  trend <- !isFALSE(x$call$trend %||% FALSE)
  switch(paste(class(x)[1], plm_kind(x), if (class(x)[1] == "plm") x$args$effect else trend),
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

# pmg and pcce record their model only in the call.
plm_kind <- function(x) {
  stated <- x$args$model[1] %||% x$call$model %||% "mg"
  if (is.character(stated)) stated else "unknown"
}

is_swamy_arora <- function(x) {
  all(x$args$random.method %||% "swar" == "swar", is.null(x$args$random.models), is.null(x$args$random.dfcor))
}

# pgmm gives each unit's differenced residuals, then any in levels, with 0 for a missing period.
gmm_residuals <- function(x) {
  count <- nrow(x$model[[1]])
  differenced <- if (identical(x$args$transformation, "ld")) (count - 1) / 2 else count
  residuals <- t(vapply(x$residuals, function(own) as.vector(own)[seq_len(differenced)], numeric(differenced)))
  replace(residuals, residuals == 0, NA)
}

# The units and periods of residuals that plm gives without them.
plm_keys <- function(x, count) {
  index <- attr(x$model, "index")[1:2]
  if (count < NROW(index)) index <- index[duplicated(index[[1]]), ]
  if (count != NROW(index) || identical(x$args$model, "between")) {
    abort("This model's residuals have no unit and time index: there is not one for each unit and period.")
  }
  as.list(index)
}
