#' Read a CSV file as people save them, a workbook, an archive or a Stata file
#'
#' The encoding, the separators, title rows and notes are worked out from the file. An ambiguous or broken file
#' gives an error with the line, the column and the cause.
#'
#' @param path The file's path, `"-"` for standard input, or its bytes as a raw vector.
#' @param columns The columns to read; all by default. Names match despite case and spaces.
#' @param unit,time The key columns. Naming them keeps ids as they are written and checks the periods.
#' @param wide Is there one column for each period? The result then has the unit, the time and the value.
#' @param ... Options that settle an ambiguous file: `delimiter`, `decimal`, `encoding`, `header`, `na`, `dates`,
#'   `short_rows`, `text`, `numeric`, `value`, `indicator`, `sheet` and `member`; and `where`, which keeps
#'   or drops rows. A Stata file's quarters and their like are the counts that it stores, unless `stata_periods` is
#'   `"dates"` or `"labels"`.
#' @return A data frame.
#' @examples
#' path <- tempfile(fileext = ".csv")
#' writeLines(c("Exports", "", "code;year;value", "NA;2001;1.234,5", "NA;2002;..", "DE;2001;7,25"), path)
#' read_panel(path)
#' @export
read_panel <- function(path, columns = NULL, unit = NULL, time = NULL, wide = FALSE, ...) {
  if (!is.raw(path) && !(is.character(path) && length(path) == 1 && !is.na(path))) {
    abort("read_panel takes one path, or a file's bytes.")
  }
  options <- list(columns = columns, unit = unit, time = time, wide = wide, ...)
  # As haven gives them.
  options$stata_periods <- options[["stata_periods"]] %||% "counts"
  settings <- as_settings(options)
  if (!is.raw(path)) path <- path.expand(path)
  native_table(c_read_csv, path, settings)
}

# Shows the library two rows for one unit and period, so that it can say how they differ.
explain_duplicates <- function(error, data, path, reading) {
  if (error$code != "duplicate_rows" || identical(path, "-")) {
    return()
  }
  two_rows <- if (is.null(path)) {
    lapply(Filter(function(x) NCOL(x) == 1, unclass(data)), function(x) without_index(x)[error$rows])
  } else {
    do.call(read_panel, c(list(path, only_lines = error$rows), reading))
  }
  # The fit may not use a column, so it can hold anything.
  usable <- function(name, x) if (length(x) == 2) tryCatch(as_column(name, x), panel_error = function(error) NULL)
  columns <- Filter(length, Map(usable, names(two_rows), two_rows))
  difference <- native_text(c_explain_duplicates, columns, !is.null(path))
  if (nzchar(difference)) {
    abort(conditionMessage(error), " ", difference, rows = error$rows, columns = error$columns, code = error$code)
  }
}

read_for_formula <- function(path, variables, index, groups, reading, formula = NULL) {
  if (length(index) != 2) abort("Name the file's unit and time columns, as in index = c(\"firm\", \"year\").")
  optional <- if (!"." %in% variables) variables
  options <- list(path, unit = index[1], time = index[2], optional = optional, lines = "(line)")
  # A dot reads every column, and makes each a variable.
  if (length(optional)) options$groups <- groups
  if (!is.null(formula)) options$terms <- deparse1(formula)
  data <- do.call(read_panel, c(options, reading))
  data <- list2DF(lapply(data, as_codes))
  # In the C locale, a name typed with accents is unmarked, and would not match.
  if (Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")) Encoding(names(data)) <- "unknown"
  structure(data[-length(data)], lines = data[[length(data)]])
}

#' Grunfeld's investment data
#'
#' Gross investment, market value and capital stock of 11 US firms from 1935 to 1954, in 1947 dollars.
#'
#' @return A data frame of `firm`, `year`, `inv`, `value` and `capital`.
#' @source In the public domain: Yehuda Grunfeld's thesis (1958), as recreated by Kleiber and Zeileis, "The
#'   Grunfeld Data at 50", and distributed with statsmodels.
#' @examples
#' head(panel_grunfeld())
#' @export
panel_grunfeld <- function() read_panel(system.file("extdata", "grunfeld.csv", package = "panelnative"))
