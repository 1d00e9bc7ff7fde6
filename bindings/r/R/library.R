#' The tests, and the library's state
#'
#' `panel_catalogue()` lists each test's hypotheses, assumptions, reference and options. `panel_info()` gives the
#' version, the vector kernel in use and the number of threads. `panel_set_threads()` sets that number for the
#' whole process; results do not depend on it.
#'
#' @return A data frame, a list, and nothing.
#' @examples
#' panel_catalogue()[c("id", "name")]
#' panel_info()$kernel
#' panel_set_threads(2)
#' @export
panel_catalogue <- function() {
  entries <- lapply(parse_json(native_text(c_catalogue))$catalogue, function(entry) {
    entry$measured_on <- paste(vapply(entry$measured_on, describe_fits, ""), collapse = "; ")
    lapply(entry, function(field) if (is.list(field)) paste(field, collapse = " ") else field)
  })
  as_frame(entries, entries[[1]])
}

describe_fits <- function(fits) paste(c(fits$models, sprintf("+%s", fits$traits)), collapse = " ")

#' @rdname panel_catalogue
#' @export
panel_info <- function() lapply(parse_json(native_text(c_info)), unlist)

#' @rdname panel_catalogue
#' @param threads From 1 to 1024.
#' @export
panel_set_threads <- function(threads) {
  if (!is_count(threads)) abort("The number of threads must be a whole number from 1.")
  native(c_set_threads, threads)
  invisible()
}

is_count <- function(x) is.numeric(x) && length(x) == 1 && isTRUE(x >= 1 && x <= .Machine$integer.max && x == round(x))
