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
    expression <- expressions[[place]]
    outside <- outside_values(expression, variables, enclosure)
    again <- shuffled_value(expression, variables, outside, enclosure, rows)
    if (is.null(again) || is_same_column(take_rows(.subset2(frame, place), rows), again)) next
    message <- paste("The term", names(frame)[place], "depends on the order of the rows")
    if (!may_suit_order(expression, variables, outside, attr(enclosure, "unit"))) {
      abort(message, ", and does not know the units. Use lag(x), lead(x) or diff(x), or add a column.")
    }
    signal_warning(
      list(code = "row_order", message = paste0(message, "."), remedy = "Check that they are sorted as it needs.")
    )
  }
}

# What a term takes from the user's own variables and functions.
outside_values <- function(expression, variables, enclosure) {
  outside <- setdiff(all.names(expression), c(names(variables), ls(enclosure)))
  Filter(Negate(is.null), lapply(stats::setNames(nm = outside), get0, enclosure))
}

# It knows the units, or has a vector that the user has lined up with the rows.
may_suit_order <- function(expression, variables, outside, unit) {
  has_vector <- any(vapply(outside, function(x) is.atomic(x) && length(x) > 1, NA))
  any(unit %in% c(all.names(expression), as.character(unlist(leaves_of(expression))))) || has_vector ||
    any(c("rep", "rep_len", "gl") %in% called_functions(expression))
}

leaves_of <- function(expression) {
  if (is.call(expression)) lapply(as.list(expression)[-1], leaves_of) else if (is.character(expression)) expression
}

# NULL if that cannot be had. A term with nothing to shuffle is a vector like any that the user passes.
shuffled_value <- function(expression, variables, outside, enclosure, rows) {
  has_rows <- vapply(outside, function(x) (is.atomic(x) || is.data.frame(x)) && NROW(x) == length(rows), NA)
  used <- c(variables[intersect(names(variables), all.vars(expression))], outside[has_rows])
  if (!length(used) || any(vapply(outside[!has_rows], may_hide_rows, NA))) {
    return(NULL)
  }
  seed <- globalenv()$.Random.seed
  value <- tryCatch(
    suppressWarnings(eval(expression, lapply(used, take_rows, rows), attr(enclosure, "for_rows")(rows))),
    error = function(error) NULL
  )
  if (identical(seed, globalenv()$.Random.seed)) {
    return(value)
  }
  # A second draw differs anyway, and must not use up the user's random numbers.
  if (!is.null(seed)) list2env(list(.Random.seed = seed), globalenv())
  NULL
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
