test_that("formulas give lm's residuals, in the data's order", {
  data <- grunfeld[200:1, ]
  data$size <- ifelse(data$value > 500, "large", "small")
  data$size[3] <- NA
  data$capital[9] <- NA
  for (formula in c(log(inv) ~ value * size + poly(year, 2), inv ~ 1, inv ~ factor(firm %% 3) + offset(capital))) {
    peer <- lm(formula, data, na.action = na.exclude)
    fit <- panel_fit(formula, data, keys, "pooled")
    expect_equal(residuals(fit), unname(residuals(peer)))
    expect_equal(coef(fit), coef(peer))
  }
  expect_match(fit$warnings$message, "row 9")
  expect_equal(cd(inv ~ ., grunfeld, keys), cd(investment, grunfeld, keys))
  expect_equal(
    coef(panel_fit(investment, grunfeld, keys, "heterogeneous"))["4", ], coef(lm(investment, grunfeld[61:80, ]))
  )
})

test_that("subset picks rows, and messages keep the data's row numbers", {
  first <- 1940
  expected <- statistic(panel_test(investment, "cd", grunfeld[grunfeld$year > first, ], keys))
  expect_identical(statistic(panel_test(investment, "cd", grunfeld, keys, subset = year > first)), expected)
  expect_identical(cd(panel_fit(investment, grunfeld, keys, subset = which(year > first))), expected)
  expect_error(panel_fit(investment, grunfeld[c(1:200, 200), ], keys, subset = firm > 3), "rows 200 and 201")
})

test_that("groups are kept from a frame or a file, through a subset", {
  data <- transform(grunfeld, state = c("01", "1", "2")[firm %% 3 + 1])
  data$state[5] <- NA
  path <- tempfile(fileext = ".csv")
  write.csv(data, path, row.names = FALSE)
  expected <- ifelse(data$year > 1935 & !is.na(data$state), data$firm %% 3, -1)[data$year > 1935]
  for (source in list(data, path)) {
    fit <- panel_fit(investment, source, keys, subset = year > 1935, groups = c("state", "year"))
    expect_equal(panelnative:::fit_table(fit, "groups")$state, expected)
    expect_match(fit$warnings$message, "state")
  }
  expect_identical(expect_error(panel_fit(investment, data, keys, groups = "town"), "Unknown column")$columns, "town")
  expect_error(panel_fit(investment, data, keys, groups = data$firm), "names of columns")
  expect_error(panel_fit(matrix(rnorm(60), 10), groups = "state"), "without their data")
})

test_that("keys of any type, and tibbles, give the same result", {
  expected <- cd(investment, grunfeld, keys, dynamic = TRUE)
  year <- grunfeld$year
  day <- paste0(year, "-12-31")
  waves <- factor(paste("wave", year - 1930))
  for (time in list(as.character(year - 1930), waves, as.Date(day), as.POSIXct(day, "Asia/Tokyo"))) {
    data <- tibble::as_tibble(transform(grunfeld, year = time, firm = as.character(firm)))
    expect_identical(cd(investment, data[sample(200), ], keys, dynamic = TRUE), expected)
  }
})

test_that("matrices of residuals keep their names and are not changed", {
  fit <- panel_fit(investment, grunfeld, keys)
  residuals <- matrix(residuals(fit), 10, byrow = TRUE, dimnames = list(c("\u00e9\U0001F600\"\\", letters[2:10]), NULL))
  copy <- residuals + 0
  expect_equal(cd(residuals), cd(fit))
  expect_identical(panel_units(panel_fit(residuals)), rownames(residuals))
  expect_identical(residuals, copy)
  whole <- round(residuals)
  whole[2, 3] <- NA
  expect_identical(cd(`storage.mode<-`(whole, "integer")), cd(whole))
})

test_that("neighbours come in any form", {
  fit <- panel_fit(investment, transform(grunfeld, firm = firm * 1e5), keys)
  links <- matrix(0, 10, 10)
  links[cbind(1:3, c(2, 5, 9))] <- 1
  named <- `dimnames<-`(links, rep(list(format(1:10 * 1e5, scientific = FALSE, trim = TRUE)), 2))[10:1, ]
  for (form in list(named, data.frame(1:3 * 1e5, c(2, 5, 9) * 1e5), list("200000" = c(1e5, 5e5), "900000" = 3e5))) {
    expect_identical(cd(fit, neighbours = form), cd(fit, neighbours = links))
  }
})

test_that("files are read, also straight into a fit", {
  path <- tempfile(fileext = ".csv")
  write.csv2(grunfeld, path)
  expect_equal(read_panel(path, names(grunfeld)), grunfeld, ignore_attr = "row.names")
  expect_equal(cd(log(inv) ~ VALUE, path, keys), cd(log(inv) ~ value, grunfeld, keys))
  wide <- read_panel(charToRaw("id,2001-01-31,2001-02-28\nNA,1.5,..\n,2,3\n"), wide = TRUE)
  expect_identical(
    wide[c(2, 3), ],
    data.frame(id = c("NA", NA), time = as.Date(c("2001-02-28", "2001-01-31")), value = c(NA, 2), row.names = 2:3)
  )
  expect_warning(read_panel(charToRaw("a,b\n1,2\n3,4\n5\n")), class = "panel_warning")
})

test_that("bad input raises a condition that names the cause", {
  fit <- panel_fit(investment, grunfeld[-1, ], keys)
  faulty <- transform(grunfeld, value = replace(value, 4, "oops"))
  refuses <- function(call, message) expect_error(call, message, class = "panel_error")
  refuses(panel_fit(inv ~ valeu, grunfeld, keys), "Unknown column 'valeu'")
  refuses(panel_fit(investment, grunfeld, c("firm", "yr")), "Unknown column 'yr'")
  refuses(panel_fit(investment, grunfeld), "Name the unit and time")
  refuses(panel_fit(investment, faulty, keys), "'oops' in row 4")
  refuses(panel_fit(inv ~ lag(value, 0.5), grunfeld, keys), "whole number")
  refuses(panel_fit(inv ~ value | capital, grunfeld, keys), "measurements, not groups")
  refuses(panel_fit(log(inv - inv) ~ value, grunfeld, keys), "infinite in row 1")
  refuses(panel_fit(investment, grunfeld[0, ], keys), "no usable rows")
  refuses(panel_fit(investment, grunfeld, keys, "fixed"), "Unknown model")
  refuses(panel_fit(letters), "numeric matrix")
  refuses(panel_test(fit, "cd", model = "pooled"), "go with a formula")
  refuses(panel_test(fit, "dc"), "Choose from")
  refuses(panel_test(fit, "cd", seed = NA), "'seed' must be")
  refuses(panel_test(fit), "one test's id")
  refuses(panel_diagnose(fit)[["pet"]], "balanced")
  refuses(panel_simulate("li_yao", n = 1), "'n' must be")
  refuses(read_panel(tempfile()), "no such file")
  refuses(panel_set_threads(-1), "whole number")
  expect_error(panel_test(fit, "pet"), "These do apply", class = "panel_not_applicable")
})

test_that("the core's reading of the bar leaves R's own formulas alone", {
  `%|%` <- function(a, b) a + b
  named <- transform(grunfeld, TimeEffects = capital)
  expected <- unname(coef(panel_fit(investment, grunfeld, keys)))
  expect_equal(unname(coef(panel_fit(inv ~ value + TimeEffects, named, keys))), expected)
  expect_equal(unname(coef(panel_fit(inv ~ value %|% 0 + capital | +firm, grunfeld, keys))), expected)
})
