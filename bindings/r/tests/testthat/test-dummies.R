test_that("factors give lm's coefficients, names and standard errors", {
  data <- transform(grunfeld[-c(3, 50), ], size = ifelse(value > 500, "large", "small"), era = factor(year %/% 7))
  formulas <- list(
    inv ~ value + factor(year), inv ~ factor(year) + size + log(capital), inv ~ value:era + era + capital,
    inv ~ capital:value + value + factor(year), inv ~ ordered(era) + value, inv ~ poly(value, 2) + factor(year / 2)
  )
  for (formula in formulas) {
    expected <- summary(lm(formula, data))$coefficients[-1, ]
    found <- panel_estimates(panel_fit(formula, data, keys, "pooled"), "classical")
    expect_equal(found$estimate[-1], expected[, 1])
    expect_equal(found$se[-1], expected[, 2])
  }
})

test_that("period dummies take no columns, and a user's own factor() is the one called", {
  dummies <- panel_fit(inv ~ value + factor(year), grunfeld, keys)
  expect_lt(length(dummies$stored[[1]]), length(panel_refit(dummies, "within")$stored[[1]]))
  expect_equal(coef(dummies)[["value"]], coef(panel_fit(inv ~ value, grunfeld, keys, "twoways"))[["value"]])
  factor <- function(x) x^2
  expect_named(coef(panel_fit(inv ~ factor(year), grunfeld, keys)), "factor(year)")
})

test_that("one name in two encodings is one unit, and NA is none", {
  names <- c("Caf\u00e9", iconv("Caf\u00e9", "UTF-8", "latin1"))
  data <- transform(grunfeld, firm = ifelse(firm == 5, names[1 + year %% 2], firm))
  data$firm[1] <- NA
  fit <- panel_fit(investment, data, keys)
  expect_equal(c(fit$n_units, fit$n_rows), c(10, 199))
  many <- data.frame(firm = paste0("f", rep(1:700, 3)), year = rep(1:3, each = 700), y = sin(1:2100))
  expect_equal(panel_fit(y ~ 1, many, keys)$n_units, 700)
})

test_that("text is coded in order of appearance, with NA apart, even when there is none", {
  expect_identical(as_column("x", c(NA, "b", "a", NA, "b"))[3:4], list(c(-1L, 0L, 1L, -1L, 0L), c("b", "a")))
  expect_identical(as_column("x", character())[3:4], list(integer(), character()))
})
