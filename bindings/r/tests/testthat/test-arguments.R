data("Produc", package = "plm")
fit <- panel_fit(log(gsp) ~ log(pc) + unemp, Produc, c("state", "year"), groups = "region")
made <- panel_estimates(fit, "driscoll_kraay", lags = 3)
by_region <- panel_estimates(fit, "cluster", cluster = "region")
results <- list(
  panel_fit = fit, panel_estimates = made, panel_comparison = panel_compare(made, by_region),
  panel_moments = panel_moments(fit), panel_wald = panel_wald(made, "unemp"),
  panel_test = panel_test(fit, "cd"), panel_report = panel_diagnose(fit, "cd"), panel_table = panel_correlations(fit),
  panel_simulation = panel_simulate("li_yao", n = 10, T = 10, tests = "cd", reps = 5),
  panel_power_curve = panel_power_curve("li_yao", "h", 0:1, n = 10, T = 10, tests = "cd", reps = 5)
)

# With so few regions, vcov() warns against joint tests.
covariance <- function(...) suppressWarnings(vcov(...), classes = "panel_warning")

test_that("every method refuses an unknown argument by name", {
  methods <- getNamespaceInfo("panelnative", "S3methods")
  methods <- methods[!methods[, 1] %in% c("[[", "$"), , drop = FALSE]
  expect_setequal(methods[, 2], names(results))
  for (row in seq_len(nrow(methods))) {
    name <- paste(methods[row, 1], methods[row, 2], sep = ".")
    method <- get(name, asNamespace("panelnative"))
    # The pictures of a fit and of a curve are still drawn, with a warning.
    is_drawn <- name %in% c("plot.panel_fit", "plot.panel_power_curve")
    signalled <- tryCatch(method(results[[methods[row, 2]]], bogus = 1), condition = identity)
    expect_true(inherits(signalled, if (is_drawn) "panel_warning" else "panel_error"), info = name)
    expect_match(conditionMessage(signalled), "bogus", info = name)
  }
  expect_error(panel_compare(fit, bogus = 1), "bogus")
  expect_error(residuals(fit, type = "partial"), "type")
  expect_error(tidy(made, exponentiate = TRUE), "exponentiate")
  expect_error(tidy(made, level = 0.9), "conf.level")
  expect_error(confint(made, level = 95), "between 0 and 1")
  expect_error(lmtest::coeftest(fit, made$covariance, cluster = "region"), "cluster")
})

test_that("the standard errors' arguments are used, by a fit and by its estimates", {
  for (x in list(fit, made)) {
    expect_equal(covariance(x, se = "cluster", cluster = ~region), by_region$covariance)
    expect_equal(confint(x, se = "cluster", cluster = "region"), by_region$interval, ignore_attr = TRUE)
    expect_equal(tidy(x, se = "cluster", cluster = "region"), tidy(by_region))
    for (df in list(NULL, Inf)) {
      expect_equal(lmtest::coeftest(x, df = df, se = "cluster", cluster = "region")[, 2], by_region$se)
    }
    normal <- lmtest::coefci(x, df = Inf, se = "cluster", cluster = "region")
    expect_equal(normal[, 2], by_region$estimate + qnorm(0.975) * by_region$se)
  }
  automatic <- panel_estimates(fit, cluster = "region")
  for (x in list(fit, made)) expect_equal(lmtest::coeftest(x, cluster = "region")[, 2], automatic$se)
  expect_equal(covariance(fit, "driscoll_kraay", 3), made$covariance)
  expect_equal(covariance(by_region, se = "cr2"), covariance(fit, "cr2", cluster = "region"))
  expect_equal(covariance(made, small_sample = FALSE), covariance(fit, "driscoll_kraay", 3, small_sample = FALSE))
  expect_equal(tidy(panel_compare(lags = fit, se = "cluster", cluster = ~region))$se, unname(by_region$se))
  expect_error(covariance(structure(made, fit = NULL), se = "unit"), "made already")
})

test_that("tidy() takes broom's conf.int and conf.level", {
  narrow <- panel_estimates(fit, "driscoll_kraay", lags = 3, level = 0.1)
  expect_equal(tidy(made, conf.level = 0.9), tidy(narrow))
  expect_equal(tidy(fit, conf.int = TRUE), tidy(panel_estimates(fit)))
  expect_equal(tidy(panel_compare(made), conf.level = 0.9), tidy(panel_compare(narrow)))
  expect_false("conf.low" %in% names(tidy(made, conf.int = FALSE)))
  moments <- tidy(results$panel_moments, conf.level = 0.5)
  expect_equal(moments$conf.high, moments$estimate + qnorm(0.75) * moments$std.error)
})

test_that("what other packages pass along still works", {
  expect_equal(tidy(made, conf.level = 0.95, vcov = NULL, coef_rename = FALSE, exponentiate = FALSE), tidy(made))
  expect_equal(glance(fit, gof_map = NA), glance(fit))
  expect_equal(data.frame(made), tidy(made))
  expect_s3_class(data.frame(made, stringsAsFactors = TRUE)$term, "factor")
  expect_equal(nobs(fit, use.fallback = TRUE), 816)
  expect_output(print(list(fit), quote = FALSE), "unemp")
  expect_warning(expect_output(print(made, digits = 3)), "digits")
  expect_match(knitr::kable(made)[3], "log(pc)", fixed = TRUE)

  collinear <- panel_fit(gsp ~ pc + I(2 * pc) + unemp, Produc, c("state", "year"))
  expect_named(coef(collinear, complete = FALSE), c("pc", "unemp"))
  expect_equal(dim(covariance(collinear, se = "unit", complete = FALSE)), c(2, 2))
})

test_that("an argument with no effect draws a warning, and leaves the result as it was", {
  warned <- function(code, pattern) {
    expect_warning(value <- code, pattern, class = "panel_warning")
    value
  }
  curve <- warned(panel_power_curve("li_yao", "h", 0:1, h = 3, n = 10, T = 10, tests = "cd", reps = 5), "varies 'h'")
  expect_equal(curve, results$panel_power_curve)
  expect_equal(tidy(warned(panel_compare(made, se = "unit"), "made already"))$se, unname(made$se))
  mixed <- tidy(warned(panel_compare(made, fit, se = "unit"), "made already"))
  expect_equal(mixed$se, unname(c(made$se, panel_estimates(fit, "unit")$se)))
  expect_equal(warned(as.data.frame(made, check.names = FALSE), "check.names"), tidy(made))
  power <- warned(panel_power(fit, "cd", design = "li_yao", reps = 5), "design")
  expect_equal(tidy(power), tidy(panel_power(fit, "cd", reps = 5)))
  withr::local_pdf(NULL)
  expect_identical(warned(plot(fit, "heatmap", main = "a"), "'main'"), fit)
  expect_error(panel_moments(fit, balanced = TRUE), "balanced_part", class = "panel_error")
})

test_that("broom's default of no interval leaves each unit's slopes", {
  each <- panel_refit(fit, "heterogeneous")
  expect_equal(tidy(each, conf.int = FALSE), tidy(each))
  expect_named(tidy(each), c("unit", "term", "estimate"))
  expect_equal(tidy(each, conf.int = TRUE), tidy(panel_estimates(each)))
  expect_equal(tidy(fit, conf.int = FALSE), tidy(panel_estimates(fit), conf.int = FALSE))
})
