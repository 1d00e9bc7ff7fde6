#' Moments of the error and of the individual effect
#'
#' The estimators of Wu and Li (2014), for a balanced panel. A variance that is estimated as negative is reported
#' as such, with a warning.
#'
#' @inheritParams panel_test
#' @param x A `panel_fit`, a plm model, or a formula.
#' @param balanced Only `FALSE`. To use the largest balanced part, fit the rows that a test's `balanced_part` lists.
#' @return A `panel_moments`: a list of the vectors `error`, `individual`, `error_se` and `individual_se`, and
#'   `warnings`. Each vector has the moments of order 1 (which is 0) to 4, then the `skewness` and the `kurtosis`
#'   (3 for a normal). `tidy()` and `as.data.frame()` add intervals, of 95% unless `conf.level` is given.
#' @examples
#' moments <- panel_moments(inv ~ value + capital, panel_grunfeld(), c("firm", "year"))
#' moments
#' moments$error[3]
#' @export
panel_moments <- function(x, data = NULL, index = NULL, dynamic = FALSE, subset = NULL, dates = NULL,
                          balanced = FALSE) {
  if (!isFALSE(balanced)) {
    abort(
      "The moments do not take balanced. Fit the units and periods in ",
      "panel_test(fit, \"john\", balanced = TRUE)$balanced_part, and give that fit."
    )
  }
  fit <- as_fit(x, data, index, NULL, dynamic, substitute(subset), dates, parent.frame())
  json <- native_text(c_moments, stored(fit))
  moments <- parse_json(json)$moments
  table <- result_frame(
    new_result(list(), NULL, json),
    c("component", "quantity", "estimate", std.error = "standard_error", conf.low = "lower", conf.high = "upper")
  )
  pick <- function(component, column) {
    c("1" = 0, stats::setNames(table[[column]], table$quantity)[table$component == component])
  }
  fields <- list(
    error = pick("error", "estimate"), individual = pick("individual", "estimate"),
    error_se = pick("error", "std.error"), individual_se = pick("individual", "std.error"),
    warnings = warnings_frame(moments$warnings),
    table = table
  )
  new_result(fields, "panel_moments", json)
}

#' @export
tidy.panel_moments <- function(x, conf.int = TRUE, conf.level = NULL, ...) { # nolint: object_name_linter.
  refuse_arguments(...)
  with_interval(x$table, conf.int, conf.level)
}

#' @export
as.data.frame.panel_moments <- tidy_frame

#' @export
summary.panel_moments <- function(object, ...) tidy(object, ...)

#' @export
glance.panel_moments <- function(x, ...) {
  refuse_arguments(...)
  data.frame(error_variance = x$error[[2]], individual_variance = x$individual[[2]])
}
