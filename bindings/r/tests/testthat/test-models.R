set.seed(1)
firms <- expand.grid(year = 1:10, firm = 1:24)
firms <- transform(
  firms,
  industry = firm %% 4, state = firm %% 6, x = replace(rnorm(240), 3, NA), y = rnorm(240), z = rnorm(240),
  w = rlnorm(240), size = sqrt(firm), n = rpois(240, 3)
)
firms$e <- firms$z + rnorm(240)
firms <- firms[-c(15, 77), ]
row.names(firms) <- NULL
indexed <- pdata.frame(firms, keys)

ours <- function(formula) panel_fit(formula, firms, keys, weights = "w")
about <- function(fit) parse_json(attr(fit, "json"))$fit
has_time_effects <- function(fit) "time_effects" %in% panel_test(fit, "cd")$warnings$code

expect_like <- function(fit, expected, absorbed = character(), groups = character()) {
  testthat::expect_identical(as.character(about(fit)$absorbed), absorbed)
  testthat::expect_identical(as.character(about(fit)$groups), groups)
  testthat::expect_identical(is.null(about(fit)$weights), is.null(about(expected)$weights))
  testthat::expect_equal(panel_test(fit, "cd")$statistic, panel_test(expected, "cd")$statistic, tolerance = 1e-6)
  testthat::expect_identical(has_time_effects(fit), has_time_effects(expected))
}

# The fields of a fixest 0.12 model that are read, around a fit of ours.
like_fixest <- function(fit, effects, ..., formula = y ~ x, response = firms$y) {
  residuals <- residuals(fit)
  used <- !is.na(residuals)
  fields <- list(
    fml = formula, call = quote(feols(data = d)), call_env = list2env(list(d = firms)), nobs_origin = nrow(firms),
    obs_selection = list(obsRemoved = -which(!used)), fixef_vars = effects, residuals = residuals[used],
    fitted.values = (response - residuals)[used], weights = firms$w[used]
  )
  structure(modifyList(fields, list(...)), class = "fixest")
}

test_that("residuals in every form can be described", {
  expected <- ours(y ~ x | firm + industry^year)
  named <- c("firm", "industry^year")
  used <- firms[-3, ]
  long <- stats::setNames(residuals(expected)[-3], row.names(used))
  told <- function(x, ...) panel_fit(x, ..., absorbed = ~ firm + industry^year, weights = w, groups = "state")
  expect_like(told(rev(long), firms, keys), expected, named, "state")
  expect_like(told(pdata.frame(cbind(used, long), keys)$long, firms[238:1, ]), expected, named, "state")
  cells <- list(cell = paste(used$industry, used$year))
  expect_like(panel_fit(unname(long), index = used[keys], absorbed = cells, weights = used$w), expected, "cell")

  wide <- function(values) replace(matrix(NA, 24, 10), cbind(used$firm, used$year), values)
  fit <- panel_fit(wide(long), list(g = 1:24 %% 4), absorbed = "unit + g^time", weights = wide(used$w))
  expect_like(fit, expected, c("unit", "g^time"))
  expect_identical(nrow(fit$warnings), 0L)

  expect_error(panel_fit(wide(long), absorbed = ~ g^time), "without their data, so 'g'")
  expect_error(panel_fit(wide(long), weights = 1:10), "for each unit or for each cell")
  expect_error(panel_fit(wide(long), absorbed = y ~ unit), "only the effects")
  expect_error(panel_fit(y ~ x, firms, keys, absorbed = ~firm), "goes with residuals")
  expect_error(panel_fit(expected, weights = w), "a fit already")
})

test_that("dummies, weights and clusters are read from lm and its like", {
  read <- function(model) panel_fit(model, index = keys)
  by_industry <- ours(y ~ x | firm + industry^year)
  expect_like(
    read(lm(y ~ x + factor(firm) + factor(industry):factor(year), firms, weights = w)), by_industry,
    c("factor(firm)", "factor(industry)^factor(year)")
  )
  expect_like(read(glm(y ~ x + factor(firm) + ordered(year), data = firms, weights = w)), ours(y ~ x | firm + year))
  expect_like(read(lm(y ~ x + factor(firm) * year, firms, weights = w)), ours(y ~ x | firm[year]), "factor(firm)[year]")
  robust <- estimatr::lm_robust(
    y ~ x, firms,
    weights = w, clusters = state, fixed_effects = ~ firm + paste(industry, year), se_type = "stata"
  )
  expect_like(read(robust), by_industry, c("firm", "paste(industry, year)"), "state")
  two_stage <- y ~ x + e + factor(firm) + factor(year) | x + z + factor(firm) + factor(year)
  expect_like(read(AER::ivreg(two_stage, data = firms, weights = w)), ours(y ~ x | firm + year | e ~ z))
  counts <- glm(n ~ x + factor(firm) + factor(year), poisson, firms, weights = w)
  expect_like(read(counts), panel_fit(residuals(counts, "response"), firms, keys, absorbed = keys, weights = w))
  mixed <- suppressMessages(lme4::lmer(y ~ x + (1 | firm) + (1 | year), firms, weights = w))
  expect_like(read(mixed), panel_fit(residuals(mixed), firms, keys, absorbed = keys, weights = w))
  expect_error(panel_estimates(robust), "its own package")
})

