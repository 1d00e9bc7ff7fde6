#' Describe the variables, and the residuals' correlations
#'
#' `panel_variables()` gives `cd`, `exponent` and `cips` of the response and of each regressor.
#' `panel_correlations()` gives the residuals' correlation for every pair of units.
#'
#' @param x A `panel_fit` or a fitted model.
#' @param ... The options of `cips`: `lags` (a number or `"auto"`), `trend`, `truncated`, `draws` and `seed`.
#' @return A list whose `table`, which `tidy()` also gives, has a row for each variable or for each of the strongest
#'   pairs. For correlations, `matrix` is labelled by unit, with `NA` for a pair that has none.
#' @examples
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' panel_variables(fit, trend = TRUE)
#' panel_correlations(fit)$matrix[1:3, 1:3]
#' @export
panel_variables <- function(x, ...) {
  as_table(native_text(c_variables, stored(panel_fit(x)), as_settings(list(...))))
}

#' @rdname panel_variables
#' @param pairs How many of the strongest pairs to list.
#' @param matrix `FALSE` skips the matrix, which is the only way beyond 16,000 units.
#' @export
panel_correlations <- function(x, pairs = 10, matrix = TRUE) {
  fit <- panel_fit(x)
  reply <- native(c_correlations, stored(fit), as_settings(list(pairs = pairs, matrix = matrix)))
  json <- .Call(c_raw_to_text, reply[[1]])
  if (!matrix) {
    return(as_table(json))
  }
  units <- as.character(panel_units(fit))
  cells <- .Call(c_raw_to_column, reply[[2]], 0, length(units)^2, column_types[["float64"]])
  cells[is.nan(cells)] <- NA
  as_table(json, matrix = array(cells, rep(length(units), 2), list(units, units)))
}

as_table <- function(json, ...) {
  new_result(list(table = result_frame(new_result(list(), NULL, json)), ...), "panel_table", json)
}

#' @export
tidy.panel_table <- function(x, ...) {
  refuse_arguments(...)
  x$table
}

#' @export
as.data.frame.panel_table <- tidy_frame
