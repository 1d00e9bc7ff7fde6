# haven's value labels in a data frame. The library's reader is shown the codes, and treats them as a Stata file's.

value_labels <- function(x) {
  labels <- if (inherits(x, "haven_labelled") && !is.character(unclass(x))) attr(x, "labels", exact = TRUE)
  labels[is.finite(labels) & nzchar(names(labels))]
}

# Reads a table of one row for each code.
read_codes <- function(name, codes, labels, ...) {
  header <- paste0("(row),\"", gsub("\"", "\"\"", enc2utf8(name), fixed = TRUE), "\"")
  text <- paste0(c(header, paste0(seq_along(codes), ",", exact_text(as.double(codes)))), "\n", collapse = "")
  given <- paste0("column2:", exact_text(as.double(labels)), "=", enc2utf8(names(labels)))
  settings <- as_settings(list(header = 1, delimiter = ",", decimal = ".", labels = given, ...))
  native_table(c_read_csv, charToRaw(text), settings)[[1]]
}

# A factor whose order the units keep, with the code of each level.
labelled_ids <- function(places, labels, codes) {
  structure(places, levels = labels, codes = codes, class = c("panel_labelled", "factor"))
}

# A file's labelled units as haven reads them, so that a formula or a subset sees the codes.
as_codes <- function(x) {
  if (!inherits(x, "panel_labelled")) {
    return(x)
  }
  codes <- attr(x, "codes")
  structure(codes[as.integer(x)], labels = stats::setNames(codes, levels(x)), class = "haven_labelled")
}

# An id as its labels, in the order of the codes.
shown_labels <- function(x) {
  labels <- value_labels(x)
  values <- if (length(labels)) plain_numbers(x)
  codes <- sort(unique(values))
  if (!any(codes %in% labels)) {
    return(x)
  }
  labelled_ids(match(values, codes), read_codes("id", codes, labels, text = "id", columns = "id"), codes)
}

# The reader warns of a column whose codes the formula takes for amounts.
warn_of_codes <- function(frames, data) {
  formulas <- lapply(frames, function(frame) stats::formula(attr(frame, "terms")))
  labelled <- function(name) length(value_labels(.subset2(data, name))) > 0
  for (name in Filter(labelled, intersect(unlist(lapply(formulas, all.vars)), names(data)))) {
    sides <- vapply(formulas, function(formula) deparse1(formula[[length(formula)]], backtick = TRUE), "")
    terms <- paste(deparse1(formulas[[1]][[2]]), "~", paste(sides, collapse = " + "))
    labels <- value_labels(.subset2(data, name))
    codes <- unique(plain_numbers(.subset2(data, name)))
    codes <- codes[is.finite(codes)]
    # An amount may have millions of values, and a few stand for the rest.
    codes <- c(intersect(codes, labels), utils::head(setdiff(codes, labels), 10))
    if (length(codes)) read_codes(name, codes, labels, optional = name, terms = terms)
  }
}

# The reader warns if the time's codes are not ordered and spaced as their labels are. `time` is a list of one column.
warn_of_period_codes <- function(time, dates) {
  labels <- value_labels(time[[1]])
  codes <- if (length(labels)) intersect(plain_numbers(time[[1]]), labels)
  if (length(codes)) read_codes(names(time), codes, labels, time = names(time), columns = names(time), dates = dates)
}

# A function that gives a column's value labels by its name. A file's columns come without theirs, but for the unit.
label_finder <- function(data, path, reading) {
  function(name) {
    labels <- value_labels(.subset2(data, name))
    if (length(labels) || is.null(path) || identical(path, "-")) {
      return(labels)
    }
    options <- c(list(path, columns = name, unit = name), reading[setdiff(names(reading), c("columns", "where"))])
    ids <- tryCatch(suppressWarnings(do.call(read_panel, options))[[name]], panel_error = function(error) NULL)
    value_labels(as_codes(ids))
  }
}
