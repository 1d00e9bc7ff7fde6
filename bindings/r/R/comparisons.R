# R compares text with numbers as text, and says nothing: no code equals its label, and "010" < 9.

comparing_functions <- c("==", "!=", "<", "<=", ">", ">=", "%in%", "match", "is.element")

# These leave a column's values as they are.
passing_functions <- c("(", "I", "lag", "lead", "factor", "as.factor", "as.character")

# These are safe to evaluate once more.
plain_functions <- c("(", "c", ":", "-", "+", "$", "[", "[[", "paste", "paste0", "sprintf", "seq")

# The expression with codes for a labelled column's labels, and with numbers for ids that are compared with numbers.
# `labels_of` gives the value labels of a column by its name.
as_meant <- function(expression, data, enclosure, labels_of) {
  if (!is.call(expression)) {
    return(expression)
  }
  for (place in which(vapply(as.list(expression), is.call, NA))) {
    expression[[place]] <- as_meant(expression[[place]], data, enclosure, labels_of)
  }
  if (length(expression) < 3 || !is.name(expression[[1]])) {
    return(expression)
  }
  expression <- with_coded_reference(expression, data, enclosure, labels_of)
  for (sides in if (is_call_of(expression, comparing_functions)) list(2:3, 3:2)) {
    column <- expression[[sides[1]]]
    expression[sides[2]] <- list(with_codes(expression[[sides[2]]], column, data, enclosure, labels_of))
    expression <- with_numeric_ids(expression, sides, data, enclosure)
  }
  expression
}

with_coded_reference <- function(expression, data, enclosure, labels_of) {
  switch(as.character(expression[[1]]),
    relevel = expression[[3]] <- with_codes(expression[[3]], expression[[2]], data, enclosure, labels_of),
    C = if (is_call_of(expression[[3]], "Treatment") && length(expression[[3]]) == 2) {
      expression[[3]][[2]] <- with_codes(expression[[3]][[2]], expression[[2]], data, enclosure, labels_of)
    }
  )
  expression
}

is_call_of <- function(expression, names) {
  is.call(expression) && is.name(expression[[1]]) && as.character(expression[[1]]) %in% names
}

# NULL unless the expression has the values of one column.
column_in <- function(expression, data) {
  while (is_call_of(expression, passing_functions) && length(expression) > 1) {
    # With further arguments, a factor has labels of its own.
    if (is_call_of(expression, "factor") && length(expression) > 2) break
    expression <- expression[[2]]
  }
  if (is.name(expression) && as.character(expression) %in% names(data)) as.character(expression)
}

# NULL unless it is a constant, or one of the caller's variables.
outside_value <- function(expression, data, enclosure) {
  if (!any(all.vars(expression) %in% names(data)) && all(called_functions(expression) %in% plain_functions)) {
    tryCatch(eval(expression, enclosure), error = function(error) NULL)
  }
}

with_codes <- function(other, column, data, enclosure, labels_of) {
  name <- column_in(column, data)
  text <- if (!is.null(name) && is.numeric(.subset2(data, name))) outside_value(other, data, enclosure)
  if (!is.character(text) && !is.factor(text)) {
    return(other)
  }
  text <- as.character(text)
  numbers <- suppressWarnings(as.numeric(text))
  labels <- labels_of(name)
  unknown <- text[is.na(numbers) & !is.na(text) & !text %in% names(labels)]
  if (length(unknown)) {
    known <- if (length(labels)) paste0(" Its labels are ", toString(names(labels), width = 200), ".")
    signal_warning(list(
      code = "unmatched_condition",
      message = paste0("Column '", name, "' holds numbers, and none is labelled '", unknown[1], "'.", known),
      remedy = "Compare it with a number."
    ))
  }
  for (label in intersect(text, names(labels)[duplicated(names(labels))])) {
    abort("Several codes of column '", name, "' are labelled '", label, "'. Compare it with a code.")
  }
  is_label <- text %in% names(labels)
  if (!any(is_label)) {
    return(other)
  }
  numbers[is_label] <- labels[text[is_label]]
  numbers[!text %in% unknown]
}

with_numeric_ids <- function(comparison, sides, data, enclosure) {
  name <- column_in(comparison[[sides[1]]], data)
  ids <- if (!is.null(name) && is.character(.subset2(data, name))) unique(as.character(.subset2(data, name)))
  bound <- if (length(ids)) outside_value(comparison[[sides[2]]], data, enclosure)
  if (!is.numeric(bound)) {
    return(comparison)
  }
  numbers <- suppressWarnings(as.numeric(ids))
  compared <- function(x) {
    operands <- list(x[!is.na(numbers)], bound)[sides - 1]
    suppressWarnings(do.call(as.character(comparison[[1]]), operands))
  }
  if (identical(compared(ids), compared(numbers))) {
    return(comparison)
  }
  if (anyNA(numbers[!is.na(ids)])) {
    abort("Column '", name, "' is text, so ", deparse1(comparison), " would compare spellings. Compare it with text.")
  }
  comparison[[sides[1]]] <- call("as.numeric", call("as.character", comparison[[sides[1]]]))
  if (is.name(comparison[[sides[1]]][[2]][[2]])) comparison[[sides[1]]][[2]] <- as.name(name)
  comparison
}

# A term's name must say what was fitted, and new rows may have no labels. So a formula is not rewritten.
refuse_misread_terms <- function(formula, data, labels_of) {
  terms <- tryCatch(stats::terms(formula, allowDotAsName = TRUE), error = function(error) NULL)
  for (variable in as.list(attr(terms, "variables"))[-1]) {
    meant <- as_meant(variable, data, environment(formula), labels_of)
    if (!identical(deparse1(meant), deparse1(variable))) {
      abort(
        "The term ", deparse1(variable), " mixes text and numbers: a labelled column holds its codes, and ids such ",
        "as 001 are text. Write ", deparse1(meant, control = "digits17"), "."
      )
    }
  }
}
