#' A fit in other packages
#'
#' `model.matrix()` gives the regressors without the effects, in the rows that were used, as plm does. With instruments
#' they are the first stage's fitted values. `hatvalues()` gives those rows' leverages, with every effect's dummies.
#'
#' sandwich's `estfun()`, `bread()`, `vcovHC()` and `vcovCL()` rest on these. `vcovHC()` equals that of `lm()` with the
#' dummies. So does `vcovCL()` with its default type, `"HC0"`; its `"HC1"` does not count the effects as parameters.
#' They refuse a model with slopes for each unit, and a dynamic one whose coefficients are corrected. `vcovPL()` equals
#' that of `lm()` too, and needs `order.by`. `vcovHAC()`, `NeweyWest()` and `vcovBS()` are refused.
#'
#' `rstandard()` and `cooks.distance()` equal those of `lm()` with the dummies. `anova()` is refused.
#'
#' lmtest's `waldtest()` and car's `linearHypothesis()`, `Anova()` and `deltaMethod()` use `vcov()`, or a covariance
#' that you give, with the degrees of freedom that [panel_estimates()] describes. car's `vif()` is of
#' the regressors without the effects. lmtest's `bptest()`, `dwtest()`, `bgtest()` and their like fit the formula again
#' by ordinary least squares, so they take only a plain pooled fit. modelsummary and texreg take a fit as it is.
#'
#' @param object,model A `panel_fit`.
#' @param ... Refused.
#' @return As described above.
#' @examples
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' head(model.matrix(fit))
#' if (requireNamespace("sandwich", quietly = TRUE)) sandwich::vcovHC(fit)
#' @importFrom stats model.matrix hatvalues rstandard cooks.distance anova
#' @export
model.matrix.panel_fit <- function(object, ...) {
  refuse_arguments(...)
  table <- fit_table(object, "design")
  design <- matrix(as.double(unlist(table, use.names = FALSE)), ncol = length(table))
  design <- design[if (length(table)) used_rows(object) else 0, , drop = FALSE]
  colnames(design) <- names(stats::coef(object))
  labels <- unlist(lapply(object[["recipe"]]$stages, `[[`, "labels"), use.names = FALSE)
  if (is.null(labels) || object$dynamic) {
    return(design)
  }
  structure(design, assign = c(integer(ncol(design) - length(labels)), match(labels, unique(labels))))
}

#' @rdname model.matrix.panel_fit
#' @export
hatvalues.panel_fit <- function(model, ...) {
  refuse_arguments(...)
  fit_table(model, "leverages")[[1]][used_rows(model)]
}

#' @rdname model.matrix.panel_fit
#' @export
rstandard.panel_fit <- function(model, ...) {
  refuse_arguments(...)
  weighted <- stats::residuals(model) * sqrt(stats::weights(model) %||% 1)
  left <- 1 - fit_table(model, "leverages")[[1]]
  # A row that its own dummy fits has no residual to scale.
  by_row(weighted / (stats::sigma(model) * sqrt(ifelse(left < 1e-10, NaN, left))), model)
}

#' @rdname model.matrix.panel_fit
#' @export
cooks.distance.panel_fit <- function(model, ...) {
  refuse_arguments(...)
  leverages <- fit_table(model, "leverages")[[1]]
  goodness <- fit_table(model, "goodness")
  stats::rstandard(model)^2 * leverages / ((1 - leverages) * (goodness$rows - goodness$df))
}

#' @rdname model.matrix.panel_fit
#' @export
anova.panel_fit <- function(object, ...) {
  # Further fits come without names.
  for (name in setdiff(...names(), c("", NA, "test"))) unused_argument(name, character())
  abort(
    "anova() would assume independent errors of one variance. Test terms with panel_wald(), as in ",
    "panel_wald(fit, c(\"x\", \"z\")), or compare two fits with lmtest::waldtest()."
  )
}

used_rows <- function(fit) !is.na(fit_table(fit, "residuals")[[1]])

# Other packages read these as elements, as they would of an lm. They are worked out when asked for.
#' @export
`$.panel_fit` <- function(x, name) {
  .subset2(x, name, exact = FALSE) %||% switch(name,
    call = if (!is.null(x[["recipe"]]$call)) stats::getCall(x),
    na.action = if (!all(used_rows(x))) structure(which(!used_rows(x)), class = "exclude"),
    x = refuse_plain_refit(x),
    coef = ,
    coefficients = stats::coef(x),
    resid = ,
    residuals = stats::residuals(x),
    fitted = ,
    fitted.values = stats::fitted(x)
  )
}

# lmtest's tests ask for x, and without it regress the model frame by ordinary least squares.
refuse_plain_refit <- function(fit) {
  about <- about_fit(fit)
  is_plain <- fit$model == "pooled" && !fit$dynamic && !length(c(about$absorbed, about$endogenous, about$weights))
  callers <- vapply(sys.frames(), function(frame) environmentName(topenv(frame)), "")
  if (!is_plain && "lmtest" %in% callers) {
    abort(
      "This test would fit the formula again by ordinary least squares, which is not the fit's model. ",
      "Use panel_diagnose(), whose tests of heteroskedasticity and serial correlation allow for the panel."
    )
  }
}

