#' Fitted values, predictions and the estimated effects
#'
#' `fitted()` gives a value for each row of the data, in their order, with `NA` where a row was left out. It includes
#' the effects, and is named by the row. The `"fd"` model gives changes, and the `"random"` model leaves out the units'
#' random effects.
#'
#' `predict()` does the same for new rows. Factors keep the fitted levels, and `scale()`, `poly()` and splines their
#' parameters; a term that would depend on the other new rows is refused. A lag looks among the new rows. A row that
#' the fit cannot predict, as with an unseen unit, period or level, gets `NA` and a warning.
#'
#' `panel_fixed_effects()` gives the estimated effects, and so does `fixef()` from nlme, plm or fixest. The first effect
#' has the level, and each later one is 0 in its first group. A warning says if the data leave more than that free.
#'
#' `augment()` adds the columns `.fitted` and `.resid` to the data, or `.fitted` to `newdata`.
#'
#' @param object,x A `panel_fit`.
#' @param newdata A data frame with the formula's variables, and the unit and the time if effects or lags need them.
#' @param type Only `"response"`.
#' @param data The rows that were fitted, in their order. By default they are read again from the fit's call.
#' @param ... Refused. Predictions have no intervals.
#' @return A vector; for the effects, a list of named vectors, with slopes under names such as `firm[[year]]`.
#' @examples
#' grunfeld <- panel_grunfeld()
#' fit <- panel_fit(inv ~ value + capital | firm + year, grunfeld, index = c("firm", "year"))
#' head(fitted(fit))
#' predict(fit, transform(grunfeld[1:3, ], value = 2 * value))
#' panel_fixed_effects(fit)$firm
#' head(augment(fit))
#' @importFrom stats predict fitted
#' @export
predict.panel_fit <- function(object, newdata = NULL, type = "response", ...) {
  refuse_arguments(...)
  if (!identical(type, "response")) abort("The argument 'type' can only be \"response\".")
  if (is.null(newdata)) {
    return(stats::fitted(object))
  }
  recipe <- recipe_of(object, "predictions for new rows")
  if (!is.list(newdata) || !length(newdata)) abort("newdata must be a data frame.")
  count <- NROW(.subset2(newdata, 1))
  if (count == 0) {
    return(numeric())
  }
  given <- c(unclass(newdata), as.list(attr(newdata, "index")))
  absent <- stats::setNames(list(rep(NA_real_, count)), "")
  keys <- do.call(c, lapply(recipe$index, function(name) if (is.null(given[[name]])) absent else given[name]))
  keys[[1]] <- shown_labels(keys[[1]])
  enclosure <- new_shifts(object, recipe, keys)
  frames <- lapply(recipe$stages, new_frame, recipe, newdata, enclosure, object$dynamic)
  earlier <- options(contrasts = recipe$contrasts)
  on.exit(options(earlier))
  regressors <- do.call(c, unname(lapply(frames, function(frame) term_columns(frame, attr(frame, "terms")))))
  offset <- offset_in(frames[[1]], attr(frames[[1]], "terms"))
  response <- if (object$dynamic) stats::setNames(list(frames[[1]][[1]] - (offset %||% 0)), "response") else absent
  groups <- intersect(as.character(about_fit(object)$groups), names(given))
  named <- c(given[intersect(recipe$effect_columns, names(given))], lapply(given[groups], shown_labels))
  packed <- packed_columns(c(keys, response, regressors), list(effect_columns = named[!duplicated(names(named))]))
  values <- native_table(c_predict, stored(object), packed$own, packed$others, as_settings(recipe["dates"]))[[1]]
  stats::setNames(with_offset(values, offset, object), if (is.data.frame(newdata)) row.names(newdata))
}

#' @rdname predict.panel_fit
#' @export
fitted.panel_fit <- function(object, ...) {
  refuse_arguments(...)
  by_row(with_offset(fit_table(object, "fitted")[[1]], object[["recipe"]]$offset, object), object)
}

# A value for each row that was given to the fit, named as lm() names it.
by_row <- function(values, fit) {
  recipe <- fit[["recipe"]]
  rows <- recipe$rows %||% seq_along(values)
  stats::setNames(values, recipe$row_names[rows] %||% rows)
}

