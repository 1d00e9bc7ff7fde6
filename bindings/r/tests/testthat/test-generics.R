set.seed(4)
firms <- expand.grid(firm = 1:12, year = 1950:1961)
firms <- transform(firms, industry = firm %% 3, x = rnorm(144), z = rnorm(144), v = rnorm(144), w = runif(144, 1, 9))
firms <- transform(firms, g = sample(letters[1:3], 144, TRUE), d = z + v, y = x + firm / 2 + sin(year) + rnorm(144))
fresh <- transform(firms[sample(144, 20), ], x = x + 1, v = 2 * v, y = NULL)
firms <- firms[sample(144, 130), ]
firms$x[3] <- NA

twins <- list(
  list(y ~ x + g, y ~ x + g, "pooled"),
  list(y ~ scale(x) + poly(v, 2) + offset(z) | firm, y ~ scale(x) + poly(v, 2) + offset(z) + factor(firm)),
  list(y ~ x * g + factor(year) | firm, y ~ x * g + factor(year) + factor(firm)),
  list(y ~ x + v | firm + year, y ~ x + v + factor(firm) + factor(year)),
  list(y ~ x + v | firm[z] + industry^year, y ~ x + v + factor(firm) * z + factor(industry):factor(year))
)

test_that("the generics and sandwich give what they give for lm with the dummies", {
  for (twin in twins) {
    fit <- panel_fit(twin[[1]], firms, keys, if (length(twin) == 3) twin[[3]], weights = w)
    peer <- lm(twin[[2]], firms, weights = w, na.action = na.exclude)
    same <- function(f, ...) expect_equal(c(f(fit, ...)), c(suppressWarnings(f(peer, ...))), ignore_attr = TRUE)
    for (generic in c(fitted, residuals, weights, sigma, deviance, logLik, AIC, BIC)) same(generic)
    for (generic in c(rstandard, cooks.distance, function(one) na.omit(weighted.residuals(one)))) same(generic)
    expect_named(fitted(fit), names(fitted(peer)))
    expect_named(predict(fit, fresh), row.names(fresh))
    same(predict, fresh)
    same(predict, fresh[1, ])
    terms <- names(coef(fit))
    for (type in c("HC0", "HC1", "HC3")) same(function(one) sandwich::vcovHC(one, type)[terms, terms])
    same(function(one) sandwich::vcovCL(one, firms$industry, "HC0")[terms, terms])
    expect_equal(sandwich::vcovHC(fit, "const"), vcov(peer)[terms, terms])
  }
  shares <- c("r.squared", "adj.r.squared")
  expect_equal(as.list(glance(fit)[shares]), summary(peer)[shares], ignore_attr = TRUE)
})

test_that("scores serve every model with one regression, and the others refuse", {
  clustered <- function(fit) panel_estimates(fit, "unit", small_sample = FALSE)$covariance
  for (model in c("fd", "random", "cce_pooled")) {
    fit <- panel_fit(y ~ x + v, firms, keys, model)
    expect_equal(sandwich::vcovCL(fit, ~firm, cadjust = FALSE), clustered(fit))
  }
  fit <- panel_fit(y ~ lag(x) | g | d ~ z, firms, keys)
  expect_equal(sandwich::vcovCL(fit, ~firm, cadjust = FALSE), clustered(fit))
  expect_error(sandwich::vcovHC(fit), "needs ordinary or weighted least squares")
  expect_error(logLik(fit), "does not maximise")
  expect_error(sandwich::vcovCL(panel_fit(y ~ x, firms, keys, "heterogeneous")), "a regression for each unit")
  expect_error(sandwich::bread(panel_fit(y ~ x, firms, keys, dynamic = TRUE)), "corrects the lag")
})

