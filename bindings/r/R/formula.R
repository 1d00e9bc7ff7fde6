# Formulas and data frames as columns.

key_columns <- function(data, index) {
  if (inherits(data, "pdata.frame")) {
    own <- as.list(attr(data, "index"))
    index <- index %||% names(own)[1:2]
    if (!all(index %in% names(data)) && !has_fresh_index(data)) {
      abort("This pdata.frame's rows have changed since its index was made. Make it again with pdata.frame().")
    }
  }
  if (!is.character(index) || length(index) != 2) {
    abort("Name the unit and time columns, as in index = c(\"firm\", \"year\").")
  }
  named_columns(data, index)
}

# From the data, or from a pdata.frame's index.
named_columns <- function(data, names) {
  columns <- c(unclass(data), as.list(attr(data, "index")))
  for (name in names[!names %in% names(columns)]) unknown_column(name, data)
  columns[names]
}

# dplyr's verbs move a pdata.frame's rows and leave its index as it was.
has_fresh_index <- function(data) {
  index <- attr(data, "index")
  kept <- intersect(names(index)[1:2], names(data))
  same <- function(name) identical(as.character(.subset2(data, name)), as.character(index[[name]]))
  labels <- attr(data, "row.names")
  named <- length(kept) == 2 || !is.character(labels) || identical(labels, paste(index[[1]], index[[2]], sep = "-"))
  NROW(index) == length(labels) && all(vapply(kept, same, NA)) && named
}

# A pdata.frame's columns become pseries, for plm's Between() and Within().
formula_variables <- function(formula, data) {
  used <- if ("." %in% all.vars(formula)) names(data) else intersect(names(data), all.vars(formula))
  indexed <- inherits(data, "pdata.frame") && has_fresh_index(data) && requireNamespace("plm", quietly = TRUE)
  lapply(stats::setNames(nm = used), function(name) {
    column <- .subset2(data, name)
    if (indexed && !has_coded_values(column)) data[[name]] else plain_numbers(without_index(column))
  })
}

# Takes "| firm + year" off a formula, and gives the model that it names. "| d ~ z" gives two more formulas.
split_effects <- function(formula, keys, model, columns) {
  enclosure <- environment(formula)
  attributes(formula) <- NULL
  # The names as deparse() writes them, which in the C locale is with escapes for accents.
  keys <- encodeString(keys)
  settings <- c("unit", keys[1], "time", keys[2])
  if (length(model)) settings <- c(settings, rbind("model", as.character(model)))
  if (!"." %in% all.vars(formula)) columns <- intersect(all.vars(formula), columns)
  if (length(columns)) settings <- c(settings, rbind("column", columns))
  text <- deparse1(formula, control = c("keepInteger", "keepNA", "niceNames", "showAttributes", "digits17"))
  parts <- parse_json(native_text(c_split_formula, text, settings))
  if (!is.null(parts$misreading)) abort(parts$misreading)
  if (!is.null(parts$in_place_of_i) && !exists("i", enclosure, mode = "function")) abort(parts$in_place_of_i)
  if (!is.null(parts$instruments)) formula <- formula[[2]]
  with_terms <- function(terms) call("~", formula[[2]], str2lang(terms))
  if (length(c(parts$effects, parts$instruments))) formula <- with_terms(parts$terms)
  formulas <- c(list(model = formula), lapply(Filter(length, parts[c("endogenous", "instruments")]), with_terms))
  list(
    formulas = lapply(formulas, structure, class = "formula", .Environment = enclosure), model = parts$model,
    absorbed = as.character(parts$absorbed), columns = as.character(parts$columns)
  )
}

# The terms of one side of "d ~ z". A faulty column comes alone, for the library to refuse.
stage_columns <- function(columns) {
  if (length(columns) == 1 && is.numeric(columns[[1]])) abort("Name a column on each side of the instruments' ~.")
  if (length(columns) == 1) columns else columns[-1]
}

