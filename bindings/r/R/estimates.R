#' Coefficients with their standard errors
#'
#' `panel_estimates()` gives the coefficients, standard errors, t ratios, p-values and intervals. `vcov()`,
#' `confint()`, `nobs()`, `df.residual()` and `lmtest::coeftest()` work on a fit and on its estimates.
#' [panel_compare()] puts several fits side by side, and [panel_format()] writes that table for a paper.
#'
#' Estimates keep their fit, and so its data, in the attribute `fit`. Given an argument such as `se` or `cluster`, their
#' methods estimate again, and keep those of the earlier arguments that still apply.
#'
#' With slopes for each unit the estimates are their means, and `coef()` of the fit is a matrix. `vcov()` warns when its
#' matrix must not go into a joint test such as `car::linearHypothesis()`; use [panel_wald()] then.
#'
#' Each term has its own degrees of freedom, and `df.residual()` is the least of
#' them. Given a covariance, `tidy()`, lmtest and car use those that suit it. One from elsewhere gets the residual
#' degrees of freedom, as for `lm()`, but `coeftest(fit, vcovCL, cluster = ~ state)` gets the clusters less one.
#'
#' @param x,object A `panel_fit`, its estimates, or for `panel_estimates()` a plm model.
#' @param se `"classical"`, `"unit"`, `"time"`, `"twoway"`, `"cluster"`, `"cr2"`, `"driscoll_kraay"`, `"cosine"` or
#'   `"mean_group"`. `"auto"` suits itself to this panel and these regressors, and says what it assumes.
#' @param cluster For `"cluster"`, `"cr2"` and `"auto"`: one or two of the unit, the time and the fit's `groups`, as
#'   names or as a formula such as `~ state + year`.
#' @param lags,cosines For `"driscoll_kraay"` and for `"cosine"`; by default they grow with the periods.
#' @param small_sample Apply the small-sample factors, and compare with t?
#' @param ... For the methods, the arguments of `panel_estimates()`. Any other is refused.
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
  if (inherits(cluster, "formula")) {
    if (length(cluster) != 2) abort("The formula for cluster has no left side, as in ~ state + year.")
    cluster <- strsplit(gsub("`", "", deparse1(cluster[[2]])), " + ", fixed = TRUE)[[1]]
  }
  settings <- list(
    se = se, cluster = cluster, lags = lags, cosines = cosines, small_sample = small_sample, level = level
  )
  fit <- if (inherits(x, "panel_estimates")) attr(x, "fit") %||% refuse_made("se") else fit_with_data(x)
  json <- native_text(c_estimates, stored(fit), as_settings(settings))
  report <- parse_json(json)
  estimates <- report$estimates
  table <- result_frame(new_result(list(), NULL, json))
  terms <- table$term
  if (report$fit$intercept) terms[1] <- "(Intercept)"
  cells <- vapply(unlist(estimates$covariance, recursive = FALSE), `%||%`, 0, NA_real_)
  of_terms <- function(field) {
    stats::setNames(vapply(estimates$terms, function(term) term[[field]] %||% NA_real_, 0), terms)
  }
  df <- stats::setNames(ifelse(is.na(table$df) & !is.na(table$se), Inf, table$df), terms)
  fields <- c(lapply(table[c("estimate", "se", "t", "pvalue")], stats::setNames, terms), list(
    interval = matrix(c(table$lower, table$upper), ncol = 2, dimnames = list(terms, c("lower", "upper"))),
    covariance = remember_df(matrix(cells, length(terms), dimnames = list(terms, terms)), df),
    method = estimates$method, reason = estimates$reason, df = estimates$df %||% Inf, n_rows = estimates$rows,
    warnings = warnings_frame(estimates$warnings), cluster = as.character(estimates$cluster), term_df = df,
    bias = of_terms("bias"), effective_df = of_terms("effective_df"), effective_clusters = of_terms("clusters"),
    candidates = candidates_frame(estimates$terms, terms),
    first_stage = as_frame(estimates$first_stage, list(term = "", statistic = 0, df = 0, pvalue = 0, effective_f = 0)),
    overidentification = unlist(lapply(estimates$overidentification[c("statistic", "df", "pvalue")], `%||%`, NA_real_))
  ))
  structure(new_result(fields, "panel_estimates", json), fit = fit, settings = settings)
}