# nolint start: object_name_linter.

#' @exportS3Method sandwich::estfun panel_fit
estfun.panel_fit <- function(x, ...) {
  refuse_arguments(...)
  weighted <- stats::residuals(x) * (stats::weights(x) %||% 1)
  scores <- stats::model.matrix(x)[, !is.na(stats::coef(x)), drop = FALSE] * weighted[!is.na(weighted)]
  is_for_hac <- identical(sys.function(sys.parent()), sandwich::meatPL)
  if (is_for_hac) scores_for_panel_hac(scores, x, parent.frame()) else scores
}

# vcovPL() is no generic, so its `arguments` can be seen only from here.
scores_for_panel_hac <- function(scores, fit, arguments) {
  cluster <- arguments$cluster
  count <- if (inherits(cluster, "formula")) length(all.vars(cluster)) else length(cluster) * is.list(cluster)
  if (is.null(arguments$order.by) && count < 2) {
    about <- about_fit(fit)
    abort(
      "vcovPL() would take the rows' order for their periods. Give cluster = ~ ", about$unit, ", order.by = ~ ",
      about$time, ", or use vcov(fit, se = \"driscoll_kraay\")."
    )
  }
  # It adjusts for the regressors alone, and the effects are parameters too.
  if (isTRUE(arguments$adjust)) scores * sqrt((nrow(scores) - ncol(scores)) / fit_table(fit, "goodness")$df) else scores
}

#' @exportS3Method sandwich::vcovHAC
vcovHAC.panel_fit <- function(x, ...) {
  refuse_unknown(sandwich::vcovHAC.default, ...)
  abort("This estimator would take all the units for one time series. Use vcov(fit, se = \"driscoll_kraay\").")
}

#' @exportS3Method sandwich::vcovBS
vcovBS.panel_fit <- function(x, ...) {
  refuse_unknown(sandwich::vcovBS.default, ...)
  abort("vcovBS() would draw a unit's rows twice, which a panel cannot hold. Use vcov(fit, se = \"cr2\").")
}

#' @exportS3Method sandwich::bread
bread.panel_fit <- function(x, ...) {
  refuse_arguments(...)
  nrow(stats::model.matrix(x)) * stats::vcov(x, se = "classical", complete = FALSE) / stats::sigma(x)^2
}

# sandwich would count only the regressors as parameters, and not the effects.
#' @exportS3Method sandwich::vcovHC
vcovHC.panel_fit <- function(x, type = "HC3", omega = NULL, sandwich = TRUE, ...) {
  refuse_arguments(...)
  if (is.null(omega) && type %in% c("HC2", "HC3", "HC4", "HC4m", "HC5")) stats::hatvalues(x)
  if (!is.null(omega) || !type %in% c("const", "HC1")) {
    return(sandwich::vcovHC.default(x, type, omega, sandwich))
  }
  bread <- sandwich::bread(x)
  goodness <- fit_table(x, "goodness")
  meat <- switch(type,
    const = goodness$sigma^2 * solve(bread),
    HC1 = sandwich::meatHC(x, "HC0") * goodness$rows / goodness$df
  )
  if (sandwich) sandwich::sandwich(x, bread, meat) else meat
}

#' @exportS3Method lmtest::waldtest
waldtest.panel_fit <- function(object, ..., vcov = NULL, test = c("F", "Chisq"), name = NULL) {
  refuse_unknown(lmtest::waldtest.default, ...)
  require_common_slopes(object, "waldtest()")
  given <- vcov %||% stats::vcov
  if (!is.function(given) && ...length() > 1) abort("To compare more than two models, vcov must be a function.")
  # lmtest makes the fits, and shows them only to these two functions.
  seen <- new.env()
  kept <- function(fit) {
    covariance <- for_kept_terms(given_covariance(fit, given), fit)
    seen$covariances <- c(seen$covariances, list(covariance))
    covariance
  }
  named <- function(fit) {
    seen$terms <- c(seen$terms, list(names(stats::coef(fit, complete = FALSE))))
    if (is.null(name)) deparse1(tryCatch(stats::formula(fit), panel_error = function(error) fit$model)) else name(fit)
  }
  table <- lmtest::waldtest.default(object, ..., vcov = kept, test = match.arg(test), name = named)
  for (step in seq_along(seen$covariances)) {
    pair <- seen$terms[step + 0:1]
    df <- least_df(seen$covariances[[step]], setdiff(unlist(pair), intersect(pair[[1]], pair[[2]])))
    added <- table$Df[step + 1]
    table$Res.Df[step + 0:1] <- df + pmax(0, c(added, -added))
    if (names(table)[3] == "F") table[step + 1, 4] <- stats::pf(table$F[step + 1], abs(added), df, lower.tail = FALSE)
  }
  table
}

