waves <- c(1985, 1990, 1995, 2000, 2005, 2010, 2015, 2019)
keys <- c("firm", "year")

wave_panel <- function() {
  set.seed(1)
  data <- data.frame(firm = rep(1:12, each = 8), wave = 1:8, year = waves, x = rnorm(96), w = runif(96, 1, 2))
  cbind(data, y = data$x + rnorm(96), state = data$firm %% 3)
}

test_that("observed periods give what numbering them gives", {
  data <- wave_panel()
  numbered <- c("firm", "wave")
  expect_error(panel_fit(y ~ lag(x), data, keys), "a step of 5.*the argument periods to observed")
  fit <- panel_fit(diff(y) ~ lag(x), data, keys, periods = "observed")
  expect_equal(coef(fit), coef(panel_fit(diff(y) ~ lag(x), data, numbered)))
  expect_equal(fit$warnings$code, "no_lag")

  serial <- function(...) panel_test(..., test = "wooldridge_serial")$statistic
  expect_equal(serial(y ~ x, data = data, index = keys, periods = "observed"), serial(panel_fit(y ~ x, data, numbered)))
  robust <- function(...) panel_test(..., test = "serial_robust")$statistic
  expected <- robust(data$y, data = data, index = numbered)
  expect_equal(robust(data$y, data = data, index = keys, periods = "observed"), expected)
  cells <- matrix(data$y, 12, byrow = TRUE)
  expect_equal(robust(cbind(cells[, 1:3], NA, cells[, 4:8]), periods = "observed"), expected)
  expect_error(panel_test(fit, "cd", periods = "observed"), "Give periods to panel_fit")
})

test_that("plm's models count observed periods on request", {
  data <- wave_panel()
  model <- plm::plm(y ~ x, data, index = keys, model = "fd")
  fit <- panel_fit(model, periods = "observed")
  expect_equal(fit$model, "fd")
  expect_equal(coef(fit), coef(model))
})

test_that("a test runs on the largest balanced part, and says which", {
  data <- wave_panel()[-c(1, 9, 20, 21), ]
  expect_error(panel_test(y ~ x, "john", data, keys), "With the argument balanced")
  result <- panel_test(y ~ x, "john", data, keys, balanced = TRUE)
  expect_equal(result$balanced_part, list(units = c(1, 2, 4:12), periods = waves[-1], exact = TRUE))
  expect_equal(result$statistic, panel_test(y ~ x, "john", data, keys, subset = firm != 3 & year > 1985)$statistic)
  expect_output(print(result), "11 of 12 units")
  report <- panel_diagnose(y ~ x, c("cd", "john"), data, keys, balanced = TRUE)
  expect_equal(report[["john"]]$balanced_part, result$balanced_part)
  expect_null(report[["cd"]]$balanced_part)
})

test_that("panel_test and panel_diagnose take what panel_fit takes", {
  for (runner in list(panel_test, panel_diagnose)) {
    expect_length(setdiff(names(formals(panel_fit)), names(formals(runner))), 0)
  }
  data <- wave_panel()
  fit <- panel_fit(y ~ x, data, keys, weights = w, groups = "state")
  expect_equal(panel_test(y ~ x, "cd", data, keys, weights = w, groups = "state"), panel_test(fit, "cd"))
  expect_equal(panel_diagnose(y ~ x, NULL, data, keys, weights = w, groups = "state"), panel_diagnose(fit))

  residuals <- panel_fit(data$y, data, keys, absorbed = ~ firm + year, time_effects = TRUE)
  direct <- panel_test(data$y, "cd", data, keys, absorbed = ~ firm + year, time_effects = TRUE)
  expect_equal(direct, panel_test(residuals, "cd"))

  path <- tempfile(fileext = ".csv")
  utils::write.csv(data, path, row.names = FALSE)
  expect_equal(
    panel_test(y ~ x, "cd", path, keys, where = "firm>2", alternative = "less")$p.value,
    panel_test(y ~ x, "cd", data, keys, subset = firm > 2, alternative = "less")$p.value
  )
})