candidates_frame <- function(records, terms) {
  rows <- Map(function(record, term) {
    kinds <- if (!is.null(record$cosine)) Filter(length, record[c("clustered", "cosine")])
    Map(function(interval, kind) c(interval, term = term, kind = kind), kinds, names(kinds))
  }, records, terms)
  as_frame(unname(unlist(rows, recursive = FALSE)), list(term = "", kind = "", se = 0, lower = 0, upper = 0))
}

estimate_arguments <- c("se", "cluster", "lags", "cosines", "small_sample", "level")

# The kinds of standard error that take each option.
option_takers <- list(lags = "driscoll_kraay", cosines = "cosine", cluster = c("auto", "cluster", "cr2"))

estimates_with <- function(fit, options) do.call(function(...) panel_estimates(fit, ...), options, quote = TRUE)

refuse_made <- function(name) abort("These estimates are made already. Give the fit to use the argument '", name, "'.")

# Those that were given, by name or in the order of panel_estimates().
estimate_options <- function(se = NULL, lags = NULL, cosines = NULL, small_sample = NULL, level = NULL, cluster = NULL,
                             ...) {
  refuse_arguments(..., .harmless = estimate_arguments)
  given <- list(se = se, cluster = cluster, lags = lags, cosines = cosines, small_sample = small_sample, level = level)
  Filter(Negate(is.null), given)
}

as_estimates <- function(x, ...) {
  options <- estimate_options(...)
  if (!inherits(x, "panel_estimates")) {
    return(estimates_with(x, options))
  }
  if (!length(options)) {
    return(x)
  }
  if (is.null(attr(x, "fit"))) refuse_made(names(options)[1])
  estimates_with(attr(x, "fit"), merged_options(attr(x, "settings"), options))
}

# An earlier option stays unless it does not go with the later ones.
merged_options <- function(earlier, later) {
  for (name in intersect(names(later), names(option_takers))) {
    if (!any(earlier$se %in% option_takers[[name]])) earlier$se <- "auto"
  }
  for (name in names(option_takers)) {
    if (!any((later[["se"]] %||% earlier$se) %in% option_takers[[name]])) earlier[[name]] <- NULL
  }
  earlier[names(later)] <- later
  earlier
}

#' @rdname panel_estimates
#' @param complete Keep the terms that were left out, as `NA`?
#' @export
vcov.panel_fit <- function(object, ..., complete = TRUE) {
  require_flag(complete, "complete")
  estimates <- as_estimates(object, ...)
  joint <- parse_json(attr(estimates, "json"))$estimates$joint
  if (!is.null(joint)) signal_warning(joint)
  kept <- complete | !is.na(estimates$estimate)
  remember_df(estimates$covariance, term_df(estimates))[kept, kept, drop = FALSE]
}

#' @rdname panel_estimates
#' @param parm The terms, by name or place; all by default.
#' @export
confint.panel_fit <- function(object, parm, level = 0.95, ...) {
  estimates <- as_estimates(object, ...)
  ends <- interval_ends(estimates$estimate, estimates$se, term_df(estimates), level)
  tails <- c(1 - level, 1 + level) / 2
  colnames(ends) <- paste(format(100 * tails, trim = TRUE, scientific = FALSE, digits = 3), "%")
  if (missing(parm)) {
    return(ends)
  }
  tryCatch(
    ends[parm, , drop = FALSE],
    error = function(error) abort("parm must pick among the terms ", toString(rownames(ends), width = 200), ".")
  )
}

#' @rdname panel_estimates
#' @importFrom stats nobs df.residual
#' @export
nobs.panel_fit <- function(object, ...) {
  refuse_arguments(..., .harmless = "use.fallback")
  object$n_rows
}

#' @rdname panel_estimates
#' @export
df.residual.panel_fit <- function(object, ...) as_estimates(object, ...)$df

# Estimates that were saved without the terms' own degrees of freedom have one number for all.
term_df <- function(estimates) estimates$term_df %||% replace(estimates$se, TRUE, estimates$df)