test_that("lmtest and car give right numbers, or refuse", {
  fit <- panel_fit(y ~ industry + x + v + g, firms, keys)
  peer <- lm(y ~ factor(firm) + x + v + g, firms)
  classical <- function(one) vcov(one, se = "classical")
  expect_equal(lmtest::waldtest(fit, . ~ . - v, vcov = classical)$F, lmtest::waldtest(peer, . ~ . - v)$F)
  fit <- update(fit, . ~ . - industry)
  expect_equal(car::Anova(fit, vcov. = classical(fit), test.statistic = "F")$F[1:3], car::Anova(peer)$F[2:4])
  joint <- suppressWarnings(car::linearHypothesis(fit, "x = v", test = "F", vcov. = classical))
  expect_equal(joint$F, car::linearHypothesis(peer, "x = v")$F)
  expect_equal(car::deltaMethod(fit, "x / v", vcov. = classical(fit))$SE, car::deltaMethod(peer, "x / v")$SE)
  within <- function(x) x - ave(x, firms$firm[-3])
  inflation <- 1 / (1 - cor(within(firms$x[-3]), within(firms$v[-3]))^2)
  expect_equal(car::vif(update(fit, . ~ x + v)), c(x = inflation, v = inflation))
  for (test in c(lmtest::bptest, lmtest::dwtest, lmtest::bgtest)) expect_error(test(fit), "not the fit's model")
  pooled <- panel_fit(y ~ v + g, firms, keys, "pooled")
  expect_equal(lmtest::bptest(pooled)$p.value, lmtest::bptest(lm(y ~ v + g, firms))$p.value)
  own <- panel_fit(y ~ x + v, firms, keys, "heterogeneous")
  expect_error(car::linearHypothesis(own, "x = v"), "panel_wald")
  expect_equal(car::deltaMethod(own, "2 * x")$SE, 2 * panel_estimates(own)$se[["x"]])
})

test_that("the effects are the dummies' coefficients", {
  effects <- nlme::fixef(panel_fit(y ~ x | firm + year, firms, keys))
  expected <- coef(lm(y ~ 0 + factor(firm) + factor(year) + x, firms))
  expect_equal(effects, list(firm = setNames(expected[1:12], 1:12), year = setNames(c(0, expected[13:23]), 1950:1961)))
  expect_warning(effects <- panel_fixed_effects(panel_fit(y ~ x | firm + year^industry, firms, keys)), "many solutions")
  expect_identical(effects[["year^industry"]][["1950_2"]], 0)
})

test_that("new rows keep the fitted levels, periods and constants", {
  k <- 2
  fit <- panel_fit(y ~ C(g, Treatment("b")) + lag(x) + I(v^k) + ordered(year > 1955) | firm, firms, keys)
  expect_warning(expect_equal(predict(fit, transform(firms, k = 5)), fitted(fit)), "no value of 'lag\\(x\\)'")
  expect_warning(expect_true(all(is.na(predict(fit, subset(firms, year %% 2 == 0))))), "no value")
  fit <- panel_fit(y ~ v + g | firm, firms, keys)
  expect_warning(expect_identical(predict(fit, data.frame(firm = 99, v = 1, g = "a"))[[1]], NA_real_), "whose 'firm'")
  expect_warning(expect_identical(predict(fit, data.frame(firm = 1, v = 1, g = "q"))[[1]], NA_real_), "It is q")
  expect_equal(unname(predict(fit, pdata.frame(firms, keys))), unname(fitted(fit))[order(firms$firm, firms$year)])
  expect_error(predict(fit, data.frame(v = 1, g = "a")), "need the column 'firm'")
  expect_error(predict(fit, fresh, interval = "confidence"), "'interval' has no use")
  for (formula in c(y ~ I(v - mean(v)), y ~ I(scale(v)^2), y ~ ave(v, industry), y ~ cut(v, 3))) {
    expect_error(predict(panel_fit(formula, firms, keys), fresh), "depends on all the rows")
  }
  for (model in c("within", "fd")) {
    fit <- panel_fit(y ~ v, firms, keys, model, dynamic = TRUE)
    expect_warning(expect_equal(predict(fit, firms), fitted(fit)), "earlier periods")
  }
})

