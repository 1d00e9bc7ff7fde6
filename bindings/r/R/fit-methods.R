#' What a fit holds
#'
#' `coef()` gives the coefficients, with `NA` for a regressor that was left out; with slopes for each unit it is
#' a matrix with a row for each unit. `residuals()` gives one for each row of the data, in their order, with `NA`
#' where a row was left out. `summary()` is [panel_diagnose()]. `tidy()` and `as.data.frame()` give the
#' coefficients as a data frame, and `glance()` the panel's shape. `panel_units()` and `panel_periods()` list the
#' units and periods in the fit's order.
#'
#' @param x,object A `panel_fit`.
#' @param ... For `summary()`, passed to [panel_diagnose()]. With any argument, such as `conf.int`, `conf.level` or
#'   `se`, `tidy()` gives the table of [panel_estimates()]. The other methods refuse them.
#' @param complete Keep the regressors that were left out?
#' @param type Only `"response"`: the residuals are not multiplied by any weight.
#' @return As described above.
#' @examples
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' coef(fit)
#' head(residuals(fit))
#' glance(fit)
#' panel_units(fit)
#' @name panel_fit_methods
NULL

#' @rdname panel_fit_methods
#' @export
coef.panel_fit <- function(object, ..., complete = TRUE) {
  refuse_arguments(...)
  require_flag(complete, "complete")
  table <- fit_table(object, "coefficients")
  about <- parse_json(native_text(c_describe, stored(object)))$fit
  if (!length(table)) {
    return(numeric())
  }
  if (about$intercept) names(table)[1] <- "(Intercept)"
  table <- table[complete | !vapply(table, function(values) all(is.na(values)), NA)]
  if (!about$unit_slopes) {
    return(vapply(table, identity, 0))
  }
  matrix(unlist(table), nrow(table), dimnames = list(unit_text(panel_units(object)), names(table)))
}

#' @rdname panel_fit_methods
#' @export
residuals.panel_fit <- function(object, type = "response", ...) {
  refuse_arguments(...)
  if (!identical(type, "response")) abort("The argument 'type' can only be \"response\".")
  stored(object)[[2]] %||% fit_table(object, "residuals")[[1]]
}

#' @rdname panel_fit_methods
#' @export
summary.panel_fit <- function(object, ...) panel_diagnose(object, ...)

#' @rdname panel_fit_methods
#' @export
tidy.panel_fit <- function(x, ...) {
  if (...length()) {
    return(tidy.panel_estimates(x, ...))
  }
  estimates <- stats::coef(x)
  if (is.matrix(estimates)) {
    data.frame(unit = panel_units(x), term = rep(colnames(estimates), each = nrow(estimates)), estimate = c(estimates))
  } else {
    data.frame(term = as.character(names(estimates)), estimate = unname(estimates))
  }
}

#' @export
as.data.frame.panel_fit <- tidy_frame

#' @rdname panel_fit_methods
#' @export
glance.panel_fit <- function(x, ...) {
  refuse_arguments(...)
  list2DF(unclass(x)[c("model", "dynamic", "n_units", "n_periods", "n_rows", "balanced")])
}

#' @rdname panel_fit_methods
#' @export
panel_units <- function(x) fit_table(x, "units")[[1]]

#' @rdname panel_fit_methods
#' @export
panel_periods <- function(x) fit_table(x, "periods")[[1]]
