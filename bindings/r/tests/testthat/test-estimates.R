data("Produc", package = "plm")
indexed <- plm::pdata.frame(Produc, c("state", "year"))
formula <- log(gsp) ~ log(pc) + unemp

test_that("the methods give plm's numbers, and coeftest works", {
  fit <- panel_fit(formula, indexed, model = "random")
  peer <- plm::plm(formula, indexed, model = "random")
  expect_equal(vcov(fit, se = "unit", small_sample = FALSE), plm::vcovHC(peer), ignore_attr = "cluster")
  expect_equal(nobs(fit), nobs(peer))
  table <- tidy(panel_estimates(fit))
  expect_equal(unname(lmtest::coeftest(fit)[, 1:4]), unname(as.matrix(table[2:5])))
  expect_equal(unname(confint(fit)), unname(as.matrix(table[c("conf.low", "conf.high")])))
  narrow <- panel_estimates(fit, "cosine", level = 0.2)
  expect_equal(unname(confint(narrow, "unemp", 0.8)), unname(narrow$interval["unemp", , drop = FALSE]))
  means <- panel_estimates(panel_refit(fit, "cce"))
  expect_equal(lmtest::coeftest(means)[, 4], means$pvalue)
})

test_that("plm's models are refitted as their twins", {
  plm <- plm::plm # pcce and pmg call it by name
  twins <- list(
    time = plm(formula, indexed, effect = "time"), fd = plm(formula, indexed, model = "fd"),
    random = plm(formula, indexed, model = "random"), cce = plm::pcce(formula, indexed),
    cce_pooled = plm::pcce(formula, indexed, model = "p")
  )
  for (model in names(twins)) {
    expect_equal(panel_fit(twins[[model]])$model, model)
    expect_equal(coef(panel_estimates(twins[[model]])), coef(twins[[model]]), tolerance = 1e-5)
  }
})

test_that("the advice is R, and fits stand side by side", {
  fit <- panel_fit(formula, indexed)
  report <- panel_diagnose(fit)
  expect_match(panel_format(report), report$next_step$call, fixed = TRUE)
  expect_s3_class(eval(str2lang(report$next_step$call)), c("panel_report", "panel_estimates"))
  table <- panel_compare(FE = fit, panel_refit(fit, "pooled"), se = "unit")
  expect_equal(unique(tidy(table)$fit), c("FE", "(2)"))
  expect_output(print(table), "Observations +816 +816")
  expect_error(panel_estimates(fit, "mean_group"), "do not suit", class = "panel_error")
})