test_that("update changes the parts that it names", {
  fit <- panel_fit(y ~ x | firm | d ~ z, firms, keys, weights = w)
  expect_equal(formula(update(fit, . ~ . + g | . + year)), y ~ x + g | firm + year | d ~ z, ignore_attr = TRUE)
  later <- panel_fit(formula(fit), firms[firms$year > 1952, ], keys)
  expect_equal(coef(update(fit, weights = NULL, subset = year > 1952)), coef(later))
  expect_identical(labels(terms(fit)), c("x", "d"))
  dotted <- panel_fit(y ~ . | firm, firms[c(keys, "y", "x", "v")], keys)
  expect_named(coef(update(dotted, . ~ . - x)), "v")
  refit <- panel_refit(panel_fit(y ~ x, firms, keys), "twoways")
  expect_identical(c(update(refit, ~ . + v)$model, update(refit, . ~ . | 0)$model), c("twoways", "pooled"))
  path <- tempfile()
  dput(panel_fit(y ~ poly(v, 2), firms, keys), path)
  expect_equal(predict(dget(path), fresh), predict(lm(y ~ poly(v, 2) + factor(firm), firms), fresh), ignore_attr = TRUE)
})

test_that("tidy, augment and model.frame serve the makers of tables", {
  data <- firms
  fit <- panel_fit(y ~ x + v, data, keys, subset = year > 1950)
  expect_identical(tidy(fit), tidy(panel_estimates(fit)))
  robust <- lmtest::coeftest(lm(y ~ x + v + factor(firm), data, subset = year > 1950), sandwich::vcovHC)[2:3, ]
  expect_equal(as.matrix(tidy(fit, vcov = sandwich::vcovHC(fit))[2:5]), robust, ignore_attr = TRUE)
  expect_equal(with(augment(fit), .fitted + .resid), with(subset(firms, year > 1950), y + 0 * x))
  expect_equal(model.frame(fit), model.frame(y ~ x + v, data, subset = year > 1950), ignore_attr = TRUE)
})

test_that("data that have changed since the fit are refused", {
  # An environment is shared, as the workspace is, so the fit sees what is done to it.
  store <- list2env(list(data = firms))
  fit <- panel_fit(y ~ x + v, store$data, keys)
  clustered <- sandwich::vcovCL(fit, ~industry)
  store$data$v <- 0
  expect_error(model.frame(fit), "have changed")
  expect_equal(sandwich::vcovCL(fit, ~industry), clustered)
  sorted <- firms[order(firms$year), ]
  for (data in list(sorted, transform(firms, y = replace(y, 2, 0)))) {
    store$data <- data
    expect_error(sandwich::vcovCL(fit, ~industry), "have changed")
    expect_error(augment(fit, data = data), "not the rows that were fitted")
  }
  expect_error(augment(fit, data = sorted[keys]), "not the rows that were fitted")
  expect_equal(augment(fit, data = firms)$.resid, residuals(fit))
  vector <- firms$w
  fit <- panel_fit(y ~ x, firms, keys, weights = vector)
  expect_error(update(fit, data = sorted), "given as a vector")
  expect_equal(coef(update(fit, data = sorted, weights = w)), coef(fit))
  expect_equal(coef(update(fit, . ~ . + v)), coef(panel_fit(y ~ x + v, firms, keys, weights = w)))
})

test_that("a term that reads a factor's codes gets the fitted ones", {
  data <- transform(firms, f = factor(g), s = as.character(year))
  fit <- panel_fit(y ~ v + as.numeric(f) + as.numeric(s), data, keys)
  rows <- which(data$g == "c")[1:2]
  expect_equal(predict(fit, transform(data[rows, ], f = factor("c"), s = factor(s))), fitted(fit)[rows])
  expect_warning(expect_true(is.na(predict(fit, transform(data[1, ], f = factor("q"))))), "It is q")
})

test_that("a fit keeps its formula's constants, and nothing else of its caller", {
  k <- 2
  fit <- panel_fit(y ~ I(w^k), firms, keys)
  j <- 3
  expect_equal(unname(coef(update(fit, . ~ . + I(v^j)))), unname(coef(panel_fit(y ~ I(w^2) + I(v^3), firms, keys))))
  k <- 1
  expect_equal(predict(fit, firms), fitted(fit))
  expect_error(update(fit, . ~ . + I(v^k)), "'k', which is not what it was")
  made <- function(data, power) {
    unrelated <- numeric(1e5)
    fit <- panel_fit(y ~ I(w^power), data, keys)
    list(fit, update(fit, . ~ . + v), panel_estimates(fit))
  }
  fits <- made(firms, 2)
  expect_lt(length(serialize(fits, NULL)), 4e5)
  expect_equal(augment(fits[[2]])$.fitted, unname(predict(fits[[2]], firms)))
})