# What a file must give for the weights: the names in the expression, or the name that it holds.
weight_variables <- function(expression, caller) {
  given <- if (is.name(expression)) get0(as.character(expression), caller) else expression
  c(all.vars(expression), if (is.character(given) && length(given) == 1) given)
}

# A named list of one column, or of none.
weight_column <- function(expression, data, caller, rows = NULL) {
  evaluate <- function(expression) {
    refuse_blind_shifts(expression, data)
    # plm's own lag() follows a pdata.frame's index.
    if (!inherits(data, "pdata.frame")) refuse_shifts_in("weights", expression)
    tryCatch(
      eval(expression, formula_variables(expression, data), caller),
      error = function(error) abort("The weights cannot be used: ", conditionMessage(error), ".")
    )
  }
  weights <- evaluate(expression)
  if (inherits(weights, "formula")) {
    expression <- weights[[length(weights)]]
    weights <- evaluate(expression)
  }
  if (is.character(weights) && length(weights) == 1) {
    return(named_columns(data, weights))
  }
  if (is.null(weights)) {
    return(list())
  }
  name <- if (is.language(expression)) deparse1(expression) else "weights"
  if (!is.null(rows) && length(weights) != rows) {
    abort("Column '", name, "' has ", length(weights), " rows, but the data have ", rows, ".", columns = name)
  }
  stats::setNames(list(weights), name)
}

model_frame <- function(formula, data, keys) {
  refuse_blind_shifts(formula, data)
  variables <- formula_variables(formula, data)
  outside <- setdiff(all.vars(formula), c(".", names(variables)))
  frame <- tryCatch(
    {
      others <- if ("." %in% all.vars(formula)) variables[setdiff(names(variables), names(keys))]
      terms <- stats::terms(formula, data = others)
      stats::model.frame(terms, variables, na.action = stats::na.pass)
    },
    error = function(error) {
      # Only now, since a name that is no column may be meant, as in C(g, sum) and ave(x, firm, FUN = mean).
      found <- lapply(outside, get0, environment(formula))
      for (name in outside[vapply(found, is.null, NA)]) unknown_column(name, data)
      for (name in outside[vapply(found, is.function, NA)]) unknown_column(name, data)
      if (inherits(error, "panel_error")) stop(error)
      abort("The formula cannot be used: ", conditionMessage(error), ".")
    }
  )
  if (nrow(frame) == length(keys[[1]])) refuse_row_order(frame, variables, environment(formula))
  frame
}

# The response, then the regressors. The attributes are for a recipe.
formula_columns <- function(frame, terms) {
  response <- .subset(frame, 1)
  is_number <- is.numeric(response[[1]]) || is.logical(response[[1]])
  faulty <- c(!is_number, vapply(.subset(frame, -1), is_faulty_number, NA))
  if (any(faulty)) {
    return(frame[which(faulty)[1]])
  }
  offset <- offset_in(frame, terms)
  if (!is.null(offset)) response[[1]] <- response[[1]] - offset
  frame <- with_used_levels(frame)
  regressors <- term_columns(frame, terms)
  factors <- lapply(Filter(is.factor, unclass(frame)), function(x) without_index(x)[0])
  structure(
    c(response, regressors),
    factors = factors, labels = attr(regressors, "labels"), offset = offset,
    references = reference_columns(frame, terms, names(regressors))
  )
}

offset_in <- function(frame, terms) {
  Reduce(`+`, lapply(unname(.subset(frame, attr(terms, "offset"))), function(x) as.vector(without_index(x))))
}

# Its attribute has the term of each coefficient.
term_columns <- function(frame, terms) {
  labels <- attr(terms, "term.labels")
  columns <- lapply(labels, plain_term, frame, terms)
  others <- which(lengths(columns) == 0)
  if (length(others)) columns[others] <- columns_of_terms(others, terms, frame)
  width <- function(term) if (inherits(term[[1]], "panel_dummies")) length(term[[1]]$names) - 1L else length(term)
  widths <- vapply(columns, function(term) if (length(term)) width(term) else 0L, 0L)
  structure(c(list(), unlist(columns, recursive = FALSE)), labels = rep(labels, widths))
}

