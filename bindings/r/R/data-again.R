# Reading a fit's data again, and telling whether they are still those that were fitted.

sample_size <- 64

# Some rows of each column, evenly spread. They show a change of order or of a whole column, at no cost to a large fit.
sampled_rows <- function(columns, rows = NULL) {
  count <- if (is.null(rows)) NROW(columns[[1]]) else length(rows)
  places <- unique(round(seq(1, count, length.out = min(count, sample_size))))
  lapply(columns, function(x) {
    values <- without_index(take_rows(x, rows[places] %||% places))
    if (is.numeric(values) && !is.object(values)) as.double(values) else as.character(values)
  })
}

# `rows` are those of `data` that were given to the fit, or NULL for all.
has_sampled_rows <- function(data, recipe, rows, columns = character()) {
  if (!all(columns %in% names(data))) {
    return(FALSE)
  }
  keys <- key_columns(data, recipe$index)
  keys[[1]] <- shown_labels(keys[[1]])
  found <- sampled_rows(c(keys, .subset(data, setdiff(columns, recipe$index))), rows)
  all(mapply(is_same_column, found, recipe$sample[names(found)]))
}

# The data and the model frame, with the rows that were given to the fit.
frame_again <- function(fit, with_regressors = TRUE) {
  recipe <- recipe_of(fit, "model frame")
  data <- tryCatch(eval(recipe$call[[1]]$data, environment(recipe$formula)), error = function(error) NULL)
  changed <- function() abort("The fit's data are no longer where its call found them, or have changed.")
  if (is.character(data)) abort("A fit of a file has no model frame. Fit the data frame that read_panel() gives.")
  if (!is.list(data) || !has_sampled_rows(data, recipe, recipe$rows, if (with_regressors) recipe$columns)) changed()
  terms <- stats::terms(fit)
  if (!with_regressors) terms <- stats::terms(stats::reformulate("1", terms[[2]]))
  environment(terms) <- with_shifts(environment(recipe$formula), key_columns(data, recipe$index), recipe, NULL)
  frame <- stats::model.frame(terms, formula_variables(terms, data), na.action = stats::na.pass)
  if (nrow(frame) != recipe$data_rows) changed()
  if (is.data.frame(data)) row.names(frame) <- row.names(data)
  rows <- recipe$rows %||% seq_len(nrow(frame))
  if (!is_fitted_response(fit, frame[[1]][rows])) changed()
  list(data = as.data.frame(data)[rows, , drop = FALSE], frame = frame[rows, , drop = FALSE])
}

is_fitted_response <- function(fit, values) {
  response <- fit_table(fit, "response")[[1]]
  difference <- as.double(without_index(values)) - (fit[["recipe"]]$offset %||% 0)
  isTRUE(all((difference == response)[!is.na(response)]))
}

# For data that the user says were fitted, by whichever of the keys and the response they have.
require_fitted_rows <- function(fit, data) {
  recipe <- fit[["recipe"]]
  response <- if (is.null(recipe)) about_fit(fit)$response else deparse1(stats::terms(fit)[[2]])
  has_keys <- !is.null(recipe) && all(recipe$index %in% c(names(data), names(attr(data, "index"))))
  has_response <- fit$model != "residuals" && response %in% names(data)
  if (has_keys && !has_sampled_rows(data, recipe, NULL) || has_response && !is_fitted_response(fit, data[[response]])) {
    abort("These are not the rows that were fitted, in their order. Give them as newdata for predictions.")
  }
}

# Weights from outside the data go by position, so they do not move with the rows as a column does.
refuse_moved_weights <- function(fit, call, caller) {
  recipe <- fit[["recipe"]]
  outside <- tryCatch(eval(call$weights, caller), error = function(error) NULL)
  is_vector <- is.numeric(outside) && length(outside) == recipe$data_rows && length(unique(outside)) > 1
  data <- if (is_vector) eval(call$data, caller)
  if (!has_other_keys(data, call$index, recipe)) {
    return()
  }
  fitted <- stats::weights(fit)
  now <- weight_column(call$weights, data, caller)[[1]][recipe$rows %||% TRUE]
  if (length(now) == length(fitted) && is_same_column(now[!is.na(fitted)], fitted[!is.na(fitted)])) {
    abort(
      "The weights were given as a vector, and these are not the rows that were fitted, in their order. ",
      "Give weights = again, best as a column."
    )
  }
}

has_other_keys <- function(data, index, recipe) {
  is.list(data) && identical(index, recipe$call[[1]]$index) && !has_sampled_rows(data, recipe, recipe$rows)
}
