firms <- transform(grunfeld, treated = as.numeric(firm <= 4), region = c("east", "south", "west")[1 + year %% 3])
slopes <- function(...) unname(coef(panel_fit(..., index = keys)))

test_that("an event study is measured from the reference that it names", {
  years <- setdiff(1935:1954, 1945)
  firms$hand <- firms$treated * outer(firms$year, years, "==")
  expected <- panel_fit(inv ~ value + hand | firm + year, firms, keys)
  for (term in c("treated:relevel(factor(year), \"1945\")", "C(year, Treatment(1945)):treated")) {
    study <- panel_fit(as.formula(paste("inv ~ value +", term, "| firm + year")), firms, keys)
    expect_equal(unname(coef(study)), c(unname(coef(expected)), NA))
    expect_match(names(coef(study))[21], ")1945", fixed = TRUE)
    expect_equal(predict(study, firms), fitted(expected))
    withr::local_pdf(NULL)
    expect_no_warning(plot(panel_estimates(study, "unit"), "year"))
    expect_error(plot(panel_estimates(study, "unit"), "year", reference = 1954), "has an estimate")
  }
  free <- inv ~ value:relevel(factor(region), "south") + capital
  expect_equal(coef(panel_fit(free, firms, keys)), coef(plm(free, firms, index = keys)), ignore_attr = "class")
  expect_error(slopes(inv ~ i(year, treated, ref = 1945), firms), "treated:C(year, Treatment(1945))", fixed = TRUE)
})

test_that("a labelled column is compared with its labels in a subset, and a formula is told the codes", {
  path <- withr::local_tempfile(fileext = ".dta")
  named <- transform(firms, firm = LETTERS[firm])
  haven::write_dta(transform(named, firm = factor(firm), region = factor(region)), path)
  kept <- c("A", "C", "D")
  for (data in list(path, haven::read_dta(path))) {
    for (subset in expression(firm != "A", "south" != region, firm %in% kept & region %in% c("east", "west"))) {
      expected <- slopes(investment, named[eval(subset, named), ])
      expect_equal(unname(coef(eval(bquote(panel_fit(investment, data, keys, subset = .(subset)))))), expected)
    }
    expect_warning(panel_fit(investment, data, keys, subset = region != "north"), "labels are east, south, west")
    expect_error(slopes(inv ~ I(value * (firm != "B")), data), "Write 2 in place|firm != 2")
    expect_error(slopes(inv ~ C(region, Treatment("west")), data), "Write 3 in place|Treatment\\(3\\)")
    fit <- panel_fit(investment, data, keys)
    expect_equal(cd(fit, neighbours = cbind(1:2, 3:4)), cd(fit, neighbours = cbind(c("A", "B"), c("C", "D"))))
  }
})

test_that("ids with leading zeros are compared with numbers as numbers", {
  path <- withr::local_tempfile(fileext = ".csv")
  write.csv(transform(firms, firm = sprintf("%03d", firm)), path, row.names = FALSE, quote = FALSE)
  for (subset in expression(firm != 1, 5 > firm, firm %in% 2:6)) {
    expected <- slopes(investment, firms[eval(subset, firms), ])
    expect_equal(unname(coef(eval(bquote(panel_fit(investment, path, keys, subset = .(subset)))))), expected)
  }
  expect_equal(panel_fit(investment, path, keys, subset = firm != "001")$n_units, 9)
  expect_error(slopes(inv ~ I(value * (firm < 5)), path), "I(value * (as.numeric(firm) < 5))", fixed = TRUE)
  expect_equal(slopes(inv ~ I(value * (as.numeric(firm) < 5)), path), slopes(inv ~ I(value * (firm < 5)), firms))
  expect_warning(panel_fit(investment, path, keys, columns = "region"), "columns has no effect")
})

test_that("periods that hide their order or their gaps are named", {
  path <- withr::local_tempfile(fileext = ".dta")
  haven::write_dta(transform(firms[firms$year != 1940, ], year = factor(year)), path)
  for (data in list(path, haven::read_dta(path))) {
    expect_warning(panel_fit(inv ~ lag(value), data, keys), "no gap between '1939' and '1941'")
  }
  expect_equal(panel_fit(inv ~ lag(value), haven::as_factor(haven::read_dta(path)), keys)$n_rows, 170)

  waves <- c("baseline", paste(3 * 1:18, "months"), "endline")
  surveyed <- transform(firms, year = factor(waves[year - 1934], waves))
  expect_error(slopes(inv ~ lag(value), surveyed), "ordered()", fixed = TRUE)
  expect_equal(slopes(inv ~ lag(value), transform(surveyed, year = ordered(year))), slopes(inv ~ lag(value), firms))
})

test_that("a lag whose periods are a variable explains only its own lost rows", {
  k <- 2
  firms$value[firms$year < 1938] <- NA
  counts <- function(formula) sub("Left out ([0-9]+) .*", "\\1", panel_fit(formula, firms, keys)$warnings$message)
  expect_equal(counts(inv ~ lag(value, k)), c("30", "20"))
})