# Too many are refused before the dummies are made, which could fill the memory.
with_used_levels <- function(frame) {
  for (name in names(frame)) {
    x <- .subset2(frame, name)
    if (is.factor(x) && any(tabulate(x, nlevels(x)) == 0)) {
      x <- droplevels(x)
      frame[[name]] <- x
    }
    count <- if (is.character(x)) length(unique(x)) else nlevels(x)
    if (count > 1) native(c_check_limit, "dummies", name, count - 1L)
    if (is.character(x) && NCOL(x) == 1) frame[[name]] <- factor(without_index(x))
  }
  frame
}

# A number as it is, or a factor with treatment contrasts as codes for the library's dummies. Otherwise NULL.
plain_term <- function(label, frame, terms) {
  x <- .subset2(frame, label)
  if (is.numeric(x) && NCOL(x) == 1) {
    return(.subset(frame, label))
  }
  treated <- !is.ordered(x) && is.null(attr(x, "contrasts")) && getOption("contrasts")[[1]] == "contr.treatment"
  if (nlevels(x) > 1 && treated && attr(terms, "intercept")) {
    dummies <- structure(list(codes = as.integer(x) - 1L, names = paste0(label, levels(x))), class = "panel_dummies")
    stats::setNames(list(dummies), label)
  }
}

# For each chosen term, its columns. Rewriting the formula instead would change their contrasts and names.
columns_of_terms <- function(chosen, terms, frame) {
  attr(terms, "factors") <- attr(terms, "factors")[, chosen, drop = FALSE]
  for (name in c("term.labels", "order")) attr(terms, name) <- attr(terms, name)[chosen]
  attr(frame, "terms") <- terms
  check_column_count(terms, frame)
  design <- tryCatch(
    stats::model.matrix(terms, frame),
    error = function(error) abort("The formula cannot be used: ", conditionMessage(error), ".")
  )
  lapply(seq_along(chosen), function(term) design_columns(design[, attr(design, "assign") == term, drop = FALSE]))
}

# Crossed factors multiply their levels. In a term's column of "factors", 1 stands for contrasts and 2 for every level.
check_column_count <- function(terms, frame) {
  is_factor <- vapply(frame, function(x) is.factor(x) || is.character(x) || is.logical(x), NA)
  widths <- vapply(frame, NCOL, 0)
  widths[is_factor] <- vapply(.subset(frame, is_factor), function(x) sum(!is.na(unique(x))), 0)
  counts <- apply(attr(terms, "factors"), 2, function(codes) prod((widths - (is_factor & codes == 1))[codes > 0]))
  name <- if (length(counts) == 1) names(counts) else paste(attr(terms, "term.labels"), collapse = " + ")
  native(c_check_limit, "dummies", name, as.integer(min(sum(counts), .Machine$integer.max)))
}

design_columns <- function(design) {
  kept <- which(colnames(design) != "(Intercept)")
  stats::setNames(lapply(kept, function(k) as.vector(design[, k])), colnames(design)[kept])
}

subset_rows <- function(expression, data, enclosure, count) {
  warn_of_shifts_in_subset(expression)
  chosen <- tryCatch(
    eval(expression, lapply(as.list(data), function(x) if (has_coded_values(x)) plain_numbers(x) else x), enclosure),
    error = function(error) abort("The subset cannot be used: ", conditionMessage(error), ".")
  )
  if (is.null(chosen)) {
    return(NULL)
  }
  if (is.logical(chosen) && length(chosen) == count) chosen <- which(chosen)
  rows <- if (is.numeric(chosen)) seq_len(count)[chosen] else NA
  if (anyNA(rows)) abort("The subset must be a condition on every row, or row numbers within the data.")
  rows
}
