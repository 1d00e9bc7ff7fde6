#' Write a result as a table or a page
#'
#' `panel_format()` gives a result as text, in full. `panel_save_html()` writes one self-contained page with the
#' verdict, the tables and the pictures. Names from your data are escaped in every format.
#'
#' @param x A fit or any result.
#' @param format `"markdown"`, `"latex"` (which needs booktabs), `"table"`, `"csv"`, `"json"` or `"html"`.
#' @return One string; `panel_save_html()` returns its path, invisibly.
#' @examples
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' cat(panel_format(panel_diagnose(fit, c("cd", "lm_split")), "latex"))
#' if (capabilities("png")) panel_save_html(fit, tempfile(fileext = ".html"))
#' @export
panel_format <- function(x, format = "markdown") {
  if (inherits(x, "panel_comparison") && identical(format, "latex")) signal_table_warnings(x)
  render(x, list(format = format))
}

#' @rdname panel_format
#' @param fit A `panel_fit`.
#' @param path The file to write.
#' @param report What [panel_diagnose()] gave for the fit.
#' @param title The page's heading.
#' @export
panel_save_html <- function(fit, path, report = panel_diagnose(fit), title = NULL) {
  if_any <- function(kind) tryCatch(plot_data(fit, kind, NULL), panel_not_applicable = function(error) NULL)
  pictures <- unlist(lapply(page_kinds, if_any), recursive = FALSE)
  page <- render(report, list(
    format = "page", title = title, image = vapply(pictures, png_in_base64, ""),
    caption = vapply(pictures, function(data) paste0(data$title, ". ", data$caption), "")
  ))
  writeBin(charToRaw(page), path)
  invisible(path)
}

render <- function(x, settings) {
  require_readable(x)
  if (!is.character(attr(x, "json"))) abort("This result has no formatted form; it is a plain data frame.")
  if (identical(settings$format, "plot") && inherits(x, "panel_estimates")) {
    settings <- c(settings, factor_settings(list(x)))
  }
  native_text(c_format_report, attr(x, "json"), as_settings(c(settings, test = attr(x, "test"), language = "r")))
}

# As the library words them for people, with the tests' names for their ids.
warning_lines <- function(x) strsplit(render(x, list(format = "warnings")), "\n", fixed = TRUE)[[1]]

# A result's table, as the library lays it out. `columns` picks some, and its names rename them.
result_frame <- function(x, columns = NULL) {
  blanks <- list(text = NA_character_, number = NA_real_, flag = NA)
  described <- parse_json(render(x, list(format = "data")))$columns
  values <- lapply(described, function(one) vapply(one$values, `%||%`, blanks[[one$type]], blanks[[one$type]]))
  frame <- list2DF(stats::setNames(values, vapply(described, `[[`, "", "name")))
  if (is.null(columns)) {
    return(frame)
  }
  renamed <- names(columns) %||% columns
  stats::setNames(frame[columns], ifelse(nzchar(renamed), renamed, columns))
}

print_result <- function(x, ...) {
  check_print_arguments(...)
  cat(render(x, list(format = "table", full = FALSE)))
  invisible(x)
}

check_print_arguments <- function(...) {
  refuse_arguments(..., .harmless = print_arguments)
  if (!is.null(list(...)[["digits"]])) {
    signal_warning(list(
      code = "unused_digits", message = "The argument 'digits' does not change this table.",
      remedy = "Print its tidy() form for other digits."
    ))
  }
}

#' @export
print.panel_fit <- print_result

#' @rdname panel_diagnose
#' @param full `TRUE` prints the complete report. By default, a diagnosis with no `tests` keeps to one screen.
#' @export
print.panel_report <- function(x, ..., full = FALSE) {
  check_print_arguments(...)
  require_flag(full, "full")
  cat(render(x, list(format = "table", full = full)))
  invisible(x)
}

#' @export
print.panel_moments <- print_result

#' @export
print.panel_estimates <- print_result

#' @export
print.panel_comparison <- print_result

#' @export
print.panel_wald <- print_result

#' @export
print.panel_table <- print_result

#' @export
print.panel_simulation <- print_result

png_in_base64 <- function(data) {
  path <- tempfile(fileext = ".png")
  on.exit(unlink(path))
  # Small enough to be read on a phone. The page has the caption.
  grDevices::png(path, 4.6, switch(data$kind, heatmap = 4.2, intervals = 2.6, 3.1), "in", pointsize = 10, res = 190)
  tryCatch(draw_picture(data, captioned = FALSE), finally = grDevices::dev.off())
  bytes <- as.integer(readBin(path, "raw", file.size(path)))
  padding <- -length(bytes) %% 3
  words <- colSums(matrix(c(bytes, integer(padding)), 3) * 256^(2:0))
  digits <- c(LETTERS, letters, 0:9, "+", "/")[outer(64^(3:0), words, function(place, word) word %/% place %% 64) + 1]
  paste(c(digits[seq_len(length(digits) - padding)], rep("=", padding)), collapse = "")
}
