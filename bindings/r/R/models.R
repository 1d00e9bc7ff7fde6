# Models fitted by lm, glm, lme4, ivreg, estimatr and fixest: their residuals, effects, weights and clusters.

foreign_classes <- c("lm", "merMod", "ivreg", "lm_robust", "iv_robust", "fixest")

is_estimatr <- function(x) inherits(x, c("lm_robust", "iv_robust"))

fit_foreign <- function(x, data, index, stated) {
  is_fixest <- inherits(x, "fixest")
  if (is_fixest && is.null(x[["residuals"]])) {
    abort("This fixest model has no residuals, as after lean = TRUE. Fit it without.")
  }
  formula <- if (is_fixest) x$fml else stats::formula(x)
  enclosure <- (if (is_fixest) x$call_env) %||% environment(formula) %||% stated$caller
  data <- data %||% model_data(x, enclosure)
  keys <- key_columns(data, index %||% if (is_fixest) x$panel.id)
  rows <- model_residuals(x, formula, data, enclosure)
  pick <- picker(rows$numbers, nrow(data))
  value <- model_value(stored_frame(x), data, enclosure, rows$numbers)
  model <- list(
    effects = c(absorbed_effects(x, value), dummy_effects(regressor_terms(x, formula, data), value)),
    weights = model_weights(x), clusters = model_clusters(x, value, pick)
  )
  fit_residuals(c(rows, list(keys = Map(pick, keys, names(keys)), data = data, pick = pick)), stated, model)
}

model_data <- function(x, enclosure) {
  saved <- if (inherits(x, "fixest")) x[["data"]]
  data <- saved %||% tryCatch(eval(stats::getCall(x)$data, enclosure), error = function(error) NULL)
  if (!is.data.frame(data)) abort("This model's data cannot be found. Pass them as data, with index.")
  data
}

# The response residuals, and the numbers of their rows in the data.
model_residuals <- function(x, formula, data, enclosure) {
  fitted <- if (is_estimatr(x) || inherits(x, "fixest")) x$fitted.values else stats::fitted(x)
  if (NCOL(fitted) != 1) abort("The model must have one response.")
  rows <- model_rows(x, fitted, data)
  fitted <- as.vector(fitted[!is.na(fitted)])
  response <- model_response(x, formula, data, enclosure)
  residuals <- if (is_estimatr(x)) {
    response[rows] - fitted
  } else if (inherits(x, "fixest")) {
    as.vector(x[["residuals"]])
  } else {
    as.vector(stats::na.omit(stats::residuals(x, type = "response")))
  }
  if (anyNA(rows) || length(rows) != length(fitted) || !has_same_rows(x, response, rows, fitted, residuals)) {
    abort("These data are not the ones that the model was fitted to, or their rows have moved. Fit it again.")
  }
  list(residuals = residuals, numbers = rows)
}

model_response <- function(x, formula, data, enclosure) {
  # Only fixest can evaluate its own lags, leads and differences.
  called <- setdiff(all.names(formula[[2]]), all.vars(formula[[2]]))
  tryCatch(
    if (inherits(x, "fixest") && any(c("l", "f", "d") %in% called)) {
      as.vector(stats::model.matrix(x, data = data, type = "lhs", na.rm = FALSE))
    } else {
      eval(formula[[2]], formula_variables(formula, data), enclosure)
    },
    error = function(error) {
      abort(
        "The model's response cannot be made from these data: ", conditionMessage(error),
        ". Load the model's package, and pass its data."
      )
    }
  )
}

model_rows <- function(x, fitted, data) {
  if (inherits(x, "fixest")) {
    return(if (x$nobs_origin == nrow(data)) Reduce(`[`, x$obs_selection, seq_len(x$nobs_origin)) else NA)
  }
  labels <- names(fitted) %||% rownames(fitted)
  if (is.null(labels)) which(!is.na(fitted)) else match(labels[!is.na(fitted)], row.names(data))
}