test_that("fixest's effects, slopes and clusters are read, and its data are found", {
  read <- function(...) panel_fit(like_fixest(...), index = keys)
  expected <- ours(y ~ x | firm + industry^year)
  named <- c("firm", "industry^year")
  expect_like(read(expected, named, summary_flags = list(vcov = cluster ~ state + firm)), expected, named, "state")
  request <- list(vcov = "cluster", vcov_vars = list(cl1 = firms$state))
  expect_like(read(expected, named, summary_flags = list(vcov = request)), expected, named, "cluster")
  expect_like(read(expected, named, summary_flags = list(vcov = DK ~ state)), expected, named)
  crossed <- read(expected, "firm", formula = y ~ x + i(industry, i.year))
  expect_like(crossed, expected, c("firm", "industry^factor(year)"))

  expected <- ours(y ~ x | firm + year)
  expect_like(read(expected, "firm", formula = y ~ x + i(year, ref = 2)), expected)
  pooled <- read(ours(y ~ x | firm), "firm", formula = y ~ x + i(year, ref = c(1, 2)))
  expect_identical(as.character(about(pooled)$absorbed), c("firm", "i(year)"))

  expected <- ours(y ~ x | firm[year] + year[[z]])
  slopes <- read(expected, keys, fixef_terms = c("firm", "firm[[year]]", "year[[z]]"))
  expect_like(slopes, expected, c("firm[year]", "year[[z]]"))
  expect_false(has_time_effects(slopes))
})

test_that("fixest's instruments and lags are accepted, and what has no residuals says so", {
  expected <- ours(y ~ x | firm | e ~ z)
  second_stage <- rnorm(237)
  model <- like_fixest(expected, "firm", iv_residuals = second_stage, fitted.values = firms$y[-3] - second_stage)
  expect_like(panel_fit(model, index = keys), expected)
  expect_error(panel_fit(model, firms[238:1, ], keys), "rows have moved")

  expected <- ours(diff(y) ~ x | firm)
  changes <- as.vector(diff(indexed$y))
  model <- like_fixest(expected, "firm", formula = d(y, 1) ~ x, response = changes, panel.id = keys)
  registerS3method("model.matrix", "differenced", function(object, ...) changes)
  expect_like(panel_fit(structure(model, class = c("differenced", "fixest"))), expected)

  expect_error(panel_fit(like_fixest(expected, "firm", residuals = NULL), index = keys), "lean = TRUE")
  expect_error(panel_fit(structure(list(model), class = "fixest_multi"), index = keys), "several fixest models")
})

test_that("a plm model is refitted only as the same model, on the same rows", {
  unweighted <- function(model) as.vector(residuals(model)) / sqrt(as.vector(model$weights %||% 1))
  twins <- list(
    plm(y ~ x, indexed, weights = size), plm(y ~ x, indexed, weights = w, model = "pooling"),
    plm(y ~ x + e | x + z, indexed), plm(y ~ x + e | . - e + z, indexed, effect = "twoways"),
    plm(y ~ z, indexed[firms$firm > 8, ], model = "fd")
  )
  for (model in twins) {
    estimates <- panel_estimates(model, "classical")
    expect_equal(coef(estimates)[names(coef(model))], coef(model))
    expect_equal(estimates$se[names(coef(model))], sqrt(diag(vcov(model))))
    expect_equal(stats::na.omit(residuals(panel_fit(model))), unweighted(model), ignore_attr = TRUE)
  }
  others <- list(
    plm(y ~ x, indexed, model = "fd"), plm(y ~ x, indexed, weights = w),
    plm(y ~ x + e | x + z, indexed, model = "random")
  )
  for (model in others) {
    expect_equal(residuals(panel_fit(model)), unweighted(model))
    expect_error(panel_estimates(model), "its own package")
  }
  expect_equal(cd(others[[2]]), statistic(pcdtest(others[[2]])))
  fit <- panel_fit(plm(y ~ x + factor(industry):year, indexed, weights = w))
  expect_identical(as.character(about(fit)$absorbed), c("firm", "factor(industry)^year"))
  expect_identical(as.character(about(panel_fit(twins[[3]], firms, groups = "state"))$groups), "state")
})

test_that("beside plm's year dummies, a regressor that varies only by year is left out", {
  indexed$rate <- sin(firms$year)
  fit <- panel_fit(plm(y ~ x + rate + year, indexed))
  expect_identical(coef(fit)[["rate"]], NA_real_)
  expect_equal(coef(fit), coef(panel_fit(y ~ x + rate + year, indexed)))
})

test_that("plm's group-by-period dummies are absorbed in the refit", {
  for (formula in c(y ~ x + factor(industry):year, y ~ x + factor(industry) * factor(year))) {
    model <- plm(formula, indexed)
    fit <- panel_fit(model)
    expect_match(about(fit)$absorbed[[1]], "industry.*\\^.*year")
    expect_equal(residuals(fit), as.vector(residuals(model)))
    expect_equal(panel_estimates(fit, "classical")$se[["x"]], sqrt(vcov(model)["x", "x"]))
  }
})
