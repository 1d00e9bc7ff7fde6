#' Coefficients with their standard errors
#'
#' `panel_estimates()` gives the coefficients, standard errors, t ratios, p-values and intervals. `vcov()`,
#' `confint()`, `nobs()`, `df.residual()` and `lmtest::coeftest()` work on a fit and on its estimates.
#' `panel_compare()` puts several fits side by side, and [panel_format()] writes that table for a paper.
#'
#' With slopes for each unit the estimates are their means, and `coef()` of the fit is a matrix. `vcov()` warns when its
#' matrix must not go into a joint test such as `car::linearHypothesis()`; use [panel_wald()] then.
#'
#' @param x,object A `panel_fit` or a plm model; for the methods, a fit or its estimates.
#' @param se `"classical"`, `"unit"`, `"time"`, `"twoway"`, `"cluster"`, `"cr2"`, `"driscoll_kraay"`, `"cosine"` or
#'   `"mean_group"`. `"auto"` suits itself to this panel and these regressors, and says what it assumes.
#' @param cluster For `"cluster"`, `"cr2"` and `"auto"`: one or two of the unit, the time and the fit's `groups`, as
#'   names or as a formula such as `~ state + year`.
#' @param lags,cosines For `"driscoll_kraay"` and for `"cosine"`; by default they grow with the periods.
#' @param small_sample Apply the small-sample factors, and compare with t?
#' @param level For `panel_estimates()`, the significance level; for `confint()`, the confidence level.
#' @return A `panel_estimates`: a list of the named vectors `estimate`, `se`, `t`, `pvalue`, `term_df`, `bias`,
#'   `effective_df` and `effective_clusters`, the matrices `interval` and `covariance`, and `method`, `cluster`,
#'   `reason`, `df` (the least of the terms') and `warnings`. Where `"auto"` compared two intervals, the data frame
#'   `candidates` has both. With instruments, the data frame `first_stage` and the vector `overidentification` have
#'   their tests. `tidy()` and `as.data.frame()` give a row for each term.
#' @examples
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' panel_estimates(fit)
#' confint(fit, se = "driscoll_kraay", lags = 2)
#' panel_compare(Within = fit, `Two-way` = panel_refit(fit, "twoways"))
#' @export
panel_estimates <- function(x, se = "auto", lags = NULL, cosines = NULL, small_sample = TRUE, level = 0.05,
                            cluster = NULL) {
  if (inherits(cluster, "formula")) cluster <- strsplit(gsub("`", "", deparse1(cluster[[2]])), " + ", fixed = TRUE)[[1]]
  settings <- list(
    se = se, cluster = cluster, lags = lags, cosines = cosines, small_sample = small_sample, level = level
  )
  json <- native_text(c_estimates, stored(fit_with_data(x)), as_settings(settings))
  report <- parse_json(json)
  estimates <- report$estimates
  table <- result_frame(new_result(list(), NULL, json))
  terms <- table$term
  if (report$fit$intercept) terms[1] <- "(Intercept)"
  cells <- vapply(unlist(estimates$covariance, recursive = FALSE), `%||%`, 0, NA_real_)
  of_terms <- function(field) {
    stats::setNames(vapply(estimates$terms, function(term) term[[field]] %||% NA_real_, 0), terms)
  }
  fields <- c(lapply(table[c("estimate", "se", "t", "pvalue")], stats::setNames, terms), list(
    interval = matrix(c(table$lower, table$upper), ncol = 2, dimnames = list(terms, c("lower", "upper"))),
    covariance = matrix(cells, length(terms), dimnames = list(terms, terms)),
    method = estimates$method, reason = estimates$reason, df = estimates$df %||% Inf, n_rows = estimates$rows,
    warnings = warnings_frame(estimates$warnings), cluster = as.character(estimates$cluster),
    term_df = stats::setNames(ifelse(is.na(table$df) & !is.na(table$se), Inf, table$df), terms),
    bias = of_terms("bias"), effective_df = of_terms("effective_df"), effective_clusters = of_terms("clusters"),
    candidates = candidates_frame(estimates$terms, terms),
    first_stage = as_frame(estimates$first_stage, list(term = "", statistic = 0, df = 0, pvalue = 0, effective_f = 0)),
    overidentification = unlist(lapply(estimates$overidentification[c("statistic", "df", "pvalue")], `%||%`, NA_real_))
  ))
  new_result(fields, "panel_estimates", json)
}

