# The residuals of models fitted by lm, glm, lme4, ivreg, estimatr and fixest.

foreign_classes <- c("lm", "merMod", "ivreg", "lm_robust", "iv_robust", "fixest")

fit_foreign <- function(x, data, index, time_effects, caller) {
  formula <- if (inherits(x, "fixest")) x$fml else stats::formula(x)
  data <- data %||% tryCatch(
    eval(stats::getCall(x)$data, environment(formula) %||% caller),
    error = function(error) NULL
  )
  if (!is.data.frame(data)) abort("This model's data cannot be found. Pass them as data, with index.")
  keys <- key_columns(data, index)
  fitted <- if (inherits(x, c("lm_robust", "iv_robust"))) x$fitted.values else stats::fitted(x)
  if (NCOL(fitted) != 1) abort("The model must have one response.")
  rows <- model_rows(x, fitted, data)
  fitted <- as.vector(fitted[!is.na(fitted)])
  response <- eval(formula[[2]], formula_variables(formula, data), environment(formula))
  residuals <- if (inherits(x, c("lm_robust", "iv_robust"))) {
    response[rows] - fitted
  } else {
    as.vector(stats::na.omit(stats::residuals(x, type = "response")))
  }
  if (anyNA(rows) || length(rows) != length(fitted) || !has_same_rows(x, response, rows, fitted, residuals)) {
    abort("These data are not the ones that the model was fitted to, or their rows have moved. Fit it again.")
  }
  removed <- names(keys)[2] %in% absorbed_effects(x) || has_period_dummies(formula, data, names(keys)[2])
  settings <- list(model = "residuals", time_effects = time_effects %||% if (removed) TRUE)
  fit_columns(c(lapply(keys, `[`, rows), list(residual = residuals)), settings, rows)
}

model_rows <- function(x, fitted, data) {
  if (inherits(x, "fixest")) {
    return(Reduce(`[`, x$obs_selection, seq_len(x$nobs_origin)))
  }
  labels <- names(fitted) %||% rownames(fitted)
  if (is.null(labels)) which(!is.na(fitted)) else match(labels[!is.na(fitted)], row.names(data))
}

has_same_rows <- function(x, response, rows, fitted, residuals) {
  if (inherits(x, c("lm_robust", "iv_robust"))) {
    # estimatr keeps no residuals, only their variance.
    return(isTRUE(x$weighted) || isTRUE(all.equal(sum(residuals^2), x$res_var * x$df.residual, tolerance = 1e-6)))
  }
  # A binomial response may be a factor or two columns of counts.
  if (is.factor(response)) response <- response != levels(response)[1]
  if (NCOL(response) == 2) response <- response[, 1] / rowSums(response)
  isTRUE(all.equal(as.double(response[rows]), fitted + residuals, tolerance = 1e-6))
}

absorbed_effects <- function(x) {
  if (inherits(x, "merMod")) NULL else c(x$fixef_vars, all.vars(x$call$fixed_effects))
}

has_period_dummies <- function(formula, data, time) {
  terms <- attr(stats::terms(formula, data = data), "term.labels")
  any(paste0(c("factor(", "as.factor(", "i("), time, ")") %in% terms, time %in% terms && !is.numeric(data[[time]]))
}
