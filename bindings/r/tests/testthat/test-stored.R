reloaded <- function(fit) unserialize(serialize(fit, NULL))

test_that("released fits of every model open whole", {
  released <- readRDS(test_path("format-1-models.rds"))
  expect_true(all(panel_info()$models %in% names(released$fits)))

  # With gaps, the released CCE fits depended on the unit effects, so they are fitted again.
  corrected <- names(released$fits) %in% c("cce", "cce_pooled")
  expect_equal(vapply(released$fits[!corrected], cd, 0), released$cd[!corrected])
  for (fit in released$fits[corrected]) expect_equal(cd(fit), cd(panel_refit(fit, fit$model)))
  expect_output(print(released$report), "Serial correlation")
  expect_equal(unname(confint(released$estimates)), unname(released$estimates$interval))
})

test_that("every flipped bit in a saved fit is refused", {
  set.seed(1)
  rows <- data.frame(i = rep(1:2000, each = 8), t = 1:8, y = rnorm(16000), x = rnorm(16000))
  fit <- panel_fit(y ~ x, rows, c("i", "t"))
  for (place in sample(length(fit$stored[[1]]), 200)) {
    damaged <- fit
    damaged$stored[[1]][place] <- xor(damaged$stored[[1]][place], as.raw(2^sample(0:7, 1)))
    expect_error(cd(reloaded(damaged)), "damaged", class = "panel_error")
  }
  expect_equal(cd(reloaded(fit)), cd(fit))
})
