# What a fit keeps of its caller's variables. The formula's own environment would change later, and be saved whole.

# The recipe with its call, and with a small environment of what the formula, the subset and the data's expression use.
with_call <- function(recipe, call, caller) {
  own <- environment(recipe$formula) %||% caller
  # A saved fit does not take the workspace along, so data that stand there are read again when they are needed.
  is_constant <- function(value) is.function(value) || NROW(value) != recipe$data_rows
  used <- c(
    users_values(recipe$outside, own, is_constant),
    users_values(called_functions(recipe$formula), own, is_constant, "function")
  )
  recipe$constants <- names(Filter(is_constant, used))
  of_call <- c(
    users_values(all.names(call$subset), caller, is_constant),
    users_values(all.names(call$data), caller, function(value) FALSE)
  )
  values <- c(used, of_call)
  top <- topenv(own)
  environment(recipe$formula) <- if (length(values)) list2env(values[!duplicated(names(values))], parent = top) else top
  if (inherits(call$x, "formula")) call$x <- recipe$formula
  recipe$call <- as.expression(list(call))
  recipe
}

# Those of the names that a function's frame has, or that the workspace has and that `is_wanted` picks.
users_values <- function(names, scope, is_wanted, mode = "any") {
  top <- topenv(scope)
  value_of <- function(name, place = scope) {
    is_top <- identical(place, top)
    if (identical(place, emptyenv()) || (is_top && !identical(top, globalenv()))) {
      return(NULL)
    }
    # An argument may be missing.
    value <- tryCatch(get0(name, place, mode, inherits = FALSE), error = function(error) NULL)
    if (is_top) {
      return(if (!is.null(value) && is_wanted(value)) value)
    }
    value %||% value_of(name, parent.env(place))
  }
  Filter(Negate(is.null), lapply(stats::setNames(nm = unique(as.character(names))), value_of))
}

# A changed formula has the fit's variables, and the caller's for its new terms.
scope_for_update <- function(recipe, formula, caller) {
  own <- environment(recipe$formula)
  kept <- if (!is.null(recipe$constants)) intersect(c(recipe$constants, recipe$outside), all.names(formula))
  kept <- intersect(kept, names(own))
  differs <- function(name) {
    mode <- if (name %in% recipe$outside) "any" else "function"
    now <- users_values(name, caller, function(value) TRUE, mode)
    length(now) && !identical(now[[1]], own[[name]])
  }
  for (name in Filter(differs, intersect(kept, recipe$constants))) {
    abort(
      "The formula uses '", name, "', which is not what it was at the fit. ",
      "Call panel_fit() to use it as it is now, or give the new value another name."
    )
  }
  # A vector with a value for each row goes with the data, which are read as they are now.
  kept <- Filter(function(name) name %in% recipe$constants || !exists(name, caller), kept)
  list2env(mget(as.character(kept), own), parent = caller)
}
