# factor() and C(), as a formula finds them unless the user has functions of these names.

factor_functions <- function(parent) {
  is_usual <- function(name, usual) identical(get0(name, parent, mode = "function", ifnotfound = usual), usual)
  c(if (is_usual("factor", factor)) list(factor = quick_factor), if (is_usual("C", stats::C)) list(C = categorical))
}

# base's factor() writes every row as text, where the distinct values would do.
quick_factor <- function(x = character(), ...) {
  if (...length() || !is.numeric(x) || !is.null(attributes(x))) {
    return(factor(x, ...))
  }
  distinct <- unique(x)
  factor(distinct)[match(x, distinct)]
}

# stats' C() takes only a factor. This one takes any column, and Treatment("b") for the reference level, as in Python.
categorical <- function(object, contr, ...) {
  if (!is.factor(object)) object <- quick_factor(object)
  if (nargs() == 1) {
    return(object)
  }
  call <- match.call()
  if (is.call(call$contr) && identical(call$contr[[1]], quote(Treatment)) && !...length()) {
    treatment <- function(reference = levels(object)[1]) with_reference(object, reference)
    return(eval(call$contr, list(Treatment = treatment), parent.frame()))
  }
  call[[1]] <- stats::C
  call$object <- object
  eval(call, parent.frame())
}

with_reference <- function(x, reference) {
  reference <- as.character(reference)
  if (length(reference) != 1 || !reference %in% levels(x)) {
    abort("The reference level '", toString(reference), "' is not among ", toString(levels(x), width = 200), ".")
  }
  factor(as.character(x), union(reference, levels(x)))
}
