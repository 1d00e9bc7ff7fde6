#' Measure the tests' size and power by simulation
#'
#' `panel_simulate()` draws panels from a paper's design, or from parts that you mix. `panel_power()` draws them
#' with your fit's regressors, gaps and error variances; its default dependence is dense loadings of strength
#' `h = 3`. `panel_power_curve()` repeats either at each value of one setting. `panel_draw()` gives one draw's
#' panel. A seed gives the same result on any number of threads, and in Python and C; R's own random numbers are
#' not used.
#'
#' @param design `"li_yao"`, `"huang_li_yao"`, `"baltagi_feng_kao"`, `"baltagi_kao_peng"`, `"wu_li"`, `"persistent"`
#'   or `"custom"`.
#'   `panel_power_curve()` also takes a fit.
#' @param ... Settings of the design, such as `n`, `T`, `errors`, `dependence`, `h`, `ar`, `missing`, `level` and
#'   `moments`, and the tests' options. An unknown one lists them all.
#' @param tests Ids from [panel_catalogue()], or `"verdict"`. By default the paper's.
#' @param reps The number of draws.
#' @param seed A whole number.
#' @return A `panel_simulation`: a list of the named vectors `rejection_rate`, `standard_error`,
#'   `size_adjusted_power` and `warning_rate`, the matrices `statistics` and `pvalues` with a row for each draw,
#'   and the data frames `moments` and `warnings`. `panel_power_curve()` gives a data frame that can be plotted.
#' @examples
#' s <- panel_simulate("li_yao", n = 30, T = 30, h = 3, tests = c("pet", "cd"), reps = 200)
#' s$rejection_rate
#' head(panel_draw(s))
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' panel_power(fit, ar = 0.6, reps = 200)
#' plot(panel_power_curve(fit, "h", c(0, 2, 4, 8), reps = 200))
#' @export
panel_simulate <- function(design, ..., tests = NULL, reps = 2000, seed = 1) {
  run_simulation(list(design = design, ..., tests = tests, reps = reps, seed = seed), NULL)
}

#' @rdname panel_simulate
#' @param fit A `panel_fit` or a plm model.
#' @export
panel_power <- function(fit, tests = NULL, ..., reps = 2000, seed = 1) {
  if (!is.null(list(...)[["design"]])) {
    warn_of_unused("The option design has no effect: the draws imitate the fit's panel.")
  }
  run_simulation(list(..., tests = tests, reps = reps, seed = seed), stored(panel_fit(fit)))
}

#' @rdname panel_simulate
#' @param setting,values The name of the setting to vary, and its values.
#' @export
panel_power_curve <- function(design, setting, values, ...) {
  if (!is.character(setting) || length(setting) != 1 || !length(values)) {
    abort("A power curve needs one setting's name and at least one value.")
  }
  given <- list(...)
  if (setting %in% names(given)) {
    warn_of_unused(paste0("The curve varies '", setting, "', so that argument has no effect."))
    given[[setting]] <- NULL
  }
  run <- if (is.character(design)) panel_simulate else panel_power
  runs <- lapply(values, function(value) do.call(run, c(list(design), given, stats::setNames(list(value), setting))))
  curve <- do.call(rbind, Map(function(value, one) cbind(value = value, tidy(one)), values, runs))
  structure(
    curve, class = c("panel_power_curve", "data.frame"), setting = setting, level = runs[[1]]$level,
    format_version = format_version
  )
}

#' @rdname panel_simulate
#' @param simulation A result of `panel_simulate()`.
#' @param draw Which draw, counted from 1.
#' @export
panel_draw <- function(simulation, draw = 1) {
  require_readable(simulation)
  if (!inherits(simulation, "panel_simulation") || simulation$design == "fit") {
    abort("Only a named design has panels to hand out.")
  }
  if (!is_count(draw)) abort("The draw must be a whole number from 1.")
  native_table(c_simulate_panel, simulation$settings, draw - 1)
}

run_simulation <- function(settings, fit) {
  settings <- as_settings(settings)
  bytes <- native(c_simulate, settings, fit, 0L, -1L)[[1]]
  json <- native_text(c_simulate_summary, settings, fit, bytes)
  summary <- parse_json(json)$simulation
  draws <- t(matrix(.Call(c_raw_to_column, bytes, 0, length(bytes) / 8, column_types[["float64"]]), summary$width))
  rates <- c("rejection_rate", "standard_error", "size_adjusted_power", "warning_rate")
  numbers <- c(rates, "statistic_column", "pvalue_column")
  tests <- as_frame(summary$tests, c(id = "", stats::setNames(rep(list(NA_real_), length(numbers)), numbers)))
  columns <- function(places) `colnames<-`(draws[, places + 1, drop = FALSE], tests$id)
  fields <- c(lapply(tests[rates], stats::setNames, tests$id), list(
    statistics = columns(tests$statistic_column), pvalues = columns(tests$pvalue_column),
    moments = as_frame(
      summary$moments, list(component = "", quantity = "", truth = 0, mean = 0, standard_deviation = 0, coverage = 0)
    ),
    warnings = warnings_frame(summary$warnings),
    design = summary$design, reps = summary$reps, level = summary$level, settings = settings
  ))
  new_result(fields, "panel_simulation", json)
}

#' @export
tidy.panel_simulation <- function(x, ...) {
  refuse_arguments(...)
  rates <- unclass(x)[c("rejection_rate", "standard_error", "size_adjusted_power", "warning_rate")]
  list2DF(c(list(id = as.character(names(x$rejection_rate))), lapply(rates, unname)))
}

#' @export
as.data.frame.panel_simulation <- tidy_frame

#' @export
summary.panel_simulation <- function(object, ...) tidy(object, ...)

#' @export
glance.panel_simulation <- function(x, ...) {
  refuse_arguments(...)
  list2DF(unclass(x)[c("design", "reps", "level")])
}
