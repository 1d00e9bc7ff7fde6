test_that("the next step's call adds the group that explains the dependence, and keeps the weights", {
  set.seed(1)
  firms <- expand.grid(year = 1:20, firm = 1:100)
  firms$industry <- (firms$firm - 1) %/% 10 + 1
  firms$w <- rlnorm(100)[firms$firm]
  firms$x <- rnorm(2000)
  firms$y <- firms$x + rnorm(2000) + matrix(rnorm(200, sd = 2), 10)[cbind(firms$industry, firms$year)]
  keys <- c("firm", "year")
  fit <- panel_fit(y ~ x | firm + year, firms, index = keys, weights = "w", groups = "industry")

  call <- 'panel_refit(fit, "twoways", absorb = "industry^year")'
  expect_match(paste(capture.output(print(panel_diagnose(fit))), collapse = " "), call, fixed = TRUE)
  written <- panel_fit(y ~ x | firm + industry^year, firms, index = keys, weights = "w")
  expect_equal(coef(eval(str2lang(call))), coef(written))
})
