# R's vectors as the library's columns.

new_column <- function(name, type, values, labels = NULL) list(name, column_types[[type]], values, labels)

as_column <- function(name, x) {
  if (is.factor(x)) {
    return(new_column(name, if (is.ordered(x)) "ordered" else "category", as.integer(x) - 1L, as.character(levels(x))))
  }
  if (inherits(x, "POSIXt")) {
    return(new_column(name, "date", as_days(x)))
  }
  if (!typeof(x) %in% c("logical", "integer", "double", "character") || NCOL(x) != 1) {
    abort("Column '", name, "' must hold one number, text or date for each row.")
  }
  if (is.character(x)) {
    labels <- unique(as.vector(x))
    labels <- labels[!is.na(labels)]
    return(new_column(name, "text", match(x, labels) - 1L, labels))
  }
  number_column(name, x)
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

# Local midnights are dates; other times are instants, and local clocks repeat an hour each year.
as_days <- function(x) {
  local <- as.POSIXlt(x)
  midnights <- all(local$hour + local$min + local$sec == 0, na.rm = TRUE)
  if (midnights) as.double(as.Date(local)) else as.double(as.POSIXct(x)) / 86400
}

# Text that is partly numbers is a numeric column with a fault, which the library reports.
is_faulty_number <- function(x) is.character(x) && !native(c_is_factor, unique(x[!is.na(x)]))

unknown_column <- function(name, data) {
  shown <- names(data)[seq_len(min(40, length(data)))]
  abort("Unknown column '", name, "'. The data have: ", paste0("'", shown, "'", collapse = ", "), ".")
}