# The library was given the response less the offset.
with_offset <- function(values, offset, fit) {
  if (!is.null(offset) && fit$model == "fd") {
    abort("The fd model has no fitted values with an offset. Take the offset from the response instead.")
  }
  values + as.vector(offset %||% 0)
}

# As with_shifts(), but by the fit's periods. Its for_copies makes one for several copies of the rows.
new_shifts <- function(fit, recipe, keys, copies = 1) {
  count <- length(keys[[1]])
  earlier <- function(k) {
    packed <- unname(Map(as_column, names(keys), keys))[c(1, 2, 2)]
    bytes <- native(c_lag_new_rows, stored(fit), packed, as_settings(list(lag = k, dates = recipe$dates)))[[1]]
    rows <- .Call(c_raw_to_column, bytes, 0, count, column_types[["int32"]])
    rep(ifelse(rows < 0, NA, rows + 1L), copies) + rep(count * (seq_len(copies) - 1), each = count)
  }
  enclosure <- with_shifts(environment(recipe$formula), lapply(keys, rep, copies), recipe, NULL)
  assign("earlier", earlier, environment(enclosure$lag))
  structure(enclosure, for_copies = function(copies) new_shifts(fit, recipe, keys, copies))
}

new_frame <- function(stage, recipe, newdata, enclosure, with_response) {
  terms <- stage_terms(stage, enclosure)
  if (!with_response) terms <- stats::delete.response(terms)
  attr(terms, "predvars")[-1] <- lapply(attr(terms, "predvars")[-1], without_coding, enclosure)
  # Any other name is a constant or a function of the formula's environment, whatever columns the new rows have.
  has_rows <- function(name) name %in% recipe$columns || NROW(get0(name, enclosure)) == recipe$data_rows
  needed <- Filter(has_rows, all.vars(terms))
  for (name in setdiff(needed, names(newdata))) unknown_column(name, newdata)
  variables <- formula_variables(terms, newdata)[needed]
  in_calls <- unlist(lapply(Filter(is.call, as.list(attr(terms, "predvars"))[-1]), all.vars))
  for (name in intersect(needed, in_calls)) variables[[name]] <- coded_as_fitted(variables[[name]], name, recipe)
  frame <- tryCatch(
    stats::model.frame(terms, variables, na.action = stats::na.pass),
    error = function(error) {
      if (inherits(error, "panel_error")) stop(error)
      abort("The formula cannot be used on the new rows: ", conditionMessage(error), ".")
    }
  )
  refuse_other_rows(frame, variables, enclosure)
  for (name in intersect(names(stage$factors), names(frame))) {
    frame[[name]] <- with_fitted_levels(frame[[name]], stage$factors[[name]], name)
  }
  for (name in setdiff(names(Filter(function(x) is.character(x) || is.factor(x), frame)), names(stage$factors))) {
    abort("Column '", name, "' must be numeric, as it was in the fit.", columns = name)
  }
  frame
}

# A term such as as.numeric(f) reads a factor's codes, which depend on the levels that the new rows have.
coded_as_fitted <- function(x, name, recipe) {
  fitted <- recipe$factor_columns[[name]]
  if (is.null(fitted)) {
    return(if (is.factor(x) && name %in% recipe$columns) as.character(x) else x)
  }
  if (is.factor(x) && identical(levels(x), levels(fitted))) x else with_fitted_levels(x, fitted, name)
}

# The fitted levels and contrasts are put back later, and the new rows may lack the reference level.
without_coding <- function(expression, enclosure) {
  is_ours <- is.call(expression) && identical(expression[[1]], quote(C)) && identical(enclosure$C, categorical)
  is_coding <- is_ours || (is.call(expression) && identical(expression[[1]], quote(relevel)))
  if (is_coding && !nzchar(names(expression)[2] %||% "")) expression[[2]] else expression
}

# `fitted` is a factor of no rows.
with_fitted_levels <- function(x, fitted, name) {
  # Equal numbers are written differently as integers and as doubles: 100000 and 1e+05.
  codes <- if (is.numeric(x)) match(x, suppressWarnings(as.numeric(levels(fitted))), incomparables = NA)
  codes <- ifelse(is.na(codes %||% rep(NA, length(x))), match(as.character(x), levels(fitted)), codes)
  unseen <- as.character(x)[is.na(codes) & !is.na(x)]
  if (length(unseen)) {
    rows <- paste(length(unseen), if (length(unseen) == 1) "row" else "rows")
    signal_warning(list(
      code = "unseen_groups",
      message = paste0("No prediction for ", rows, " whose '", name, "' the fit has no estimate for."),
      remedy = paste0("It is ", toString(unique(unseen), width = 100), ".")
    ))
  }
  `attributes<-`(as.integer(codes), attributes(fitted)[setdiff(names(attributes(fitted)), "names")])
}