test_that("a new model takes the place of the formula's effects", {
  fit <- panel_fit(y ~ x | firm, firms, keys)
  for (model in c("random", "fd", "twoways", "pooled")) {
    expect_equal(coef(update(fit, model = model)), coef(panel_fit(y ~ x, firms, keys, model)))
  }
})

test_that("a covariance that is handed in gets its own degrees of freedom", {
  fit <- panel_fit(inv ~ value + capital | firm + year, grunfeld, keys)
  for (se in c("auto", "unit", "classical", "cr2")) {
    own <- tidy(fit, se = se)
    covariance <- suppressWarnings(vcov(fit, se = se))
    expect_equal(tidy(fit, vcov = covariance), own)
    expect_equal(unname(lmtest::coeftest(fit, covariance)[, 4]), own$p.value)
    expect_equal(lmtest::coefci(fit, vcov. = covariance), confint(fit, se = se))
    expect_equal(lmtest::waldtest(fit, . ~ . - capital, vcov = covariance)[2, 4], own$p.value[2])
    expect_equal(car::linearHypothesis(fit, "value", test = "F", vcov. = covariance)[2, 4], own$p.value[1])
  }
  peer <- lm(inv ~ value + capital + factor(firm) + factor(year), grunfeld)
  robust <- sandwich::vcovHC
  expect_equal(lmtest::coeftest(fit, robust)[, 4], lmtest::coeftest(peer, robust)[2:3, 4])
  expect_equal(lmtest::coefci(fit, vcov. = unname(robust(fit))), lmtest::coefci(peer, 2:3, vcov. = robust))
  expect_equal(lmtest::waldtest(fit, "value", vcov = robust)[1:4], lmtest::waldtest(peer, "value", vcov = robust)[1:4])
  expect_equal(car::Anova(fit, vcov. = robust, test = "F")[1:2, 3], car::Anova(peer, vcov. = robust(peer))[1:2, 3])
  for (cluster in list(~firm, grunfeld$firm, ~ year + firm)) {
    table <- lmtest::coeftest(fit, sandwich::vcovCL, cluster = cluster)
    expect_equal(table[, 4], 2 * pt(-abs(table[, 3]), 9))
  }
})

test_that("what would ignore the panel is refused, and vcovPL is that of lm", {
  fit <- panel_fit(y ~ x + v | firm, firms, keys)
  panel_hac <- function(one) sandwich::vcovPL(one, cluster = ~firm, order.by = ~year)[c("x", "v"), c("x", "v")]
  expect_equal(panel_hac(fit), panel_hac(lm(y ~ x + v + factor(firm), firms)))
  expect_equal(sandwich::vcovPL(fit, ~ firm + year), panel_hac(fit))
  expect_error(sandwich::vcovPL(fit), "order.by = ~ year")
  for (estimator in c(sandwich::vcovHAC, sandwich::NeweyWest)) expect_error(estimator(fit), "one time series")
  expect_error(sandwich::vcovBS(fit), "cr2")
  expect_error(anova(fit), "panel_wald")
  expect_identical(list(fit$coefficients, fit$residuals, fit$fitted), list(coef(fit), residuals(fit), fitted(fit)))
  report <- summary(fit, "cd")
  expect_error(coef(report), "tidy\\(fit\\)")
  expect_error(report$r.squared, "glance\\(fit\\)")
})

test_that("a fit that a release saved gives what it can", {
  saved <- readRDS(test_path("format-1.rds"))
  fit <- Filter(function(one) inherits(one, "panel_fit") && one$model != "residuals", saved)[[1]]
  expect_equal(glance(fit)$r.squared, cor(fitted(fit), fitted(fit) + residuals(fit), use = "complete.obs")^2)
  expect_error(predict(fit, grunfeld), "saved without its formula")
  expect_error(update(fit, . ~ . + 1), "saved without its formula")
})
