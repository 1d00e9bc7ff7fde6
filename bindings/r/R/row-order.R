# Refuses a term that depends on the order of the rows, by evaluating it again with the rows shuffled.

order_free_functions <- c(
  "(", "+", "-", "*", "/", "^", "<", "<=", ">", ">=", "==", "!=", "&", "|", "!", "I", "C", "Treatment", "factor",
  "as.factor", "relevel", "offset", "log", "log2", "log10", "log1p", "exp", "sqrt", "abs", "scale", "poly", "is.na",
  "lag", "lead", "diff"
)

# As a share of a term's largest value. Sums in another order differ by far less.
order_rounding <- 1e-6

# `frame` was made of the `variables`, in an environment from with_shifts().
refuse_row_order <- function(frame, variables, enclosure) {
  expressions <- as.list(attr(attr(frame, "terms"), "variables"))[-1]
  doubtful <- which(!vapply(expressions, function(one) all(called_functions(one) %in% order_free_functions), NA))
  if (!length(doubtful)) {
    return()
  }
  # R's own random numbers are the user's.
  rows <- order(sin(seq_len(nrow(frame))^2))
  for (place in doubtful) {
    again <- shuffled_value(expressions[[place]], variables, enclosure, rows)
    if (!is.null(again) && !is_same_column(take_rows(.subset2(frame, place), rows), again)) {
      abort(
        "The term ", names(frame)[place], " depends on the order of the rows, and does not know the units. ",
        "Use lag(x), lead(x) or diff(x), or add a column."
      )
    }
  }
}

# NULL if that cannot be had.
shuffled_value <- function(expression, variables, enclosure, rows) {
  outside <- setdiff(all.names(expression), c(names(variables), ls(enclosure)))
  others <- Filter(Negate(is.null), lapply(stats::setNames(nm = outside), get0, enclosure))
  has_rows <- vapply(others, function(x) (is.atomic(x) || is.data.frame(x)) && NROW(x) == length(rows), NA)
  if (any(vapply(others[!has_rows], may_hide_rows, NA))) {
    return(NULL)
  }
  used <- c(variables[intersect(names(variables), all.vars(expression))], others[has_rows])
  tryCatch(
    suppressWarnings(eval(expression, lapply(used, take_rows, rows), attr(enclosure, "for_rows")(rows))),
    error = function(error) NULL
  )
}

# A fitted model has rows that cannot be shuffled, and so may a user's function that reads other variables.
may_hide_rows <- function(value) {
  if (!is.function(value)) {
    return(is.recursive(value))
  }
  if (is.primitive(value) || isNamespace(environment(value))) {
    return(FALSE)
  }
  names <- setdiff(all.names(body(value)), names(formals(value)))
  is_data <- function(x) if (is.function(x)) identical(environment(x), environment(value)) else length(x) > 1
  any(vapply(lapply(names, get0, environment(value)), is_data, NA))
}

take_rows <- function(x, rows) if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]

is_same_column <- function(first, second) {
  if (!is.numeric(first) || !is.numeric(second)) {
    return(identical(as.character(first), as.character(second)))
  }
  first <- as.double(first)
  second <- as.double(second)
  allowed <- order_rounding * max(0, abs(first[is.finite(first)]))
  identical(is.na(first), is.na(second)) && !any(abs(first - second) > allowed, na.rm = TRUE)
}