has_same_rows <- function(x, response, rows, fitted, residuals) {
  if (is_estimatr(x)) {
    # estimatr keeps no residuals, only their variance.
    return(isTRUE(x$weighted) || isTRUE(all.equal(sum(residuals^2), x$res_var * x$df.residual, tolerance = 1e-6)))
  }
  # With instruments, fixest's fitted values are the second stage's, and go with that stage's residuals.
  if (inherits(x, "fixest")) residuals <- x$iv_residuals %||% residuals
  # A binomial response may be a factor or two columns of counts.
  if (is.factor(response)) response <- response != levels(response)[1]
  if (NCOL(response) == 2) response <- response[, 1] / rowSums(response)
  isTRUE(all.equal(as.double(response[rows]), as.vector(fitted + residuals), tolerance = 1e-6))
}

stored_frame <- function(x) if (inherits(x, "merMod")) x@frame else if (is.data.frame(x[["model"]])) x[["model"]]

# A function that gives an expression's column: from the model's frame or the data, or else NULL.
model_value <- function(frame, data, enclosure, rows) {
  function(expression) {
    stored <- if (NROW(frame) == length(rows)) .subset2(frame, deparse1(expression))
    if (!is.null(stored)) {
      return(without_index(stored))
    }
    column <- tryCatch(eval(expression, formula_variables(expression, data), enclosure), error = function(error) NULL)
    if (is.atomic(column) && NROW(column) == NROW(data)) {
      if (is.matrix(column)) column[rows, , drop = FALSE] else without_index(column)[rows]
    }
  }
}

# Without the instruments, and without what is absorbed.
regressor_terms <- function(x, formula, data) {
  if (inherits(x, "ivreg")) {
    x$terms$regressors
  } else if (inherits(x, "iv_robust")) {
    x$terms_regressors
  } else if (inherits(x, "fixest")) {
    stats::terms(formula, data = data)
  } else {
    stats::terms(x)
  }
}

absorbed_effects <- function(x, value) {
  if (inherits(x, "fixest")) {
    fixest_effects(x, value)
  } else if (inherits(x, "merMod")) {
    random_effects(x)
  } else if (is_estimatr(x) && isTRUE(x$fes)) {
    formula <- x$call$fixed_effects
    if (is.name(formula)) formula <- get0(as.character(formula), environment(x$terms), mode = "call") %||% formula
    terms <- if (is.call(formula) && identical(formula[[1]], as.name("~"))) formula[[2]] else formula
    lapply(operands(terms, "+"), function(term) new_effect(required_columns(operands(term, ":"), value)))
  }
}

# A GLM's prior weights, and not those of its last iteration.
model_weights <- function(x) {
  if (inherits(x, "merMod")) {
    stats::weights(x)
  } else if (inherits(x, "glm")) {
    x$prior.weights
  } else if (is_estimatr(x)) {
    x[["weights"]][!is.na(x$fitted.values)]
  } else {
    x[["weights"]]
  }
}

model_clusters <- function(x, value, pick) {
  if (is_estimatr(x) && isTRUE(x$clustered)) {
    required_columns(list(x$call$clusters), value)
  } else if (inherits(x, "fixest")) {
    fixest_clusters(x$summary_flags$vcov, value, pick)
  }
}

# From ~ state, cluster ~ state^year + firm, or the clusters' values.
fixest_clusters <- function(request, value, pick) {
  if (is.list(request) && identical(request$vcov, "cluster")) {
    columns <- Map(pick, request$vcov_vars, "cluster")
    return(stats::setNames(columns, if (length(columns) == 1) "cluster" else sprintf("cluster%d", seq_along(columns))))
  }
  if (!inherits(request, "formula")) {
    return(NULL)
  }
  is_clustered <- length(request) == 2 || deparse1(request[[2]]) %in% c("cluster", "twoway")
  if (is_clustered) clusters_of_terms(request[[length(request)]], value)
}

clusters_of_terms <- function(expression, value) {
  terms <- Filter(function(term) !identical(all.names(term)[1], "ssc"), operands(expression, "+"))
  columns <- lapply(terms, function(term) {
    parts <- required_columns(operands(term, "^"), value)
    if (length(parts) == 1) parts[[1]] else do.call(paste, unname(parts))
  })
  stats::setNames(columns, vapply(terms, deparse1, ""))
}
