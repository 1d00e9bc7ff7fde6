data("Guns", package = "AER")
guns <- transform(Guns[-seq(5, nrow(Guns), 7), ], law = as.numeric(law == "yes"), region = as.integer(state) %/% 5)
guns$band <- (guns$region + as.integer(guns$year) %/% 6) %% 8
crime <- log(violent) ~ law + log(income) + density
fit <- panel_fit(crime, guns, c("state", "year"), "twoways", groups = c("region", "band"))
peer <- lm(update(crime, . ~ . + state + year), guns)

test_that("cr2 and its degrees of freedom are clubSandwich's", {
  for (name in c("state", "year", "band")) {
    theirs <- clubSandwich::coef_test(peer, "CR2", cluster = guns[[name]], coefs = 2:4)
    ours <- panel_estimates(fit, "cr2", cluster = name)
    expect_equal(unname(ours$se), theirs$SE, tolerance = 1e-7)
    expect_equal(unname(ours$term_df), theirs$df_Satt, tolerance = 1e-7)
    expect_equal(unname(lmtest::coeftest(ours)[, 4]), theirs$p_Satt, tolerance = 1e-6)
    expect_equal(lmtest::coefci(ours), confint(ours))
    expect_equal(unname(confint(ours)), unname(ours$interval))
  }
})

test_that("clustering by any column or two is sandwich's", {
  for (by in list(~region, ~band, ~ region + year, ~ state + band)) {
    theirs <- sandwich::vcovCL(peer, by, type = "HC0", cadjust = FALSE)[2:4, 2:4]
    expect_equal(panel_estimates(fit, "cluster", cluster = by, small_sample = FALSE)$covariance, theirs)
  }
  # No effect is nested in the bands, so every dummy counts.
  by_band <- panel_estimates(fit, "cluster", cluster = "band")
  expect_equal(by_band$covariance, sandwich::vcovCL(peer, ~band)[2:4, 2:4])
})

test_that("vcov warns when its matrix must not be used jointly", {
  expect_warning(vcov(fit, se = "cosine", cosines = 2), "must not be used", class = "panel_warning")
  larger <- panel_fit(update(crime, . ~ . + prisoners + afam + cauc + male + population), guns, c("state", "year"))
  expect_warning(car::linearHypothesis(larger, c("law", "density", "afam")), "must not be used")
  expect_no_warning(vcov(fit, se = "classical"))
  expect_no_warning(lmtest::coeftest(fit))
  classical <- car::linearHypothesis(peer, c("law = 0", "density = 0"))
  expect_equal(panel_wald(fit, c("law", "density"), se = "classical")$pvalue, classical$`Pr(>F)`[2])
  expect_equal(panel_wald(panel_estimates(fit), "law", se = "cr2")$pvalue, panel_wald(fit, "law", se = "cr2")$pvalue)
  expect_output(print(panel_wald(fit, "law = density")), "Wald test")
})
