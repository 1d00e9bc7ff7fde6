# Residuals made elsewhere, and what the user says of the fit that made them.

# `stated` has time_effects, absorbed, groups, periods, weights as an expression, and the caller to evaluate that in.
fit_elsewhere <- function(x, data, index, stated) {
  if (inherits(x, "fixest_multi")) abort("This holds several fixest models. Give one of them, as in models[[1]].")
  if (inherits(x, foreign_classes)) {
    fit_foreign(x, data, index, stated)
  } else if (is.numeric(x) && is.null(dim(x)) && !inherits(x, "pseries")) {
    fit_residuals(vector_rows(x, data, index), stated)
  } else if (!is.null(index) || (!is.null(data) && !is_described(stated))) {
    abort("The arguments data and index go with a formula, or with residuals that have no units and periods.")
  } else {
    fit_indexed(x, data, stated)
  }
}

# What carries its own units and periods.
fit_indexed <- function(x, data, stated) {
  if (inherits(x, "panel_fit")) {
    if (is_described(stated) || !is.null(stated$time_effects)) {
      abort("The arguments time_effects, absorbed, weights and groups go with residuals, and this is a fit already.")
    }
    if (!is.null(stated$periods)) abort("A fit keeps its way of counting periods. Give periods to panel_fit().")
    x
  } else if (inherits(x, "panelmodel")) {
    fit_plm(x, data, stated)
  } else if (inherits(x, "pseries")) {
    fit_residuals(indexed_rows(x, attr(x, "index")[1:2], data), stated)
  } else {
    fit_matrix(x, data, stated)
  }
}

is_described <- function(stated) !all(is.null(stated$absorbed), is.null(stated$weights), is.null(stated$groups))

# `rows` has the keys, the residuals, any data, their row numbers, and `pick`, which takes a column to the residuals'
# rows. `model` has the effects, weights and clusters that were read from a model. The user's effects and groups are
# added to those, and the user's weights replace them.
fit_residuals <- function(rows, stated, model = list()) {
  keys <- names(rows$keys)
  read <- written_effects(model$effects)
  given <- stated_effects(stated$absorbed, rows)
  weights <- weight_column(stated$weights, as.list(rows$data), stated$caller)
  further <- list(
    groups = merge_columns(model$clusters[setdiff(names(model$clusters), keys)], stated_columns(stated$groups, rows)),
    weights = if (length(weights)) Map(rows$pick, weights, names(weights)) else unequal_weights(model$weights),
    effects = unique(c(read$texts, given$texts)),
    effect_columns = merge_columns(read$columns, given$columns)
  )
  further$effect_columns <- further$effect_columns[setdiff(names(further$effect_columns), keys)]
  settings <- list(model = "residuals", time_effects = stated$time_effects, periods = stated$periods)
  fit_columns(c(rows$keys, list(residual = rows$residuals)), settings, rows$numbers, further = further)
}

merge_columns <- function(first, second) c(first[setdiff(names(first), names(second))], second)

# Packages store equal weights for a fit without any.
unequal_weights <- function(weights) if (any(weights != weights[1])) list(weights = as.vector(weights))

stated_effects <- function(absorbed, rows) {
  if (inherits(absorbed, "formula") && length(absorbed) == 2) absorbed <- deparse1(absorbed[[2]])
  if (inherits(absorbed, "formula") || (is.character(absorbed) && any(grepl("[~|]", absorbed)))) {
    abort("The argument absorbed takes only the effects, as in ~ firm + industry^year.")
  }
  if (!is.character(absorbed) || !length(absorbed)) {
    columns <- stated_columns(absorbed, rows)
    return(list(texts = quoted_names(names(columns)), columns = columns))
  }
  keys <- encodeString(names(rows$keys))
  text <- paste("residual ~ 1 |", paste(absorbed, collapse = " + "))
  parts <- parse_json(native_text(c_split_formula, text, c("unit", keys[1], "time", keys[2])))
  list(texts = as.character(parts$effects), columns = stated_columns(as.character(parts$columns), rows))
}

