#' @rdname panel_estimates
#' @param ... For `panel_compare()`, fits or estimates, whose names head the columns, and any arguments of
#'   `panel_estimates()` for the fits. For the methods, those arguments too. Any other is refused.
#' @export
panel_compare <- function(..., se = "auto") {
  given <- list(...)
  # A column may be headed "lags" or "level".
  is_option <- (names(given) %||% character(length(given))) != "" & !vapply(given, is.list, NA)
  is_option <- is_option & !vapply(given, function(one) is.matrix(one) || inherits(one, "pseries"), NA)
  options <- do.call(estimate_options, given[is_option], quote = TRUE)
  if (!missing(se)) options$se <- se
  fits <- given[!is_option]
  if (length(fits) == 1 && is.null(oldClass(fits[[1]]))) fits <- fits[[1]]
  is_made <- vapply(fits, inherits, NA, "panel_estimates")
  if (length(options) && length(fits) && all(is_made)) refuse_made(names(options)[1])
  fits[!is_made] <- lapply(fits[!is_made], estimates_with, options)
  reports <- vapply(fits, attr, "", "json")
  names <- if (!is.null(names(fits))) ifelse(nzchar(names(fits)), names(fits), sprintf("(%d)", seq_along(fits)))
  json <- native_text(c_compare, reports, as_settings(list(name = names)))
  new_result(list(table = result_frame(new_result(list(), NULL, json))), "panel_comparison", json)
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
