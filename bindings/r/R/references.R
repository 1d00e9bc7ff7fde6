# A term with a dummy for every level has no reference, unless they are collinear. Then it is the one that was named.

# Those among the regressors' `names` that are a named reference's dummies.
reference_columns <- function(frame, terms, names) {
  expressions <- as.list(attr(terms, "variables"))[-1]
  dummy_of <- function(expression, name) {
    x <- .subset2(frame, name)
    is_named <- any(c("relevel", "Treatment") %in% called_functions(expression)) || "levels" %in% names(expression)
    if (is_named && is.factor(x) && !is.ordered(x) && is.null(attr(x, "contrasts"))) {
      names[grepl(paste0(":", name, levels(x)[1], ":"), paste0(":", names, ":"), fixed = TRUE)]
    }
  }
  unlist(Map(dummy_of, expressions, names(frame)), use.names = FALSE)
}

# Of collinear columns the library leaves out the last, so the references go last if they can be left out.
# `stages` has what formula_columns() gave for each part of the formula, and `fit_with` fits those.
fit_from_references <- function(fit_with, stages) {
  references <- unlist(lapply(stages, attr, "references"))
  if (length(references)) {
    fit <- fit_with(lapply(stages, with_references_last))
    coefficients <- as.list(fit_table(fit, "coefficients"))
    if (anyNA(unlist(coefficients[names(coefficients) %in% references]))) {
      return(fit)
    }
  }
  fit_with(stages)
}

with_references_last <- function(columns) {
  is_reference <- names(columns) %in% attr(columns, "references")
  if (!any(is_reference)) {
    return(columns)
  }
  widths <- vapply(columns[-1], function(x) if (inherits(x, "panel_dummies")) length(x$names) - 1L else 1L, 0L)
  kept <- attributes(columns)
  kept$names <- kept$names[order(is_reference)]
  kept$labels <- kept$labels[order(rep(is_reference[-1], widths))]
  `attributes<-`(columns[order(is_reference)], kept)
}