#' @exportS3Method car::linearHypothesis
linearHypothesis.panel_fit <- function(model, hypothesis.matrix, rhs = NULL, test = c("Chisq", "F"), vcov. = NULL, ...,
                                       error.df = NULL) {
  method <- car_default("linearHypothesis")
  refuse_unknown(method, ...)
  require_common_slopes(model, "linearHypothesis()")
  covariance <- for_kept_terms(given_covariance(model, vcov. %||% stats::vcov), model)
  terms <- rownames(covariance)
  weights <- hypothesis.matrix
  if (is.character(weights)) weights <- car::makeHypothesis(terms, weights, rhs)
  tested <- terms[which(colSums(rbind(weights) != 0)[seq_along(terms)] > 0)]
  method(model, hypothesis.matrix, rhs, test, covariance, ..., error.df = error.df %||% least_df(covariance, tested))
}

#' @exportS3Method car::deltaMethod
deltaMethod.panel_fit <- function(object, ...) {
  refuse_unknown(car_default("deltaMethod"), ...)
  if (about_fit(object)$unit_slopes) car::deltaMethod(panel_estimates(object), ...) else NextMethod()
}

#' @exportS3Method car::Anova
Anova.panel_fit <- function(mod, type = "II", test.statistic = "Chisq", vcov. = NULL, ..., error.df = NULL) {
  method <- car_default("Anova")
  refuse_unknown(method, ...)
  require_terms(mod, "Anova()")
  covariance <- for_kept_terms(given_covariance(mod, vcov. %||% stats::vcov), mod)
  method(mod, type, test.statistic, covariance, ..., error.df = error.df %||% least_df(covariance))
}

# It is car's own for a regression on the columns without the effects, which have no mean where there are effects.
#' @exportS3Method car::vif
vif.panel_fit <- function(mod, ...) {
  refuse_arguments(...)
  require_terms(mod, "vif()")
  if (anyNA(stats::coef(mod))) abort("vif() needs a fit that left out no regressor.")
  design <- stats::model.matrix(mod)
  assign <- attr(design, "assign")
  labels <- labels(stats::terms(mod))
  columns <- lapply(seq_along(labels), function(k) design[, assign == k])
  names(columns) <- paste0("x", seq_along(labels))
  constant <- if (any(assign == 0)) design[, assign == 0] else 1
  if (any(constant != constant[1])) abort("vif() does not apply to random effects in an unbalanced panel.")
  formula <- stats::reformulate(names(columns), "response")
  used <- used_rows(mod)
  columns$response <- stats::residuals(mod)[used]
  factors <- car::vif(do.call(stats::lm, list(formula, columns, weights = stats::weights(mod)[used])))
  if (is.matrix(factors)) `rownames<-`(factors, labels) else stats::setNames(factors, labels)
}
# nolint end

car_default <- function(generic) utils::getS3method(generic, "default", envir = asNamespace("car"))

# The other package's `.method` would ignore them, as car's does white.adjust.
refuse_unknown <- function(.method, ...) {
  taken <- setdiff(names(formals(.method))[-1], "...")
  for (name in setdiff(...names(), c("", NA))) {
    if (!any(startsWith(taken, name))) unused_argument(name, taken)
  }
}

require_common_slopes <- function(fit, name) {
  if (about_fit(fit)$unit_slopes) {
    abort(name, " needs common slopes, and this fit has them for each unit. Test their means with panel_wald().")
  }
}

require_terms <- function(fit, name) {
  require_common_slopes(fit, name)
  recipe_of(fit, "terms")
  if (fit$dynamic) abort(name, " goes by the formula's terms, and the lagged response is not one. Use panel_wald().")
}

# For texreg, which hands on its other arguments, such as se and cluster.
texreg_extract <- function(model, ...) {
  table <- tidy(as_estimates(model, ...))
  about <- glance(model)
  figures <- c(
    "R$^2$" = about$r.squared, "Adj. R$^2$" = about$adj.r.squared, "Within R$^2$" = about$within.r.squared,
    "Num. obs." = about$nobs, "Units" = about$n_units, "Periods" = about$n_periods
  )
  is_share <- grepl("R$", names(figures), fixed = TRUE)
  table <- table[!is.na(table$estimate), ]
  getExportedValue("texreg", "createTexreg")(
    coef.names = table$term, coef = table$estimate, se = table$std.error, pvalues = table$p.value,
    gof.names = names(figures)[!is.na(figures)], gof = unname(figures[!is.na(figures)]),
    gof.decimal = is_share[!is.na(figures)]
  )
}

# texreg's generic is an S4 one, which a NAMESPACE file cannot name without loading that package.
register_with_texreg <- function(...) {
  place <- list2env(list(.packageName = "panelnative"))
  methods::setOldClass("panel_fit", where = place)
  methods::setMethod(getExportedValue("texreg", "extract"), "panel_fit", texreg_extract, where = place)
}

.onLoad <- function(libname, pkgname) {
  if (isNamespaceLoaded("texreg")) register_with_texreg()
  setHook(packageEvent("texreg", "onLoad"), register_with_texreg)
}