# A term such as I(x - mean(x)) gives other values with further rows below, and so would not mean what was fitted.
refuse_other_rows <- function(frame, variables, enclosure) {
  expressions <- as.list(attr(attr(frame, "terms"), "predvars"))[-1]
  by_row <- setdiff(order_free_functions, c("scale", "poly"))
  for (place in which(!vapply(expressions, function(one) all(called_functions(one) %in% by_row), NA))) {
    used <- variables[intersect(names(variables), all.vars(expressions[[place]]))]
    agrees <- function(longer) {
      value <- suppressWarnings(eval(expressions[[place]], longer, attr(enclosure, "for_copies")(3)))
      is_same_column(without_index(.subset2(frame, place)), take_rows(value, seq_len(nrow(frame))))
    }
    # The further rows may lie outside what the term accepts.
    found <- vapply(longer_rows(used, nrow(frame)), function(one) tryCatch(agrees(one), error = function(error) NA), NA)
    if (all(is.na(found)) || !all(found, na.rm = TRUE)) {
      abort(
        "The term ", names(frame)[place], " depends on all the rows, so new rows would not get the values that were ",
        "fitted. Use scale(x) or poly(x, 2) as a whole term, which keeps the fitted rows' figures, or add a column."
      )
    }
  }
}

# With two more copies of the rows, in which one column is far higher or lower, or with the first row repeated.
longer_rows <- function(variables, count) {
  variables <- lapply(variables, without_index)
  copies <- lapply(variables, take_rows, rep(seq_len(count), 3))
  is_copy <- rep(c(FALSE, TRUE, TRUE), each = count)
  moved <- function(name, sign) {
    x <- copies[[name]]
    distance <- if (is.numeric(x)) sign * (1 + 3 * max(0, abs(x), na.rm = TRUE))
    replace(copies, name, list(if (is.numeric(x)) x + is_copy * distance else ifelse(is_copy, "", x)))
  }
  names <- names(Filter(function(x) is.numeric(x) || is.character(x), variables))
  repeated <- lapply(variables, take_rows, c(seq_len(count), rep(1, 2 * count)))
  c(list(repeated), lapply(names, moved, 1), lapply(names, moved, -1))
}

#' @rdname predict.panel_fit
#' @export
panel_fixed_effects <- function(x) {
  table <- fit_table(x, "effects")
  factors <- stats::setNames(as.list(table)[-(1:2)], substring(names(table)[-(1:2)], nchar("by ") + 1))
  lapply(stats::setNames(nm = unique(table[[1]])), function(effect) {
    rows <- which(table[[1]] == effect)
    own <- Filter(function(labels) !is.na(labels[1]), lapply(factors, `[`, rows))
    places <- vapply(paste0("^", names(own)), regexpr, 0, paste0("^", effect), fixed = TRUE)
    stats::setNames(table[[2]][rows], do.call(paste, c(unname(lapply(own[order(places)], unit_text)), sep = "_")))
  })
}

#' @exportS3Method nlme::fixef
fixef.panel_fit <- function(object, ...) { # nolint: object_name_linter.
  refuse_arguments(...)
  panel_fixed_effects(object)
}

#' @importFrom generics augment
#' @export
generics::augment

#' @rdname predict.panel_fit
#' @export
augment.panel_fit <- function(x, data = NULL, newdata = NULL, ...) {
  refuse_arguments(...)
  if (!is.null(newdata)) {
    if (!is.null(data)) abort("Give data or newdata, and not both.")
    newdata$.fitted <- unname(stats::predict(x, newdata))
    return(newdata)
  }
  is_given <- !is.null(data)
  data <- data %||% frame_again(x)$data
  fitted <- unname(stats::fitted(x))
  if (NROW(data) != length(fitted)) {
    abort("The data have ", NROW(data), " rows, but the fit was given ", length(fitted), ".")
  }
  if (is_given) require_fitted_rows(x, data)
  data$.fitted <- fitted
  data$.resid <- stats::residuals(x)
  data
}
