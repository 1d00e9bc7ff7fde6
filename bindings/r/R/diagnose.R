#' Run several tests, and say which to trust
#'
#' With no `tests`, it opens with a verdict: whether the residuals are dependent and of what `kind`, or else how much
#' dependence the panel could have hidden; `dependence` is `NULL` where it cannot tell. It also answers "pooled, one-way
#' or two-way?", and the questions of serial correlation, heteroskedasticity, random effects and common slopes. A test
#' that does not apply is
#' listed with the reason, and the others run.
#'
#' @inheritParams panel_test
#' @param x A `panel_fit`, or anything that [panel_fit()] takes. For `print()`, the report.
#' @param tests Ids from [panel_catalogue()]; by default the usual ones.
#' @param ... `verdict = TRUE` adds the verdict to `tests` of your own, and `level` is its significance level.
#'   Other options go to the tests that take them, such as `balanced = TRUE` to those that need a balanced panel. With
#'   a path, the options of [read_panel()] may be given too.
#' @return A `panel_report`: a list of `verdict`, `effects` (`"pooled"`, `"individual"`, `"time"` or `"twoways"`;
#'   it keeps effects that are in doubt, and is `NULL` if the question was not asked),
#'   `answers` (a row for each question), `next_step` (its `text`, the `model` or `se` advised, and the `call`),
#'   `tests` (a list of `htest` objects by id) and `skipped` (the reasons, by id). `report[["cd"]]` is one test.
#'   `tidy()`, `summary()` and `as.data.frame()` give a row for each test, and `glance()` the verdict.
#' @examples
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' report <- panel_diagnose(fit)
#' report
#' print(report, full = TRUE)
#' report$verdict$test
#' tidy(panel_diagnose(fit, c("cd", "pet")))
#' @export
panel_diagnose <- function(x, tests = NULL, data = NULL, index = NULL, ..., model = NULL, dynamic = FALSE,
                           subset = NULL, dates = NULL, neighbours = NULL, time_effects = NULL, groups = NULL,
                           weights = NULL, absorbed = NULL, periods = NULL) {
  if (!is.null(tests) && !is.character(tests)) abort("The tests are given by id, as in tests = c(\"cd\", \"pet\").")
  options <- split_options(list(...), data)
  fit <- as_fit(
    x, data, index, model, dynamic, substitute(subset), dates, parent.frame(), time_effects, groups, options$reading,
    substitute(weights), absorbed, periods
  )
  json <- native_text(c_diagnose, stored(fit), tests, as_settings(options$tests), as_neighbours(neighbours, fit))
  report <- parse_json(json)
  results <- lapply(report$tests, as_htest, report$fit, json, balanced_parts(report))
  skipped <- as_frame(report$skipped, list(id = "", reason = ""))
  fields <- list(
    verdict = as_verdict(report$verdict),
    effects = report$effects$choice,
    answers = as_frame(
      report$conclusions, list(family = "", answer = "", found = NA, test = "", text = "", advice = NA_character_)
    ),
    next_step = as_next_step(report$next_step),
    tests = stats::setNames(results, vapply(results, `[[`, "", "id")),
    skipped = stats::setNames(skipped$reason, skipped$id)
  )
  new_result(fields, "panel_report", json)
}

as_next_step <- function(step) if (!is.null(step)) c(step[c("model", "se", "text")], list(call = step$calls[["r"]]))

pair_fields <- list(first = "", second = "", correlation = 0, periods = 0)

as_verdict <- function(verdict) {
  size <- verdict$size
  if (!is.null(size)) {
    size$top_pairs <- as_frame(size$top_pairs, pair_fields)
  }
  if (!is.null(verdict$pairs)) verdict$pairs <- as_frame(verdict$pairs, pair_fields)
  c(verdict[names(verdict) != "size"], size)
}

#' @export
`[[.panel_report` <- function(x, i, ...) {
  if (!is.character(i) || i %in% names(x)) {
    return(NextMethod())
  }
  catalogue <- panel_catalogue()
  i <- c(catalogue$id[catalogue$aliases == i], i)[1]
  reason <- if (i %in% names(x$skipped)) x$skipped[[i]] else paste0("The report has no test '", i, "'.")
  x$tests[[i]] %||% abort(reason)
}

# summary() of a fit is a report, and code that was written for lm() must not get NULL from it.
#' @export
`$.panel_report` <- function(x, name) {
  if (name %in% c("coef", "coefficients", "r.squared", "adj.r.squared", "sigma", "fstatistic", "residuals")) {
    abort(
      "A diagnosis, which is what summary() gives, has no '", name, "'. Use tidy(fit) or lmtest::coeftest(fit) for ",
      "the coefficients' table, and glance(fit) for R-squared and sigma."
    )
  }
  .subset2(x, name, exact = FALSE)
}

#' @export
tidy.panel_report <- function(x, ...) tidy.panel_test(x, ...)

#' @export
as.data.frame.panel_report <- tidy_frame

#' @export
summary.panel_report <- function(object, ...) tidy(object, ...)

#' @export
glance.panel_report <- function(x, ...) {
  refuse_arguments(...)
  as_frame(list(c(x$verdict, list(p.value = x$verdict$pvalue, effects = x$effects))), list(
    test = NA_character_, reliable = NA, dependence = NA, p.value = NA_real_, mean_correlation = NA_real_,
    mean_abs_correlation = NA_real_, effects = NA_character_, kind = NA_character_, detectable_correlation = NA_real_
  ))
}
