# The effects of other packages' models, absorbed or as dummies. `value` takes an expression to its column in the
# residuals' rows, or to NULL if it cannot be evaluated.

# For each combination of the factors, the slopes or else an intercept. Both are named lists of columns.
new_effect <- function(factors, slopes = list()) list(factors = factors, slopes = slopes)

# As after a formula's bar, with the columns that they name. Effects of the same factors become one.
written_effects <- function(effects) {
  plain <- function(columns) stats::setNames(columns, chartr("[]`", "()'", names(columns)))
  effects <- lapply(effects, lapply, function(columns) if (length(columns)) plain(columns))
  groupings <- vapply(effects, function(effect) paste(quoted_names(names(effect$factors)), collapse = "^"), "")
  texts <- vapply(unique(groupings), function(grouping) {
    slopes <- lapply(effects[groupings == grouping], function(effect) quoted_names(names(effect$slopes)))
    brackets <- if (any(lengths(slopes) > 0)) paste0("[", toString(unique(unlist(slopes))), "]")
    if (any(lengths(slopes) == 0)) paste0(grouping, brackets) else paste0(grouping, "[", brackets, "]")
  }, "")
  columns <- do.call(c, lapply(unname(effects), function(effect) c(effect$factors, effect$slopes)))
  list(texts = unname(texts), columns = columns[!duplicated(names(columns))])
}

quoted_names <- function(names) {
  names <- as.character(names)
  ifelse(make.names(names) == names, names, paste0("`", names, "`"))
}

# The operands of a + b + c, or of another operator.
operands <- function(expression, operator) {
  is_joined <- is.call(expression) && identical(expression[[1]], as.name(operator))
  if (is_joined) do.call(c, lapply(as.list(expression)[-1], operands, operator)) else list(expression)
}

# Columns that the model cannot do without, by their expressions.
required_columns <- function(expressions, value) {
  columns <- stats::setNames(lapply(expressions, value), vapply(expressions, deparse1, ""))
  for (name in names(Filter(is.null, columns))) {
    abort("The model uses '", name, "', which cannot be found in its data. Pass them whole, as data.", columns = name)
  }
  columns
}

# Each term that has a factor.
dummy_effects <- function(terms, value) {
  if (!length(attr(terms, "term.labels"))) {
    return(list())
  }
  variables <- lapply(as.list(attr(terms, "variables"))[-1], term_variable, value)
  effects <- lapply(seq_along(attr(terms, "term.labels")), function(term) {
    parts <- variables[attr(terms, "factors")[, term] > 0]
    if (any(vapply(parts, is.null, NA))) {
      return(NULL)
    }
    slopes <- Reduce(products, Filter(length, lapply(parts, `[[`, "slopes")))
    new_effect(do.call(c, lapply(parts, `[[`, "factors")), slopes)
  })
  Filter(function(effect) length(effect$factors) > 0, effects)
}

products <- function(first, second) {
  pairs <- expand.grid(a = names(first), b = names(second), stringsAsFactors = FALSE)
  stats::setNames(Map(`*`, first[pairs$a], second[pairs$b]), paste(pairs$a, pairs$b, sep = ":"))
}

# One variable of a formula, as a factor or as numbers.
term_variable <- function(expression, value) {
  if (is.call(expression) && deparse1(expression[[1]]) %in% c("i", "fixest::i")) {
    return(fixest_dummies(expression, value))
  }
  column <- value(expression)
  name <- deparse1(expression)
  if (is.null(column)) {
    NULL
  } else if (is.factor(column) || is.character(column) || is.logical(column)) {
    new_effect(stats::setNames(list(column), name))
  } else if (is.matrix(column)) {
    places <- seq_len(ncol(column))
    new_effect(list(), stats::setNames(lapply(places, function(k) as.double(column[, k])), paste0(name, places)))
  } else {
    new_effect(list(), stats::setNames(list(as.double(column)), name))
  }
}

# fixest's i(f), i(f, x) and i(f, i.g). With levels chosen or binned, the dummies count as regressors.
fixest_dummies <- function(call, value) {
  arguments <- as.list(match.call(function(factor_var, var, ref, ...) NULL, call))[-1]
  if (!all(names(arguments) %in% c("factor_var", "var", "ref"))) {
    return(NULL)
  }
  first <- arguments$factor_var
  name <- deparse1(first)
  if (is.call(arguments$ref)) {
    # Several reference levels are one group.
    first <- bquote(ifelse(.(first) %in% .(arguments$ref), "", as.character(.(first))))
    name <- paste0("i(", name, ")")
  }
  factors <- stats::setNames(list(value(first)), name)
  if (is.null(factors[[1]])) {
    return(NULL)
  }
  if (is.null(arguments$var)) {
    return(new_effect(factors))
  }
  is_marked <- is.name(arguments$var) && startsWith(as.character(arguments$var), "i.")
  second <- if (is_marked) call("factor", as.name(substring(arguments$var, 3))) else arguments$var
  second <- term_variable(second, value)
  if (!is.null(second)) new_effect(c(factors, second$factors), second$slopes)
}

# fixest lists "firm[year]" as the terms "firm" and "firm[[year]]".
fixest_effects <- function(x, value) {
  lapply(x$fixef_terms %||% x$fixef_vars, function(term) {
    grouping <- str2lang(sub("\\[\\[.*", "", term))
    slope <- if (endsWith(term, "]]")) list(str2lang(sub("^.*?\\[\\[(.*)\\]\\]$", "\\1", term, perl = TRUE)))
    new_effect(required_columns(operands(grouping, "^"), value), required_columns(slope, value))
  })
}

# Shrunken effects leave their mark on the residuals as fixed ones do.
random_effects <- function(x) {
  has_intercept <- vapply(x@cnms, function(columns) "(Intercept)" %in% columns, NA)
  lapply(unique(names(x@cnms)[has_intercept]), function(name) new_effect(as.list(x@flist)[name]))
}
