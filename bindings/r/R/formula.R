# Formulas and data frames as columns.

key_columns <- function(data, index) {
  if (is.null(index) && inherits(data, "pdata.frame")) {
    return(as.list(attr(data, "index"))[1:2])
  }
  if (!is.character(index) || length(index) != 2) {
    abort("Name the unit and time columns, as in index = c(\"firm\", \"year\").")
  }
  columns <- c(unclass(data), as.list(attr(data, "index")))
  for (name in setdiff(index, names(columns))) unknown_column(name, data)
  columns[index]
}

# A pdata.frame's columns become pseries, so that plm's lag() and diff() work within units.
formula_variables <- function(formula, data) {
  if (inherits(data, "pdata.frame") && requireNamespace("plm", quietly = TRUE)) {
    return(lapply(stats::setNames(nm = names(data)), function(name) data[[name]]))
  }
  shifts <- intersect(setdiff(all.names(formula), all.vars(formula)), c("lag", "lead", "diff"))
  if (length(shifts)) {
    abort(shifts[1], "() does not know the units of a plain data frame. Use dynamic = TRUE, or a pdata.frame.")
  }
  as.list(data)
}

model_frame <- function(formula, data, keys) {
  if (length(formula) != 3 || identical(all.names(formula[[3]])[1], "|")) {
    abort("A formula looks like y ~ x1 + x2, with a response and no instruments.")
  }
  variables <- formula_variables(formula, data)
  for (name in setdiff(all.vars(formula), c(".", names(variables)))) {
    outside <- get0(name, environment(formula))
    if (is.null(outside) || is.function(outside)) unknown_column(name, data)
  }
  tryCatch(
    {
      others <- if ("." %in% all.vars(formula)) variables[setdiff(names(variables), names(keys))]
      terms <- stats::terms(formula, data = others)
      stats::model.frame(terms, variables, na.action = stats::na.pass)
    },
    error = function(error) abort("The formula cannot be used: ", conditionMessage(error), ".")
  )
}

# The response, then the regressors.
formula_columns <- function(frame, terms) {
  faulty <- c(!is.numeric(frame[[1]]) && !is.logical(frame[[1]]), vapply(frame[-1], is_faulty_number, NA))
  if (any(faulty)) {
    return(frame[which(faulty)[1]])
  }
  response <- as.list(frame[1])
  for (offset in attr(terms, "offset")) response[[1]] <- response[[1]] - frame[[offset]]
  labels <- attr(terms, "term.labels")
  if (all(labels %in% names(frame)) && all(vapply(frame[labels], function(x) is.numeric(x) && NCOL(x) == 1, NA))) {
    return(c(response, frame[labels]))
  }
  frame <- droplevels(frame)
  attr(frame, "terms") <- terms
  design <- tryCatch(
    stats::model.matrix(terms, frame),
    error = function(error) abort("The formula cannot be used: ", conditionMessage(error), ".")
  )
  c(response, design_columns(design))
}

design_columns <- function(design) {
  kept <- which(colnames(design) != "(Intercept)")
  stats::setNames(lapply(kept, function(k) as.vector(design[, k])), colnames(design)[kept])
}

subset_rows <- function(expression, data, enclosure, count) {
  chosen <- tryCatch(
    eval(expression, as.list(data), enclosure),
    error = function(error) abort("The subset cannot be used: ", conditionMessage(error), ".")
  )
  if (is.null(chosen)) {
    return(NULL)
  }
  if (is.logical(chosen) && length(chosen) == count) chosen <- which(chosen)
  rows <- if (is.numeric(chosen)) seq_len(count)[chosen] else NA
  if (anyNA(rows)) abort("The subset must be a condition on every row, or row numbers within the data.")
  rows
}
