counties <- expand.grid(year = 2005:2012, county = 1:60)
counties$treated <- counties$county %% 2
counties$event <- ifelse(counties$treated == 1, counties$year - 2010, -1)
counties$x <- sin(seq_len(nrow(counties))^2)
counties$y <- counties$x + cos(seq_len(nrow(counties))^3)
estimated <- function(formula, se = "unit") panel_estimates(panel_fit(formula, counties, c("county", "year")), se)
laid_out <- function(x, ...) parse_json(render(x, list(format = "plot", ...)))
reference_of <- function(plot) unlist(lapply(plot$fits[[1]]$points, function(one) if (one$is_reference) one$place))

test_that("a table takes labels, digits, patterns and intervals", {
  one <- estimated(y ~ x + factor(year) | county)
  table <- panel_compare(A = one, labels = c(x = "Income"), digits = 2, drop = "year", intervals = TRUE)
  figures <- sprintf("%.2f\n +\\[%.2f, %.2f\\]", coef(one)[1], one$interval[1, 1], one$interval[1, 2])
  expect_output(print(table), paste0("Income +", figures))
  expect_output(print(table), "year effects +Yes")
  expect_equal(nrow(tidy(table)), 8)
  expect_warning(panel_compare(one, labels = list(w = "W")), "named 'w'", class = "panel_warning")
  expect_error(panel_compare(one, keep = "w"), "matches no term", class = "panel_error")
  expect_error(panel_compare(one, labels = "Income"), "needs a name")
  expect_output(print(panel_compare(drop = one, keep = "x")), "drop")
})

test_that("LaTeX leaves the warnings to R", {
  table <- panel_compare(estimated(y ~ x, "time"))
  expect_warning(latex <- panel_format(table, "latex"), "only 8 periods", class = "panel_warning")
  expect_false(grepl("only 8", latex))
})

test_that("an event study finds its reference in R's names", {
  counties$since <- relevel(factor(counties$event), "-1")
  counties$period <- relevel(factor(counties$year), "2009")
  fitted <- function(formula) panel_estimates(panel_fit(formula, counties, c("county", "year")), "unit")
  study <- fitted(y ~ relevel(factor(event), "-1") + x | county + year)
  for (plot in list(laid_out(study, keep = "event"), laid_out(fitted(y ~ since | county + year)))) {
    expect_equal(unlist(plot$ticks), -5:2)
    expect_equal(reference_of(plot), -1)
  }
  expect_equal(reference_of(laid_out(fitted(y ~ treated:factor(year) | county + year))), 2012)
  expect_null(reference_of(laid_out(fitted(y ~ treated:factor(year) | year))))

  withr::local_pdf(NULL)
  unnamed <- fitted(y ~ treated * period | county)
  expect_equal(reference_of(laid_out(unnamed, keep = "treated:period")), 2009)
  attr(unnamed, "fit") <- NULL
  expect_warning(plot(unnamed, "treated:period"), "do not say which level", class = "panel_warning")
  expect_equal(reference_of(laid_out(unnamed, keep = "treated:period", reference = 2009)), 2009)
  expect_identical(plot(study, "event"), study)
  expect_equal(graphics::par("usr")[1:2], c(-5.5, 2.5))
  expect_silent(plot(panel_compare(study, unnamed), "x"))
})

test_that("the reference of a column that is a factor already is its own", {
  for (base in c(-1, 2)) {
    counties$event <- relevel(factor(counties$event), as.character(base))
    study <- panel_estimates(panel_fit(y ~ factor(event) | county + year, counties, c("county", "year")), "unit")
    expect_equal(reference_of(laid_out(study)), base)
    expect_equal(reference_of(laid_out(panel_compare(study))), base)
  }
})

test_that("labels and patterns tell a factor's dummies from numbered columns", {
  counties <- transform(counties, x1 = cos(x * 9), x2 = x^2, reg = c("east", "north", "west")[1 + county %% 3])
  one <- panel_estimates(panel_fit(y ~ x + x1 + x2 + reg | year, counties, c("county", "year")), "unit")
  expect_output(print(panel_compare(one, labels = c(x = "Size", reg = "Region"))), "\nx1 .*\nx2 .*\nRegion = north")
  expect_output(print(panel_compare(one, drop = "reg")), "reg effects +Yes")
})

test_that("a printed test names the tests that its warnings point to", {
  test <- panel_test(inv ~ value + capital, "lm_bc", data = panel_grunfeld(), index = c("firm", "year"))
  printed <- gsub(" +", " ", paste(capture.output(print(test)), collapse = " "))
  expect_match(printed, "test for dependence (id: combined)", fixed = TRUE)
  expect_match(printed, "(Code: serial_correlation)", fixed = TRUE)
})
