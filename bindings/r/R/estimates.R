#' Coefficients with standard errors that hold
#'
#' `panel_estimates()` gives the coefficients, standard errors, t ratios, p-values and intervals. `vcov()`,
#' `confint()`, `nobs()` and `df.residual()` work on a fit and on its estimates, so `lmtest::coeftest()` does too.
#' `panel_compare()` puts several fits side by side, and [panel_format()] writes that table for a paper.
#'
#' With slopes for each unit the estimates are their means, and `coef()` of the fit is a matrix: pass the estimates to
#' `coeftest()`. Do the same with an `se` of your own, so that the degrees of freedom follow it.
#'
#' @param x,object A `panel_fit` or a plm model; for the methods, a fit or its estimates.
#' @param se `"classical"`, `"unit"`, `"time"`, `"twoway"`, `"driscoll_kraay"`, `"cosine"` or `"mean_group"`. `"auto"`
#'   chooses one that holds on this panel, and says why.
#' @param lags,cosines For `"driscoll_kraay"` and for `"cosine"`; by default they grow with the periods.
#' @param small_sample Apply the small-sample factors, and compare with t?
#' @param level For `panel_estimates()`, the significance level; for `confint()`, the confidence level.
#' @return A `panel_estimates`: a list of the named vectors `estimate`, `se`, `t` and `pvalue`, the matrices `interval`
#'   and `covariance`, and `method`, `reason`, `df` and `warnings`. `tidy()` and `as.data.frame()` give a row for each
#'   term.
#' @examples
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' panel_estimates(fit)
#' confint(fit, se = "driscoll_kraay", lags = 2)
#' panel_compare(Within = fit, `Two-way` = panel_refit(fit, "twoways"))
#' @export
panel_estimates <- function(x, se = "auto", lags = NULL, cosines = NULL, small_sample = TRUE, level = 0.05) {
  settings <- list(se = se, lags = lags, cosines = cosines, small_sample = small_sample, level = level)
  json <- native_text(c_estimates, stored(panel_fit(x)), as_settings(settings))
  report <- parse_json(json)
  estimates <- report$estimates
  table <- result_frame(new_result(list(), NULL, json))
  terms <- table$term
  if (report$fit$intercept) terms[1] <- "(Intercept)"
  cells <- vapply(unlist(estimates$covariance, recursive = FALSE), `%||%`, 0, NA_real_)
  fields <- c(lapply(table[c("estimate", "se", "t", "pvalue")], stats::setNames, terms), list(
    interval = matrix(c(table$lower, table$upper), ncol = 2, dimnames = list(terms, c("lower", "upper"))),
    covariance = matrix(cells, length(terms), dimnames = list(terms, terms)),
    method = estimates$method, reason = estimates$reason, df = estimates$df %||% Inf, n_rows = report$fit$rows,
    warnings = warnings_frame(estimates$warnings)
  ))
  new_result(fields, "panel_estimates", json)
}

#' @rdname panel_estimates
#' @param ... For `panel_compare()`, fits or estimates; their names head the columns. For the methods of a fit, the
#'   arguments of `panel_estimates()`.
#' @export
panel_compare <- function(..., se = "auto") {
  fits <- list(...)
  if (length(fits) == 1 && is.null(oldClass(fits[[1]]))) fits <- fits[[1]]
  reports <- vapply(fits, function(fit) attr(as_estimates(fit, se = se), "json"), "")
  names <- if (!is.null(names(fits))) ifelse(nzchar(names(fits)), names(fits), sprintf("(%d)", seq_along(fits)))
  json <- native_text(c_compare, reports, as_settings(list(name = names)))
  new_result(list(table = result_frame(new_result(list(), NULL, json))), "panel_comparison", json)
}

as_estimates <- function(x, ..., complete = TRUE) if (inherits(x, "panel_estimates")) x else panel_estimates(x, ...)

#' @rdname panel_estimates
#' @export
vcov.panel_fit <- function(object, ...) as_estimates(object, ...)$covariance

#' @rdname panel_estimates
#' @param parm The terms, by name or place; all by default.
#' @export
confint.panel_fit <- function(object, parm, level = 0.95, ...) {
  estimates <- as_estimates(object, ...)
  tails <- c(1 - level, 1 + level) / 2
  ends <- estimates$estimate + outer(estimates$se, stats::qt(tails, estimates$df))
  colnames(ends) <- paste(format(100 * tails, trim = TRUE, scientific = FALSE, digits = 3), "%")
  if (missing(parm)) ends else ends[parm, , drop = FALSE]
}

#' @rdname panel_estimates
#' @importFrom stats nobs df.residual
#' @export
nobs.panel_fit <- function(object, ...) object$n_rows

#' @rdname panel_estimates
#' @export
df.residual.panel_fit <- function(object, ...) as_estimates(object, ...)$df

#' @export
vcov.panel_estimates <- vcov.panel_fit

#' @export
confint.panel_estimates <- confint.panel_fit

#' @export
nobs.panel_estimates <- nobs.panel_fit

#' @export
df.residual.panel_estimates <- df.residual.panel_fit

#' @export
coef.panel_estimates <- function(object, ...) object$estimate

#' @export
tidy.panel_estimates <- function(x, ...) {
  table <- result_frame(x, c(
    "term", "estimate", std.error = "se", statistic = "t", p.value = "pvalue", conf.low = "lower", conf.high = "upper"
  ))
  table$term <- names(x$estimate)
  table
}

#' @export
as.data.frame.panel_estimates <- function(x, ...) tidy(x)

#' @export
tidy.panel_comparison <- function(x, ...) x$table

#' @export
as.data.frame.panel_comparison <- function(x, ...) tidy(x)
