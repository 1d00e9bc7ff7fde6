regions <- c(north = 1, south = 2, west = 3)
coded <- data.frame(firm = rep(1:6, each = 5), year = 2001:2005, value = sin(1:30), inv = cos((1:30)^2))
coded$region <- haven::labelled((1:30)^2 %% 7 %% 3 + 1, regions)
coded$firm <- haven::labelled(coded$firm, stats::setNames(1:6, letters[1:6]))

test_that("haven's Stata files are read, with labels for the units and for where", {
  path <- withr::local_tempfile()
  for (version in c(8, 10, 12, 13, 14, 15)) {
    haven::write_dta(coded, path, version = version)
    expect_warning(table <- read_panel(path, unit = "firm", where = "region!=south"), "C(region)", fixed = TRUE)
    kept <- coded[coded$region != 2, ]
    expect_identical(as.character(table$firm), letters[unclass(kept$firm)])
    expect_identical(table$inv, kept$inv)
  }
})

test_that("value labels count alike in a file and in a data frame", {
  path <- withr::local_tempfile()
  haven::write_dta(coded, path)
  expected <- coef(stats::lm(inv ~ value + factor(region) + factor(firm), haven::zap_labels(coded)))[["value"]]
  for (data in list(path, coded)) {
    expect_warning(panel_fit(inv ~ value + region, data, c("firm", "year")), "C\\(region\\)")
    expect_silent(fit <- panel_fit(inv ~ value + C(region), data, c("firm", "year")))
    expect_equal(coef(fit)[["value"]], expected)
    expect_identical(rownames(panel_correlations(fit)$matrix), letters[1:6])
    expect_silent(panel_fit(inv ~ value | firm + region, data, c("firm", "year")))
  }
  twins <- haven::labelled(c(1, 2, 3, 4, NA), c(Acme = 1, Acme = 2, `4` = 3))
  expect_identical(as.character(shown_labels(twins)), c("Acme (1)", "Acme (2)", "4", "4 (4)", NA))
})

test_that("labelled units keep the order of their codes, which a formula and a subset see", {
  path <- withr::local_tempfile()
  plain <- haven::zap_labels(coded)[c("firm", "year", "value", "inv")]
  states <- c("Maine", "Alabama", "Texas", "Iowa", "Ohio", "Idaho")
  named <- replace(plain, "firm", list(haven::labelled(plain$firm, stats::setNames(1:6, states))))
  haven::write_dta(named, path)
  pairs <- kronecker(diag(3), matrix(1, 2, 2)) - diag(6)
  fit_to <- function(data) panel_fit(inv ~ value, data, c("firm", "year"))
  near <- function(data) panel_test(fit_to(data), "cd", neighbours = pairs)$statistic
  for (data in list(path, named, read_panel(path, unit = "firm")[30:1, ])) {
    expect_identical(panel_units(fit_to(data)), states)
    expect_equal(near(data), near(plain))
  }
  some <- function(data) coef(panel_fit(inv ~ value:I(firm > 2), data, c("firm", "year"), subset = firm != 5))
  for (data in list(path, named)) expect_equal(some(data), some(plain))
})

test_that("a Stata file's dates and periods are haven's, in a formula and a subset too", {
  path <- withr::local_tempfile()
  dated <- transform(haven::zap_labels(coded), day = as.Date("2021-01-07") + c(0, 1, 4, 5, 6), quarter = 164:168)
  attr(dated$quarter, "format.stata") <- "%tq"
  haven::write_dta(dated, path)
  expect_equal(read_panel(path)$quarter, rep(164:168, 6))
  expect_identical(read_panel(path, stata_periods = "labels")$quarter[1], "2001q1")
  for (time in c("day", "quarter")) {
    results <- lapply(list(path, dated), function(data) {
      fits <- list(
        panel_fit(inv ~ value, data, c("firm", time), subset = day >= as.Date("2021-01-08") & quarter < 168),
        panel_fit(inv ~ value + I(day >= as.Date("2021-01-11")), data, c("firm", time)),
        panel_fit(stats::as.formula(paste("inv ~ lag(value) | firm +", time)), data, c("firm", time))
      )
      expect_equal(vapply(fits, nobs, 0), c(18, 30, 24))
      lapply(fits, coef)
    })
    expect_equal(results[[1]], results[[2]])
  }
})

test_that("a labelled code for missing is warned of in a response, in a file and a data frame", {
  path <- withr::local_tempfile()
  coded$inv <- haven::labelled(replace(coded$inv, 3, -9), c(refused = -9))
  haven::write_dta(coded, path)
  for (data in list(path, coded)) expect_warning(panel_fit(inv ~ value, data, c("firm", "year")), "-9 is 'refused'")
})

test_that("R's own exports are read, or named", {
  path <- withr::local_tempfile()
  plain <- transform(haven::zap_labels(coded), firm = letters[firm])
  for (write in list(utils::write.csv, utils::write.csv2, utils::write.table)) {
    write(plain, path)
    expect_equal(read_panel(path)[names(plain)], plain, ignore_attr = TRUE)
  }
  for (compress in list(TRUE, FALSE, "xz", "bzip2")) {
    saveRDS(plain, path, compress = compress)
    expect_error(read_panel(path), "readRDS")
  }
  save(plain, file = path)
  expect_error(read_panel(path), "RData")
  haven::write_sav(plain, path)
  expect_error(read_panel(path), "read_sav")
  haven::write_xpt(plain, path, name = "plain")
  expect_error(read_panel(path), "read_xpt")
})