# lmtest's own method would compare every term with one t distribution. It hands a function `vcov.` the other arguments.
#' @exportS3Method lmtest::coeftest
coeftest.panel_fit <- function(x, vcov. = NULL, df = NULL, ..., save = FALSE) { # nolint: object_name_linter.
  estimates <- if (is.null(vcov.)) as_estimates(x, ...) else with_means(x)
  covariance <- if (is.null(vcov.)) own_covariance(estimates) else given_covariance(x, vcov., ...)
  table <- lmtest::coeftest.default(estimates, vcov. = covariance, df = df %||% least_df(covariance))
  if (is.null(df)) table[, 4] <- 2 * stats::pt(-abs(table[, 3]), attr(covariance, "term_df")[rownames(table)])
  if (save) attr(table, "object") <- x
  table
}

#' @exportS3Method lmtest::coeftest
coeftest.panel_estimates <- coeftest.panel_fit # nolint: object_name_linter.

#' @exportS3Method lmtest::coefci
coefci.panel_fit <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ...) { # nolint: object_name_linter.
  estimates <- if (is.null(vcov.)) as_estimates(x, ...) else with_means(x)
  if (is.null(vcov.) && is.null(df)) {
    return(stats::confint(estimates, parm %||% TRUE, level))
  }
  covariance <- if (is.null(vcov.)) own_covariance(estimates) else given_covariance(x, vcov., ...)
  ends <- lmtest::coefci.default(estimates, parm, level, covariance, df %||% Inf)
  if (is.null(df)) {
    terms <- rownames(ends)
    se <- sqrt(diag(covariance))[terms]
    ends[] <- interval_ends(stats::coef(estimates)[terms], se, attr(covariance, "term_df")[terms], level)
  }
  ends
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
coef.panel_estimates <- function(object, ..., complete = TRUE) {
  refuse_arguments(...)
  require_flag(complete, "complete")
  object$estimate[complete | !is.na(object$estimate)]
}

# nolint start: object_name_linter.
#' @rdname panel_estimates
#' @param conf.int,conf.level Give the intervals, and at what confidence level? By default it is the estimates' own.
#' @param exponentiate Only `FALSE`, which packages that make tables pass.
#' @param vcov For `tidy()`, a covariance matrix made elsewhere, or a function that makes one of the fit. It replaces
#'   the standard errors, with the degrees of freedom described above.
#' @export
tidy.panel_estimates <- function(x, conf.int = TRUE, conf.level = NULL, ..., exponentiate = FALSE, vcov = NULL) {
  if (!isFALSE(exponentiate)) unused_argument("exponentiate", character())
  if ("level" %in% ...names()) abort("tidy() takes the confidence level as conf.level, and not the argument 'level'.")
  if (!is.null(vcov)) {
    refuse_arguments(...)
    return(tidy_with_covariance(x, vcov, conf.int, conf.level %||% 0.95))
  }
  x <- as_estimates(x, ...)
  table <- result_frame(x, c(
    "term", "estimate", std.error = "se", statistic = "t", p.value = "pvalue", conf.low = "lower", conf.high = "upper"
  ))
  table$term <- names(x$estimate)
  table$df <- unname(term_df(x))
  with_interval(table, conf.int, conf.level, table$df)
}
# nolint end

tidy_with_covariance <- function(x, covariance, with_ends, level) {
  fit <- if (inherits(x, "panel_estimates")) attr(x, "fit") %||% refuse_made("vcov") else x
  estimates <- stats::coef(with_means(fit))
  covariance <- given_covariance(fit, covariance)
  terms <- names(estimates)
  if (!all(terms[!is.na(estimates)] %in% rownames(covariance))) refuse_covariance()
  se <- unname(sqrt(diag(covariance)[match(terms, rownames(covariance))]))
  df <- unname(attr(covariance, "term_df")[terms])
  table <- data.frame(term = terms, estimate = unname(estimates), std.error = se, statistic = unname(estimates) / se)
  table$p.value <- 2 * stats::pt(-abs(table$statistic), df)
  cbind(with_interval(table, with_ends, level, df), df = df)
}

#' @export
as.data.frame.panel_estimates <- tidy_frame