candidates_frame <- function(records, terms) {
  rows <- Map(function(record, term) {
    kinds <- if (!is.null(record$cosine)) Filter(length, record[c("clustered", "cosine")])
    Map(function(interval, kind) c(interval, term = term, kind = kind), kinds, names(kinds))
  }, records, terms)
  as_frame(unname(unlist(rows, recursive = FALSE)), list(term = "", kind = "", se = 0, lower = 0, upper = 0))
}

#' @rdname panel_estimates
#' @param ... For `panel_compare()`, fits or estimates; their names head the columns. For the methods of a fit, the
#'   arguments of `panel_estimates()`.
#' @export
panel_compare <- function(..., se = "auto") {
  fits <- list(...)
  if (length(fits) == 1 && is.null(oldClass(fits[[1]]))) fits <- fits[[1]]
  reports <- vapply(fits, function(fit) {
    attr(if (inherits(fit, "panel_estimates")) fit else panel_estimates(fit, se = se), "json")
  }, "")
  names <- if (!is.null(names(fits))) ifelse(nzchar(names(fits)), names(fits), sprintf("(%d)", seq_along(fits)))
  json <- native_text(c_compare, reports, as_settings(list(name = names)))
  new_result(list(table = result_frame(new_result(list(), NULL, json))), "panel_comparison", json)
}

as_estimates <- function(x, ..., complete = TRUE) {
  if (!inherits(x, "panel_estimates")) {
    return(panel_estimates(x, ...))
  }
  if (...length()) abort("These estimates are made already. Give the fit to use the argument '", ...names()[1], "'.")
  x
}

#' @rdname panel_estimates
#' @export
vcov.panel_fit <- function(object, ...) {
  estimates <- as_estimates(object, ...)
  joint <- parse_json(attr(estimates, "json"))$estimates$joint
  if (!is.null(joint)) signal_warning(joint)
  estimates$covariance
}

#' @rdname panel_estimates
#' @param parm The terms, by name or place; all by default.
#' @export
confint.panel_fit <- function(object, parm, level = 0.95, ...) {
  estimates <- as_estimates(object, ...)
  tails <- c(1 - level, 1 + level) / 2
  ends <- estimates$estimate + estimates$se * outer(term_df(estimates), tails, function(df, p) stats::qt(p, df))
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

# Estimates that were saved without the terms' own degrees of freedom have one number for all.
term_df <- function(estimates) estimates$term_df %||% replace(estimates$se, TRUE, estimates$df)

# lmtest's own method would compare every term with one t distribution.
#' @exportS3Method lmtest::coeftest
coeftest.panel_fit <- function(x, vcov. = NULL, df = NULL, ...) { # nolint: object_name_linter.
  if (!is.null(vcov.) || !is.null(df)) {
    return(NextMethod())
  }
  estimates <- as_estimates(x, ...)
  table <- lmtest::coeftest.default(estimates, vcov. = estimates$covariance)
  table[, 4] <- estimates$pvalue[rownames(table)]
  table
}

#' @exportS3Method lmtest::coeftest
coeftest.panel_estimates <- coeftest.panel_fit # nolint: object_name_linter.

#' @exportS3Method lmtest::coefci
coefci.panel_fit <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ...) { # nolint: object_name_linter.
  if (!is.null(vcov.) || !is.null(df)) {
    return(NextMethod())
  }
  stats::confint(x, parm %||% TRUE, level, ...)
}

#' @exportS3Method lmtest::coefci
coefci.panel_estimates <- coefci.panel_fit # nolint: object_name_linter.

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
  table$df <- unname(term_df(x))
  table
}

#' @export
as.data.frame.panel_estimates <- function(x, ...) tidy(x)

#' @export
tidy.panel_comparison <- function(x, ...) x$table

#' @export
as.data.frame.panel_comparison <- function(x, ...) tidy(x)
