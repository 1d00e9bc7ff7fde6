# Weights, further effects and instruments, on Arellano and Bond's unbalanced panel and Munnell's with holes in it.

without_singletons <- function(data, group) data[stats::ave(data$year, group, data$year, FUN = length) > 1, ]

firms <- with(without_singletons(panels$EmplUK, panels$EmplUK$sector), data.frame(
  unit = firm, year, group = sector, y = log(emp), x = log(wage), d = log(capital), z = log(output),
  q = log(output)^2 * log(wage), w = capital
))

with_holes <- panels$Produc[seq_len(816) %% 7 != 0, ]
states <- with(without_singletons(with_holes, with_holes$region), data.frame(
  unit = as.integer(state), year, group = as.integer(region), y = log(gsp), x = unemp, d = log(pcap), z = log(hwy),
  q = log(water), w = emp
))

# Each effect, and the same with every dummy written out.
written_out <- c(
  "unit + year" = "factor(unit) + factor(year)",
  "unit + group^year" = "factor(unit) + interaction(group, year, drop = TRUE)",
  "unit[year] + year" = "factor(unit) * I(year - 1980) + factor(year)",
  "unit + group[[year]]" = "factor(unit) + factor(group):I(year - 1980)"
)

absorbing_fit <- function(data, effects, instrumented = FALSE) {
  text <- if (instrumented) paste("y ~ x |", effects, "| d ~ z + q") else paste("y ~ x + d |", effects)
  panel_fit(stats::as.formula(text), data, c("unit", "year"), weights = "w", groups = "group")
}

# With independent dummies, as sandwich needs them.
dummy_fit <- function(data, effects, instrumented) {
  all <- stats::model.matrix(stats::reformulate(written_out[[effects]]), data)
  factored <- qr(all)
  data$D <- all[, factored$pivot[seq_len(factored$rank)]]
  if (instrumented) {
    AER::ivreg(y ~ 0 + x + d + D | 0 + x + z + q + D, data = data, weights = data$w)
  } else {
    stats::lm(y ~ 0 + x + d + D, data, weights = data$w)
  }
}

expect_errors <- function(fit, covariance, ...) {
  expected <- unname(sqrt(diag(covariance)[1:2]))
  testthat::expect_equal(unname(panel_estimates(fit, ...)$se), expected, tolerance = 1e-7)
}

test_that("coefficients and standard errors are those of lm, ivreg and sandwich", {
  for (data in list(firms, states)) {
    for (effects in names(written_out)) {
      for (instrumented in c(FALSE, TRUE)) {
        fit <- absorbing_fit(data, effects, instrumented)
        peer <- dummy_fit(data, effects, instrumented)
        expect_equal(coef(fit), coef(peer)[1:2], tolerance = 1e-7)
        expect_equal(residuals(fit), unname(data$y - fitted(peer)), tolerance = 1e-7)
        expect_errors(fit, vcov(peer), "classical")
        for (cluster in list("unit", "group", c("unit", "year"))) {
          expected <- sandwich::vcovCL(peer, data[cluster], type = "HC0", cadjust = FALSE)
          expect_errors(fit, expected, "cluster", cluster = cluster, small_sample = FALSE)
        }
        expected <- sandwich::vcovPL(peer, data$unit, order.by = data$year, lag = 2, adjust = FALSE)
        expect_errors(fit, expected, "driscoll_kraay", lags = 2, small_sample = FALSE)
      }
    }
  }
})

test_that("cr2 is clubSandwich's for weights that are inverse variances", {
  data <- states[1:300, ]
  data$w <- stats::ave(data$w, data$unit)
  fit <- absorbing_fit(data, "unit + group^year")
  data <- data[!is.na(residuals(fit)), ]
  peer <- dummy_fit(data, "unit + group^year", FALSE)
  covariance <- clubSandwich::vcovCR(peer, data$unit, "CR2", inverse_var = TRUE)
  expected <- clubSandwich::coef_test(peer, covariance, coefs = 1:2)
  found <- panel_estimates(fit, "cr2")
  expect_equal(unname(c(found$se, found$term_df)), c(expected$SE, expected$df_Satt), tolerance = 1e-7)
})

test_that("the instruments' tests are ivreg's first-stage F and Basmann's", {
  data <- firms
  found <- panel_estimates(absorbing_fit(data, "unit + group^year", TRUE), "classical")
  peer <- dummy_fit(data, "unit + group^year", TRUE)
  expected <- summary(peer, diagnostics = TRUE)$diagnostics["Weak instruments", ]
  figures <- unlist(found$first_stage[c("df", "statistic", "pvalue")], use.names = FALSE)
  expect_equal(figures, unname(expected[-2]), tolerance = 1e-7)
  errors <- data$y - fitted(peer)
  left <- stats::lm(errors ~ 0 + stats::model.matrix(peer, "instruments"), weights = data$w)
  basmann <- (sum(data$w * errors^2) / stats::deviance(left) - 1) * stats::df.residual(left)
  expect_equal(found$overidentification[c("statistic", "df")], c(statistic = basmann, df = 1), tolerance = 1e-7)
})

test_that("clustered errors have fixest's small-sample factors", {
  expected <- utils::read.csv(test_path("fixest.csv"), comment.char = "#")
  expect_equal(nrow(expected), 24)
  for (row in split(expected, seq_len(nrow(expected)))) {
    fit <- absorbing_fit(firms, row$effects, row$instrumented)
    found <- panel_estimates(fit, "cluster", cluster = strsplit(row$cluster, " + ", fixed = TRUE)[[1]])
    expect_equal(unname(c(found$estimate, found$se)), c(row$x, row$d, row$se_x, row$se_d), tolerance = 1e-7)
  }
})

test_that("weights may be a name, an expression or values, from a frame or a file", {
  data <- firms
  path <- tempfile(fileext = ".csv")
  utils::write.csv(data, path, row.names = FALSE)
  formula <- y ~ x | unit[year] + group^year | d ~ z + I(q^2)
  index <- c("unit", "year")
  name <- "w"
  expected <- coef(panel_fit(formula, data[data$year > 1977, ], index, weights = "w"))
  expect_equal(coef(panel_fit(formula, data, index, subset = year > 1977, weights = 2 * w)), expected)
  expect_equal(coef(panel_fit(formula, data, index, subset = year > 1977, weights = ~w)), expected)
  expect_equal(coef(panel_fit(formula, data, index, subset = year > 1977, weights = data$w)), expected)
  expect_equal(coef(panel_fit(formula, path, index, subset = year > 1977, weights = name)), expected)
  indexed <- plm::pdata.frame(data[data$year > 1977, ], index)
  expect_equal(coef(panel_fit(formula, indexed, weights = w)), expected)
  expect_error(panel_fit(y ~ x, data, index, weights = -w), "'-w' is negative in row 1", class = "panel_error")
  expect_error(panel_fit(y ~ x, data, index, weights = 1:3), "has 3 rows", class = "panel_error")
  expect_error(panel_fit(y ~ x, data, index, subset = 1:3, weights = 1:3), "has 3 rows", class = "panel_error")
  expect_error(panel_fit(y ~ x, data, index, weights = nothing), "weights cannot be used", class = "panel_error")
  expect_error(panel_fit(y ~ x | unit + nothing, data, index), "Unknown column 'nothing'", class = "panel_error")
  expect_error(panel_fit(y ~ x | unit | d ~ 1, data, index), "Name a column", class = "panel_error")
})
