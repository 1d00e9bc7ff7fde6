#' Run one test
#'
#' @inheritParams panel_fit
#' @param x A `panel_fit`, or anything that [panel_fit()] takes.
#' @param test An id from [panel_catalogue()].
#' @param ... The test's options, such as `alternative`, `resamples`, `seed`, `weight`, `center` or `factors`.
#'   With `balanced = TRUE`, a test that needs a balanced panel refits the model on the largest balanced part, and runs
#'   there. With a path, the options of [read_panel()] may be given too.
#' @param neighbours For a local test: a square matrix, named by unit or in the order of [panel_units()]; two
#'   columns of units; or a named list of each unit's neighbours.
#' @return An `htest`. It also has the test's `id`, the `tail` of its p-value, its `details`, and `warnings`: a data
#'   frame of `code`, `message` and `remedy`. `tidy()`, `glance()` and `as.data.frame()` give it as one row. If it ran
#'   on part of the panel, `balanced_part` has that part's `units` and `periods`, and `exact` is `FALSE` if a larger
#'   one may exist.
#' @examples
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' panel_test(fit, "cd")
#' tidy(panel_test(fit, "lm_bc", alternative = "two.sided"))
#' panel_test(inv ~ value, "f_time", data = panel_grunfeld(), index = c("firm", "year"))
#' @export
panel_test <- function(x, test, data = NULL, index = NULL, ..., model = NULL, dynamic = FALSE, subset = NULL,
                       dates = NULL, neighbours = NULL, time_effects = NULL, groups = NULL, weights = NULL,
                       absorbed = NULL, periods = NULL) {
  if (missing(test) || !is.character(test) || length(test) != 1) {
    abort("Give one test's id, such as test = \"cd\". For several, use panel_diagnose().")
  }
  options <- split_options(list(...), data)
  fit <- as_fit(
    x, data, index, model, dynamic, substitute(subset), dates, parent.frame(), time_effects, groups, options$reading,
    substitute(weights), absorbed, periods
  )
  json <- native_text(c_test, stored(fit), test, as_settings(options$tests), as_neighbours(neighbours, fit))
  report <- parse_json(json)
  as_htest(report$tests[[1]], report$fit, json, balanced_parts(report))
}

# By the id of each test that ran on one.
balanced_parts <- function(report) {
  values <- function(labels, type) if (type %in% c("int64", "float64")) as.numeric(labels) else as.character(labels)
  parts <- list()
  for (part in report$balanced_parts) {
    parts[unlist(part$tests)] <- list(list(
      units = values(part$units, part$unit_type), periods = values(part$periods, part$period_type), exact = part$exact
    ))
  }
  parts
}

as_htest <- function(test, fit, json, parts) {
  df <- unlist(test$df)
  symbol <- switch(test$distribution, normal = "z", "chi-squared" = "chisq", F = "F", test$id)
  regressors <- if (length(fit$regressors)) paste(unlist(fit$regressors), collapse = " + ") else "1"
  model <- paste0(fit$response, " ~ ", regressors, " (", fit$model, ")")
  fields <- list(
    statistic = stats::setNames(test$statistic, symbol),
    parameter = if (length(df)) stats::setNames(df, if (length(df) == 1) "df" else c("df1", "df2")),
    p.value = test$pvalue,
    method = test$name,
    alternative = if (!is.null(test$pvalue)) test$alternative_hypothesis,
    data.name = if (fit$model == "residuals") "residuals" else model,
    id = test$id,
    tail = test$alternative,
    note = test$note,
    details = c(test[c("units", "periods")], test$details, if (length(test$pair)) list(pair = unlist(test$pair))),
    warnings = warnings_frame(test$warnings)
  )
  fields$balanced_part <- parts[[test$id]]
  new_result(fields, c("panel_test", "htest"), json, test$id)
}

#' @export
print.panel_test <- function(x, ...) {
  refuse_arguments(..., .harmless = c(print_arguments, "prefix"))
  NextMethod()
  ends <- encodeString(as.character(x$details[["pair"]]), quote = "'")
  pair <- if (length(ends)) paste("The most correlated pair is", ends[1], "and", ends[2])
  doubts <- sprintf("Warning: %s", warning_lines(x))
  writeLines(strwrap(c(x$note, pair, doubts), exdent = 2))
  invisible(x)
}

#' @export
summary.panel_test <- function(object, ...) {
  refuse_arguments(...)
  object
}

#' @export
tidy.panel_test <- function(x, ...) {
  refuse_arguments(...)
  result_frame(
    x,
    c("id", "statistic", p.value = "pvalue", "df", "df2", method = "name", "alternative", "warnings", note = "remark")
  )
}

#' @export
glance.panel_test <- function(x, ...) tidy(x, ...)

#' @export
as.data.frame.panel_test <- tidy_frame
