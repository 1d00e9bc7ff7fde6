#' Read a CSV file as people save them
#'
#' The encoding, the separators, title rows and notes are worked out from the file. An ambiguous or broken file
#' gives an error with the line, the column and the cause.
#'
#' @param path The file's path, `"-"` for standard input, or its bytes as a raw vector.
#' @param columns The columns to read; all by default. Names match despite case and spaces.
#' @param unit,time The key columns. Naming them keeps ids as they are written and checks the periods.
#' @param wide Is there one column for each period? The result then has the unit, the time and the value.
#' @param ... Options that settle an ambiguous file: `delimiter`, `decimal`, `encoding`, `header`, `na`, `dates`,
#'   `short_rows`, `text`, `numeric` and `value`.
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
  settings <- as_settings(list(columns = columns, unit = unit, time = time, wide = wide, ...))
  native_table(c_read_csv, if (is.raw(path)) path else path.expand(path), settings)
}

read_for_formula <- function(path, variables, index, dates) {
  if (length(index) != 2) abort("Name the file's unit and time columns, as in index = c(\"firm\", \"year\").")
  optional <- if (!"." %in% variables) variables
  data <- read_panel(path, unit = index[1], time = index[2], optional = optional, dates = dates, lines = "(line)")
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
