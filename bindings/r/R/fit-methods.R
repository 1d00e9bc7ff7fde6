#' What a fit holds
#'
#' `coef()` gives the coefficients, with `NA` for a regressor that was left out; with slopes for each unit it is
#' a matrix with a row for each unit. `residuals()` gives one for each row of the data, in their order, with `NA`
#' where a row was left out, and `weights()` likewise. `summary()` is [panel_diagnose()]. `panel_units()` and
#' `panel_periods()` list the units and periods in the fit's order.
#'
#' `tidy()` and `as.data.frame()` give the table of [panel_estimates()]. With slopes for each unit and no argument, they
#' give each unit's coefficients instead. `glance()` gives the panel's shape, the overall and within R-squared, and the
#' residual standard error.
#'
#' `sigma()`, `deviance()` and `logLik()`, and so `AIC()` and `BIC()`, equal those of `lm()` with a dummy for every
#' effect. `logLik()` refuses the fits that do not maximise it: random effects, instruments and a corrected lag.
#'
#' @param x,object A `panel_fit`.
#' @param ... For `summary()`, passed to [panel_diagnose()]. For `tidy()`, `conf.int`, `conf.level` and the arguments of
#'   [panel_estimates()]. The other methods refuse them.
#' @param complete Keep the regressors that were left out?
#' @param type `"response"`, or `"deviance"` or `"pearson"` for residuals that are multiplied by the weights' roots.
#' @return As described above.
#' @examples
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' coef(fit)
#' head(residuals(fit))
#' tidy(fit, conf.level = 0.9)
#' glance(fit)
#' panel_units(fit)
#' @name panel_fit_methods
NULL

#' @rdname panel_fit_methods
#' @export
coef.panel_fit <- function(object, ..., complete = TRUE) {
  refuse_arguments(...)
  require_flag(complete, "complete")
  table <- fit_table(object, "coefficients")
  about <- about_fit(object)
  if (!length(table)) {
    return(numeric())
  }
  if (about$intercept) names(table)[1] <- "(Intercept)"
  table <- table[complete | !vapply(table, function(values) all(is.na(values)), NA)]
  if (!about$unit_slopes) {
    return(vapply(table, identity, 0))
  }
  matrix(unlist(table), nrow(table), dimnames = list(unit_text(panel_units(object)), names(table)))
}

#' @rdname panel_fit_methods
#' @export
residuals.panel_fit <- function(object, type = "response", ...) {
  refuse_arguments(...)
  if (identical(type, "deviance") || identical(type, "pearson")) {
    return(stats::residuals(object) * sqrt(stats::weights(object) %||% 1))
  }
  if (!identical(type, "response")) abort("The argument 'type' must be \"response\", \"deviance\" or \"pearson\".")
  stored(object)[[2]] %||% fit_table(object, "residuals")[[1]]
}

#' @rdname panel_fit_methods
#' @export
summary.panel_fit <- function(object, ...) panel_diagnose(object, ...)

#' @rdname panel_fit_methods
#' @export
tidy.panel_fit <- function(x, ...) {
  estimates <- stats::coef(x)
  # FALSE is broom's default, which wrappers pass on.
  is_plain <- identical(Filter(Negate(is.null), list(...)), list(conf.int = FALSE)) && !is_under_modelsummary()
  if (...length() && !is_plain) {
    return(tidy.panel_estimates(x, ...))
  }
  if (is.matrix(estimates)) {
    terms <- rep(colnames(estimates), each = nrow(estimates))
    return(data.frame(unit = panel_units(x), term = terms, estimate = c(estimates)))
  }
  bare <- data.frame(term = as.character(names(estimates)), estimate = unname(estimates))
  if (all(is.na(estimates))) {
    return(bare)
  }
  tryCatch(tidy.panel_estimates(x, ...), panel_not_applicable = function(error) {
    remedy <- "These are the coefficients alone."
    signal_warning(list(code = "no_estimates", message = conditionMessage(error), remedy = remedy))
    bare
  })
}

#' @export
as.data.frame.panel_fit <- tidy_frame

#' @rdname panel_fit_methods
#' @export
glance.panel_fit <- function(x, ...) {
  refuse_arguments(...)
  goodness <- if (x$model != "residuals") fit_table(x, "goodness")
  figures <- c(
    r.squared = "r_squared_overall", adj.r.squared = "adjusted_r_squared_overall",
    within.r.squared = "r_squared_within", r2.within.adjusted = "adjusted_r_squared_within", sigma = "sigma"
  )
  shape <- unclass(x)[c("model", "dynamic", "n_units", "n_periods", "n_rows", "balanced")]
  list2DF(c(shape, lapply(figures, function(name) goodness[[name]] %||% NA_real_), nobs = x$n_rows))
}

#' @rdname panel_fit_methods
#' @importFrom stats sigma deviance logLik weights
#' @export
sigma.panel_fit <- function(object, ...) {
  refuse_arguments(...)
  fit_table(object, "goodness")$sigma
}

#' @rdname panel_fit_methods
#' @export
deviance.panel_fit <- function(object, ...) {
  refuse_arguments(...)
  fit_table(object, "goodness")$deviance
}

#' @rdname panel_fit_methods
#' @export
logLik.panel_fit <- function(object, ...) {
  refuse_arguments(...)
  goodness <- fit_table(object, "goodness")
  if (is.na(goodness$log_likelihood)) {
    abort(
      "This fit does not maximise a likelihood, since it has random effects, instruments or a corrected lag.",
      class = "panel_not_applicable"
    )
  }
  # The error's variance is a parameter too.
  structure(goodness$log_likelihood, nobs = goodness$rows, df = goodness$rows - goodness$df + 1, class = "logLik")
}

#' @rdname panel_fit_methods
#' @export
weights.panel_fit <- function(object, ...) {
  # sandwich asks for these to correct clusters, with a hat matrix that would lack the effects.
  if (...length() && identical(..1, "working")) {
    abort("A fit has no working weights. For clusters with a correction for leverage, use vcov(fit, se = \"cr2\").")
  }
  refuse_arguments(...)
  table <- fit_table(object, "weights")
  if (length(table)) table[[1]]
}

#' @rdname panel_fit_methods
#' @export
panel_units <- function(x) fit_table(x, "units")[[1]]

#' @rdname panel_fit_methods
#' @export
panel_periods <- function(x) fit_table(x, "periods")[[1]]