# From the columns' names, or from a named list of them.
stated_columns <- function(given, rows) {
  if (!length(given)) {
    return(list())
  }
  if (is.character(given)) {
    others <- setdiff(given, names(rows$keys))
    if (length(others) && is.null(rows$data)) {
      abort("These residuals come without their data, so '", others[1], "' cannot be found. Give the data as data.")
    }
    return(c(rows$keys, Map(rows$pick, named_columns(rows$data, others), others))[given])
  }
  if (!is.list(given) || is.null(names(given)) || !all(nzchar(names(given)))) {
    abort("Give absorbed and groups by the columns' names, or as a named list of columns.")
  }
  Map(rows$pick, given, names(given))
}

# A column has a value for each of `count` rows, of which the residuals have `places`; or one for each residual.
picker <- function(places, count) {
  function(column, name) {
    if (is.null(places) || NROW(column) != count || NCOL(column) != 1) column else without_index(column)[places]
  }
}

vector_rows <- function(x, data, index) {
  keys <- if (is.list(index)) as.list(index) else if (is.list(data)) key_columns(data, index)
  if (length(keys) != 2) {
    abort("A vector of residuals needs data and index, or as index a data frame of their units and periods.")
  }
  names(keys) <- names(keys) %||% c("unit", "time")
  labels <- if (is.list(index)) attr(index, "row.names") else attr(data, "row.names")
  places <- match(names(x), labels)
  if (!length(places) || anyNA(places) || anyDuplicated(places)) places <- NULL
  pick <- picker(places, length(labels))
  list(keys = Map(pick, keys, names(keys)), residuals = x, data = data, pick = pick)
}

# Residuals that have their keys find their rows of the data by those.
indexed_rows <- function(residuals, keys, data) {
  rows <- list(keys = as.list(keys), residuals = residuals, data = data, pick = picker(NULL))
  if (!is.null(data)) {
    cells <- function(columns) paste(columns[[1]], columns[[2]], sep = "\r")
    theirs <- cells(key_columns(data, names(keys)))
    places <- match(cells(keys), theirs)
    if (anyNA(places) || anyDuplicated(theirs)) abort("The data must have one row for each residual's unit and period.")
    rows$pick <- picker(places, length(theirs))
  }
  rows
}

fit_matrix <- function(x, data, stated) {
  if (!is.matrix(x) || !is.numeric(x)) {
    abort("Give a formula, a fitted model, a pseries, or a numeric matrix of residuals with a row for each unit.")
  }
  if (anyDuplicated(rownames(x)) || anyDuplicated(colnames(x))) {
    abort("The matrix of residuals has duplicate names: each unit needs one row, and each period one column.")
  }
  if (!is.double(x)) storage.mode(x) <- "double"
  if (is_described(stated)) {
    return(fit_residuals(matrix_rows(x, data), stated))
  }
  new_fit(native(c_fit_matrix, x, as_settings(stated[c("time_effects", "periods")]))[[1]], x)
}

# The cells that are no gaps. Another column has a value for each unit, or for each cell.
matrix_rows <- function(x, data) {
  cells <- which(!is.na(x))
  units <- row(x)[cells]
  key <- function(places, labels) if (is.null(labels)) places else factor(labels, labels, ordered = TRUE)[places]
  pick <- function(column, name) {
    if (identical(dim(column), dim(x))) {
      return(column[cells])
    }
    if (length(column) != nrow(x)) {
      abort("Beside a matrix, '", name, "' needs a value for each unit or for each cell.", columns = name)
    }
    is_labelled <- !is.null(rownames(x)) && all(rownames(x) %in% names(column))
    if (is_labelled) column[rownames(x)][units] else column[units]
  }
  keys <- list(unit = key(units, rownames(x)), time = key(col(x)[cells], colnames(x)))
  list(keys = keys, residuals = x[cells], data = data, pick = pick)
}
