# R's vectors as the library's columns.

new_column <- function(name, type, values, labels = NULL) list(name, column_types[[type]], values, labels)

as_column <- function(name, x) {
  if (inherits(x, "panel_dummies")) {
    return(new_column(name, "dummies", x$codes, x$names))
  }
  if (inherits(x, "haven_labelled")) x <- plain_numbers(x)
  if (is.factor(x)) {
    return(new_column(name, factor_type(x), as.integer(x) - 1L, as.character(levels(x))))
  }
  if (inherits(x, "POSIXt")) {
    return(new_column(name, "date", as_days(x)))
  }
  if (!typeof(x) %in% c("logical", "integer", "double", "character") || NCOL(x) != 1) {
    abort("Column '", name, "' must hold one number, text or date for each row.", columns = name)
  }
  if (is.character(x)) {
    return(text_column(name, x))
  }
  number_column(name, x)
}

factor_type <- function(x) {
  if (inherits(x, "panel_labelled")) "labelled" else if (is.ordered(x)) "ordered" else "category"
}

# Codes count from 0, with -1 for NA. An empty output comes as NULL.
text_column <- function(name, x) {
  integers <- function(bytes) .Call(c_raw_to_column, as.raw(bytes), 0, length(bytes) / 4, column_types[["int32"]])
  coded <- lapply(native(c_code_strings, x), integers)
  labels <- unname(.subset(x, coded[[2]] + 1L))
  known <- !is.na(labels)
  codes <- if (all(known)) coded[[1]] else (cumsum(known) * known - 1L)[coded[[1]] + 1L]
  new_column(name, "text", codes, labels[known])
}

# These classes store something other than their values: bits, or codes for missing.
has_coded_values <- function(x) inherits(x, c("integer64", "haven_labelled"))

plain_numbers <- function(x) {
  if (inherits(x, "integer64")) {
    if (!requireNamespace("bit64", quietly = TRUE)) abort("A column of class integer64 needs the bit64 package.")
    return(as.double(x))
  }
  if (!inherits(x, "haven_labelled")) {
    return(x)
  }
  values <- as.vector(unclass(x))
  range <- attr(x, "na_range") %||% c(Inf, -Inf)
  replace(values, values %in% attr(x, "na_values") | (is.numeric(values) & values >= range[1] & values <= range[2]), NA)
}

number_column <- function(name, x) {
  if (inherits(x, "Date")) {
    new_column(name, "date", as.double(unclass(x)))
  } else if (is.double(x)) {
    new_column(name, if (inherits(x, "integer64")) "int64" else "float64", x)
  } else {
    new_column(name, "int32", as.integer(unclass(x)))
  }
}

as_days <- function(x) {
  clock <- as.POSIXlt(x)
  local <- (86400 * as.double(as.Date(clock)) + 3600 * clock$hour + 60 * clock$min + clock$sec) / 86400
  universal <- as.double(as.POSIXct(x)) / 86400
  if (native(c_choose_clock, local, universal)) local else universal
}

# Text that is partly numbers is a numeric column with a fault, which the library reports.
is_faulty_number <- function(x) is.character(x) && !native(c_is_factor, unique(x[!is.na(x)]))

unknown_column <- function(name, data) {
  shown <- c(paste0("'", utils::head(names(data), 40), "'"), if (length(data) > 40) "...")
  abort("Unknown column '", name, "'. The data have: ", toString(shown), ".", columns = name)
}
