# lag, lead and diff by the panel's own periods, whatever packages are attached.

# An environment in which a formula finds them, even as dplyr::lag. Its for_rows makes one for rows in another order.
with_shifts <- function(parent, keys, settings, lines) {
  made <- new.env()
  earlier <- function(k) {
    made$shifts <- union(made$shifts, k)
    packed <- Map(as_column, names(keys), keys)[c(1, 2, 2)]
    options <- as_settings(list(lag = k, dates = settings$dates, periods = settings$periods))
    bytes <- native(c_lag_rows, packed, lines, if (is.null(lines)) "row" else "line", options)[[1]]
    rows <- .Call(c_raw_to_column, bytes, 0, length(keys[[1]]), column_types[["int32"]])
    ifelse(rows < 0, NA, rows + 1L)
  }
  lag <- function(x, k = n, n = 1, ...) {
    if (...length() || !is.numeric(k) || NCOL(x) != 1 || length(x) != length(keys[[1]])) {
      abort("lag, lead and diff take a column and a number of periods, as in lag(x, 2).")
    }
    x <- without_index(x)
    if (length(k) == 1) x[earlier(k)] else structure(sapply(k, function(one) x[earlier(one)]), dimnames = list(NULL, k))
  }
  shifts <- list(
    lag = lag,
    lead = function(x, k = n, n = 1, ...) lag(x, -k, ...),
    diff = function(x, k = lag, lag = 1, ...) without_index(x) - shifts$lag(x, k, ...)
  )
  qualified <- function(package, name) {
    name <- as.character(substitute(name))
    shifts[[name]] %||% getExportedValue(as.character(substitute(package)), name)
  }
  structure(
    list2env(c(shifts, factor_functions(parent), `::` = qualified, `:::` = qualified), parent = parent),
    unit = names(keys)[1], made = made,
    for_rows = function(rows) with_shifts(parent, lapply(keys, `[`, rows), settings, lines[rows])
  )
}

without_index <- function(x) {
  if (!inherits(x, "pseries")) {
    return(x)
  }
  attributes(x) <- attributes(x)[setdiff(names(attributes(x)), c("index", "names"))]
  if (inherits(x, c("factor", "Date", "POSIXt"))) structure(x, class = setdiff(class(x), "pseries")) else unclass(x)
}

refuse_blind_shifts <- function(formula, data) {
  # In a model's formula, refuse_row_order() sees whether these stay within a unit.
  running <- if (!inherits(formula, "formula")) c("cumsum", "cumprod", "cummax", "cummin", "cummean")
  # collapse's operators do follow a pdata.frame's index.
  indexed <- if (!inherits(data, "pdata.frame")) c("flag", "fdiff", "fgrowth", "L", "D", "G")
  for (name in intersect(called_functions(formula), c("shift", "Lag", "embed", running, indexed))) {
    abort(name, "() does not know the units. Use lag(x), lead(x) or diff(x), or add a column.")
  }
}

# Outside a formula, lag() is that of stats or dplyr: it moves nothing, or reaches into the unit above.
shifts_outside <- function(expression) intersect(called_functions(expression), c("lag", "lead", "diff", "shift", "Lag"))

refuse_shifts_in <- function(role, expression) {
  for (name in shifts_outside(expression)) {
    abort(name, "() does not know the units in the ", role, ". Add a column, and use that.")
  }
}

# A subset such as c(FALSE, diff(year) == 1) is right for sorted rows.
warn_of_shifts_in_subset <- function(expression) {
  for (name in shifts_outside(expression)) {
    signal_warning(list(
      code = "row_order",
      message = paste0(
        name, "() does not know the units in the subset. There, lag() of stats moves nothing, and other shifts reach ",
        "into the unit above."
      ),
      remedy = "Check the rows that it picks, or add a column and use that."
    ))
  }
}

called_functions <- function(expression) {
  if (is.call(expression)) {
    c(rev(all.names(expression[[1]]))[1], unlist(lapply(as.list(expression)[-1], called_functions)))
  }
}
