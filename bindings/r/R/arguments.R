# A method uses each of its arguments, or refuses it by name.

# modelsummary hands these to every tidy() and glance(), and applies them itself.
table_makers_arguments <- c("coef_rename", "gof_map", "shape")

# print() hands these on to the elements of a list.
print_arguments <- c("digits", "quote", "na.print", "print.gap", "right", "max", "width", "useSource")

# Any but the `.harmless` is an error, unless it is NULL, which asks for nothing.
refuse_arguments <- function(..., .harmless = character()) {
  names <- ...names() %||% character(...length())
  for (place in which(!names %in% c(.harmless, table_makers_arguments))) {
    is_null <- tryCatch(is.null(...elt(place)), error = function(error) FALSE)
    if (!is_null && !is_under_modelsummary()) unused_argument(names[place], .harmless)
  }
}

warn_of_unused <- function(message, remedy = "Leave it out.") {
  signal_warning(list(code = "unused_option", message = message, remedy = remedy))
}

# For arguments that could change only how a result looks.
warn_of_arguments <- function(...) {
  for (name in ...names() %||% character(...length())) {
    warn_of_unused(paste(argument_words(name), "has no effect here."))
  }
}

argument_words <- function(name) {
  if (is.na(name) || !nzchar(name)) "An argument without a name" else paste0("The argument '", name, "'")
}

unused_argument <- function(name, taken) {
  further <- if (length(taken)) paste0(" The further arguments are ", toString(taken), ".")
  abort(argument_words(name), " has no use here.", further)
}

# It sends its caller's arguments both to our methods and to the package that draws the table.
is_under_modelsummary <- function() {
  any(vapply(sys.frames(), function(frame) environmentName(topenv(frame)) == "modelsummary", NA))
}

require_flag <- function(value, name) if (!isTRUE(value) && !isFALSE(value)) abort(name, " must be TRUE or FALSE.")

# The two ends, as columns.
interval_ends <- function(estimate, se, df, level) {
  if (!is.numeric(level) || length(level) != 1 || !isTRUE(level > 0 && level < 1)) {
    abort("The confidence level must be one number between 0 and 1, such as 0.95.")
  }
  margin <- se * stats::qt((1 + level) / 2, df)
  cbind(estimate - margin, estimate + margin)
}

# broom's conf.int and conf.level, for a table whose standard errors and interval are in these `columns`.
with_interval <- function(table, wanted, level, df = Inf, columns = c("std.error", "conf.low", "conf.high")) {
  require_flag(wanted, "conf.int")
  if (!is.null(level)) table[columns[2:3]] <- interval_ends(table$estimate, table[[columns[1]]], df, level)
  if (wanted) table else table[setdiff(names(table), columns[2:3])]
}

naming_arguments <- c("check.names", "make.names", "fix.empty.names", "col.names", "cut.names")

# For as.data.frame(). Other arguments go to tidy().
tidy_frame <- function(x, row.names = NULL, optional = FALSE, ..., # nolint: object_name_linter.
                       stringsAsFactors = FALSE) { # nolint: object_name_linter.
  given <- list(...)
  is_naming <- (names(given) %||% character(length(given))) %in% naming_arguments
  do.call(warn_of_arguments, given[is_naming])
  table <- do.call(function(...) tidy(x, ...), given[!is_naming], quote = TRUE)
  words <- vapply(table, is.character, NA)
  if (isTRUE(stringsAsFactors)) table[words] <- lapply(table[words], factor)
  if (!is.null(row.names)) row.names(table) <- row.names
  table
}
