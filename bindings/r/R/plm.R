# Models fitted by plm.

fit_plm <- function(x, time_effects) {
  if (!requireNamespace("plm", quietly = TRUE)) abort("Reading a plm model needs the plm package.")
  if (inherits(x, "pgmm")) {
    return(fit_matrix(gmm_residuals(x), time_effects %||% if (identical(x$args$effect, "twoways")) TRUE))
  }
  model <- plm_twin(x)
  if (!is.null(model) && is.null(time_effects)) {
    response <- stats::setNames(list(as.vector(x$model[[1]])), names(x$model)[1])
    regressors <- design_columns(stats::model.matrix(x$model, model = "pooling"))
    return(fit_columns(c(attr(x$model, "index")[1:2], response, regressors), list(model = model)))
  }
  residuals <- stats::residuals(x)
  time_effects <- time_effects %||% plm_time_effects(x)
  if (!inherits(residuals, "pseries")) {
    return(fit_vector(as.vector(residuals), NULL, plm_keys(x, length(residuals)), time_effects))
  }
  panel_fit(residuals, time_effects = time_effects)
}

# TRUE if the model removed time effects or period means, and NULL if it does not say.
plm_time_effects <- function(x) {
  time <- names(attr(x$model, "index"))[2]
  terms <- attr(stats::terms(stats::formula(x)), "term.labels")
  dummies <- c(paste0(c("factor(", "as.factor("), time, ")") %in% terms, is.factor(x$model[[time]]))
  effects <- isTRUE(x$args$effect %in% c("time", "twoways")) && !identical(x$args$model, "pooling")
  if (any(dummies, effects, inherits(x, "pcce"), plm_kind(x) %in% c("cmg", "dmg"))) TRUE
}

# The model of ours that has the same residuals, if there is one.
plm_twin <- function(x) {
  if (!all(is.null(x$weights), is.null(x$args$restrict.matrix), all.names(stats::formula(x)) != "|")) {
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
