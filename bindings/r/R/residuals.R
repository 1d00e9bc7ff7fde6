# Residuals made elsewhere.

# What carries its own units and periods.
fit_indexed <- function(x, time_effects) {
  if (inherits(x, "panel_fit")) {
    if (!is.null(time_effects)) abort("The argument time_effects goes with residuals, and this is a fit already.")
    x
  } else if (inherits(x, "panelmodel")) {
    fit_plm(x, time_effects)
  } else if (inherits(x, "pseries")) {
    fit_columns(c(attr(x, "index")[1:2], list(residual = x)), list(model = "residuals", time_effects = time_effects))
  } else {
    fit_matrix(x, time_effects)
  }
}

fit_matrix <- function(x, time_effects) {
  if (!is.matrix(x) || !is.numeric(x)) {
    abort("Give a formula, a fitted model, a pseries, or a numeric matrix of residuals with a row for each unit.")
  }
  if (anyDuplicated(rownames(x)) || anyDuplicated(colnames(x))) {
    abort("The matrix of residuals has duplicate names: each unit needs one row, and each period one column.")
  }
  if (!is.double(x)) storage.mode(x) <- "double"
  new_fit(native(c_fit_matrix, x, as_settings(list(time_effects = time_effects)))[[1]], x)
}

fit_vector <- function(x, data, index, time_effects) {
  keys <- if (is.list(index)) as.list(index) else if (is.list(data)) key_columns(data, index)
  if (length(keys) != 2) {
    abort("A vector of residuals needs data and index, or as index a data frame of their units and periods.")
  }
  names(keys) <- names(keys) %||% c("unit", "time")
  labels <- if (is.list(index)) attr(index, "row.names") else attr(data, "row.names")
  rows <- match(names(x), labels)
  if (length(rows) && !anyNA(rows) && !anyDuplicated(rows)) keys <- lapply(keys, `[`, rows)
  fit_columns(c(keys, list(residual = x)), list(model = "residuals", time_effects = time_effects))
}
