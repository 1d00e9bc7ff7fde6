#' A table of several fits, for a paper
#'
#' Each estimate stands over its standard error, and the rows below say what each column is: its effects, weights,
#' clusters, size and R-squared. [panel_format()] writes the table as LaTeX, which needs only booktabs. The warnings
#' of the fits are then signalled, and are not in the text. [plot.panel_estimates()] draws the coefficients.
#'
#' @param ... Fits or estimates, whose names head the columns, and any arguments of [panel_estimates()] for the fits.
#'   Any other is refused.
#' @param se The standard errors for the fits, as in [panel_estimates()].
#' @param labels The text to show for a term, a variable or a row, as in `c(gdp = "GDP per head")`. A name that matches
#'   nothing gets a warning.
#' @param digits The decimal places. By default they suit each term.
#' @param keep,drop The terms to show or to hide: by name, by variable, or by a pattern in which `*` is any text. One
#'   that matches no term is an error.
#' @param stars `FALSE`, or up to three p-values in place of 0.1, 0.05 and 0.01.
#' @param intervals Show the confidence intervals in place of the standard errors? There are then no stars by default.
#' @return A `panel_comparison`. `tidy()` and `as.data.frame()` give a row for each term of each fit, whatever the table
#'   shows.
#' @examples
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' panel_compare(Within = fit, `Two-way` = panel_refit(fit, "twoways"), labels = c(value = "Market value"))
#' @export
panel_compare <- function(..., se = "auto", labels = NULL, digits = NULL, keep = NULL, drop = NULL, stars = NULL,
                          intervals = NULL) {
  style <- list(labels = labels, digits = digits, keep = keep, drop = drop, stars = stars, intervals = intervals)
  # A column may be headed "drop" or the like, and then comes last.
  is_column <- vapply(style, function(one) is.list(one) && is.object(one), NA)
  fits <- compared_estimates(c(list(...), style[is_column]), if (!missing(se)) se)
  style[is_column] <- list(NULL)
  reports <- vapply(fits, attr, "", "json")
  names <- if (!is.null(names(fits))) ifelse(nzchar(names(fits)), names(fits), sprintf("(%d)", seq_along(fits)))
  settings <- c(list(name = names), style[c("digits", "stars", "intervals")])
  settings <- c(settings, term_settings(style$keep, style$drop, style$labels), factor_settings(fits))
  json <- native_text(c_compare, reports, as_settings(settings))
  for (note in parse_json(json)$style$warnings) signal_warning(note)
  new_result(list(table = result_frame(new_result(list(), NULL, json))), "panel_comparison", json)
}

compared_estimates <- function(given, se) {
  # A column may be headed "lags" or "level".
  is_option <- (names(given) %||% character(length(given))) != "" & !vapply(given, is.list, NA)
  is_option <- is_option & !vapply(given, function(one) is.matrix(one) || inherits(one, "pseries"), NA)
  options <- do.call(estimate_options, given[is_option], quote = TRUE)
  options$se <- se
  fits <- given[!is_option]
  if (length(fits) == 1 && is.null(oldClass(fits[[1]]))) fits <- fits[[1]]
  is_made <- vapply(fits, inherits, NA, "panel_estimates")
  if (length(options) && any(is_made)) {
    message <- paste(argument_words(names(options)[1]), "has no effect on estimates that are made already.")
    warn_of_unused(message, "Give their fits to use it.")
  }
  fits[!is_made] <- lapply(fits[!is_made], estimates_with, options)
  fits
}

term_settings <- function(keep, drop, labels) {
  if (is.list(labels)) labels <- unlist(labels)
  if (length(labels) && (is.null(names(labels)) || !all(nzchar(names(labels))))) {
    abort("Each of the labels needs a name, as in c(gdp = \"GDP per head\").")
  }
  if (!is.null(keep) && !length(keep)) abort("keep is empty, which leaves no term to show.")
  list(keep = keep, drop = drop, rename = names(labels), label = unname(labels))
}

# R joins a factor's name to its level, so the terms' names alone do not tell dummies from other columns.
factor_settings <- function(estimates) {
  levels <- do.call(c, lapply(unname(estimates), function(one) dummy_levels(attr(one, "fit")[["recipe"]])))
  list(factor = rep(names(levels), lengths(levels)), factor_level = unlist(levels, use.names = FALSE))
}

# Under other contrasts, a column is no dummy of one level.
dummy_levels <- function(recipe) {
  has_dummies <- function(x) {
    identical(attr(x, "contrasts") %||% recipe$contrasts[[1 + is.ordered(x)]], "contr.treatment")
  }
  lapply(Filter(has_dummies, do.call(c, lapply(unname(recipe$stages), `[[`, "factors"))), levels)
}

# A table for a paper has no place for them.
signal_table_warnings <- function(x) {
  for (line in warning_lines(x)) {
    warning(warningCondition(line, code = "in_table", class = "panel_warning"))
  }
}

# nolint start: object_name_linter.
#' @export
tidy.panel_comparison <- function(x, conf.int = TRUE, conf.level = NULL, ...) {
  refuse_arguments(...)
  # A term with no degrees of freedom of its own is compared with the normal.
  df <- x$table[["df"]] %||% Inf
  with_interval(x$table, conf.int, conf.level, replace(df, is.na(df), Inf), c("se", "lower", "upper"))
}
# nolint end

#' @export
as.data.frame.panel_comparison <- tidy_frame
