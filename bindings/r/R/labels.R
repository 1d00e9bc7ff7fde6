# haven's value labels in a data frame, by the rules that the library has for a Stata file.

value_labels <- function(x) {
  labels <- if (inherits(x, "haven_labelled") && !is.character(unclass(x))) attr(x, "labels", exact = TRUE)
  labels[!is.na(labels) & nzchar(names(labels))]
}

# An id as its labels. Two codes never look alike, since two firms may share a name.
shown_labels <- function(x) {
  labels <- value_labels(x)
  if (!length(labels)) {
    return(x)
  }
  values <- plain_numbers(x)
  codes <- sort(unique(values))
  if (!any(codes %in% labels)) {
    return(x)
  }
  numbers <- exact_text(as.double(codes))
  text <- ifelse(codes %in% labels, names(labels)[match(codes, labels)], numbers)
  shared <- text %in% names(labels)[duplicated(names(labels))] | (!codes %in% labels & text %in% names(labels))
  ifelse(shared, paste0(text, " (", numbers, ")"), text)[match(values, codes)]
}

# A model frame has a column under its own name only if a term uses it as it is.
warn_of_codes <- function(frames, data) {
  for (name in intersect(unlist(lapply(frames, function(frame) names(frame)[-1])), names(data))) {
    labels <- value_labels(.subset2(data, name))
    codes <- if (length(labels)) sort(unique(plain_numbers(.subset2(data, name))))
    used <- sort(labels[labels %in% codes])
    if (length(used) && (length(codes) > 2 || diff(range(codes)) > 1)) {
      signal_warning(codes_warning(name, used, length(used) == length(codes)))
    }
  }
}

codes_warning <- function(name, used, is_category) {
  examples <- toString(utils::head(paste0(used, " is '", names(used), "'"), 3))
  if (is_category) {
    return(list(
      code = "labelled_codes",
      message = sprintf("Column '%s' holds codes with labels (%s), and gets one slope for the codes.", name, examples),
      remedy = sprintf("For a dummy for each label, write C(%s) in the formula.", name)
    ))
  }
  list(
    code = "labelled_values",
    message = sprintf("Column '%s' has labelled values, which were taken as numbers (%s).", name, examples),
    remedy = sprintf("If one means missing, set it to NA; for dummies, write C(%s).", name)
  )
}
