set.seed(1)
firms <- expand.grid(year = 2001:2014, firm = LETTERS[1:8], stringsAsFactors = FALSE)
firms <- transform(firms, x = rnorm(112), z = rnorm(112), g = sample(c("a", "b"), 112, TRUE))
firms$y <- firms$x + rnorm(112) + rnorm(8)[factor(firms$firm)]
gappy <- firms[sample(setdiff(1:112, c(5, 30, 31))), ]
keys <- c("firm", "year")

figures <- function(x, ...) {
  fit <- panel_fit(x, ...)
  c(fit$n_rows, unname(panel_test(fit, "lm")$statistic))
}
of <- function(formula, data = firms, ...) figures(formula, data, keys, ...)
of_residuals <- function(residuals, data = firms) figures(as.vector(residuals), index = data[keys])

test_that("a lag stays within its unit, whatever is attached", {
  earlier <- function(k) gappy$x[match(paste(gappy$firm, gappy$year - k), paste(gappy$firm, gappy$year))]
  known <- transform(gappy, a = earlier(1), b = earlier(2), c = earlier(-1))
  lag <- dplyr::lag
  for (data in list(gappy, plm::pdata.frame(gappy, keys), data.table::as.data.table(gappy))) {
    expect_equal(of(y ~ lag(x), data), of(y ~ a, known))
    expect_equal(of(y ~ dplyr::lag(x, n = 2) + lead(x), data), of(y ~ b + c, known))
    expect_equal(of(y ~ lag(x, 1:2), data), of(y ~ a + b, known))
    expect_equal(of(y ~ diff(x), data), of(y ~ I(x - a), known))
    expect_error(of(y ~ data.table::shift(x), data), "shift\\(\\) does not know the units")
  }
})

test_that("a stale index is not believed", {
  # What dplyr's verbs leave of a pdata.frame, where plm has no method for them.
  moved <- function(rows, ...) {
    indexed <- plm::pdata.frame(firms, keys, ...)
    plain <- structure(indexed, class = "data.frame")
    structure(plain[rows, ], class = class(indexed), index = attr(indexed, "index"))
  }
  expect_equal(figures(y ~ lag(x), moved(order(firms$z))), of(y ~ lag(x)))
  expect_equal(figures(y ~ x, moved(firms$z > -1)), of(y ~ x, firms[firms$z > -1, ]))
  expect_error(figures(y ~ x, moved(order(firms$z), drop.index = TRUE)), "rows have changed")
})

test_that("a column's class decides its values", {
  whole <- round(1e10 * firms$x)
  long <- transform(firms, x = bit64::as.integer64(whole))
  expect_equal(of(y ~ x + g, long), of(y ~ x + g, transform(firms, x = whole)))
  coded <- firms
  coded$x <- haven::labelled_spss(replace(firms$x, 3, -99), na_values = -99)
  expect_equal(of(y ~ x, coded), of(y ~ x, firms[-3, ]))
  days <- seq(as.POSIXct("2024-03-25 10:00", "Australia/Sydney"), by = "DSTday", length.out = 18)[-c(6, 7, 13, 14)]
  expect_equal(of(y ~ x, transform(firms, year = rep(days, 8)), dynamic = TRUE), of(y ~ x, dynamic = TRUE))
})

test_that("a bar names effects, or is refused", {
  expect_identical(panel_fit(y ~ x | firm + year, firms, keys)$model, "twoways")
  expect_error(of(y ~ x + (1 | year)), "(1 | year)", fixed = TRUE)
  expect_error(of(y ~ x | z), "measurements, not groups")
  expect_error(of(y ~ x | year, model = "pooled"), "pooled")
})

test_that("other packages' models are tested on the rows that they used", {
  holed <- transform(gappy, x = replace(x, 3, NA))
  expected <- of(y ~ x, holed, model = "pooled")
  models <- list(
    lm(y ~ x, holed), lm(y ~ x, holed, na.action = na.exclude), glm(y ~ x, data = holed),
    AER::ivreg(y ~ x | x, data = holed), estimatr::lm_robust(y ~ x, holed)
  )
  for (model in models) expect_equal(figures(model, index = keys), expected)
  expect_equal(figures(residuals(models[[1]]), holed, keys), expected)
  mixed <- lme4::lmer(y ~ x + (1 | firm), holed)
  expect_equal(figures(mixed, index = keys), of_residuals(residuals(mixed), holed[-3, ]))
  expect_error(figures(models[[1]], tibble::as_tibble(holed), keys), "rows have moved")

  # Debian has no fixest; these are the fields in its published source.
  fixest <- list(
    fml = y ~ x, nobs_origin = 109, obs_selection = list(obsRemoved = -3), fixef_vars = "firm",
    residuals = unname(residuals(models[[1]])), fitted.values = unname(fitted(models[[1]]))
  )
  expect_equal(figures(structure(fixest, class = "fixest"), holed, keys), expected)
})

test_that("every kind of plm model is tested, or says why not", {
  library(plm)
  indexed <- pdata.frame(firms, keys)
  rows <- function(model) panel_fit(model)$n_rows
  expect_equal(rows(plm(y ~ x - 1, indexed, model = "fd")), 104)
  expect_equal(rows(pvcm(y ~ x, indexed)), 112)
  expect_equal(rows(pvcm(y ~ x, indexed, model = "random")), 112)
  expect_equal(rows(pmg(y ~ x, indexed)), 112)
  expect_equal(rows(pggls(y ~ x, pdata.frame(firms[firms$year < 2005, ], keys), model = "pooling")), 32)
  expect_error(rows(plm(y ~ x, indexed, model = "between")), "not one for each unit and period")
  for (transformation in c("d", "ld")) {
    gmm <- suppressWarnings(pgmm(y ~ lag(y) + x | lag(y, 2), indexed, "individual", transformation = transformation))
    expect_equal(rows(gmm), 96)
  }
  expect_true("dynamic_model" %in% panel_fit(plm(y ~ lag(y) + x, indexed))$warnings$code)
  expected <- pFtest(plm(y ~ x, indexed, effect = "twoways"), plm(y ~ x, indexed))$statistic
  random <- plm(y ~ x, indexed, model = "random")
  for (model in list(plm(y ~ x + year, indexed), plm(y ~ x, indexed, effect = "time"), random)) {
    expect_equal(panel_test(model, "f_time")$statistic, expected, ignore_attr = TRUE)
  }
})

test_that("files are read with their options, in any locale", {
  path <- tempfile()
  haven::write_dta(firms, path)
  expect_equal(of(y ~ x + g, path), of(y ~ x + g))
  write.csv(rbind(firms, transform(firms[1, ], g = "c")), path, row.names = FALSE)
  expect_error(of(y ~ x, path), "differ in 'g'")
  expect_equal(of(y ~ x, path, where = "g!=c"), of(y ~ x))
  skip_if(on_windows, "Windows names its files in UTF-16, so no name is a string of bytes")
  withr::local_locale(c(LC_CTYPE = "C"))
  accented <- paste0(path, rawToChar(as.raw(c(0xc3, 0xa9))))
  file.copy(path, accented)
  expect_equal(nrow(read_panel(accented)), 113)
})

test_that("a factor with too many levels is refused at once", {
  many <- data.frame(firm = rep(1:5000, 20), year = rep(1:20, each = 5000), y = 1)
  expect_error(of(y ~ factor(firm), many), "'factor\\(firm\\)' would give 4,999 dummies")
})

test_that("the checklist is there", {
  fit <- panel_fit(y ~ x, firms, keys)
  expect_equal(panel_correlations(fit)$matrix, cor(matrix(residuals(fit), 14)), ignore_attr = TRUE)
  expect_equal(tidy(panel_variables(fit))$cips[1], panel_test(fit, "cips")$statistic, ignore_attr = TRUE)
  expect_true(all(c("serial_correlation", "slopes") %in% panel_diagnose(fit)$answers$family))
  aux <- plm::phtest(y ~ x + z, plm::pdata.frame(firms, keys), method = "aux")$statistic
  expect_equal(panel_test(y ~ x + z, "mundlak", firms, keys, se = "classical")$statistic, aux, ignore_attr = TRUE)
})

slopes <- function(formula, data = firms) unname(coef(panel_fit(formula, data, keys)))

test_that("C() takes any column, and a reference level", {
  expect_equal(slopes(y ~ x + C(year) + C(g):z), slopes(y ~ x + factor(year) + factor(g):z))
  expect_equal(slopes(y ~ C(g, Treatment("b"))), slopes(y ~ I(g == "a")))
  expect_equal(slopes(y ~ C(year, Treatment(reference = 2003))), slopes(y ~ relevel(factor(year), "2003")))
  expect_equal(slopes(y ~ C(g, sum)), slopes(y ~ I(2 * (g == "a"))))
  expect_error(slopes(y ~ C(g, Treatment("c"))), "'c' is not among a, b")
  expect_identical(panel_fit(y ~ x | C(firm) + factor(year), firms, keys)$model, "twoways")
  expect_error(slopes(y ~ log(time)), "Unknown column 'time'")
})

test_that("a term that depends on the rows' order is refused", {
  running <- function(values) Reduce(`+`, values, accumulate = TRUE)
  refused <- c(
    y ~ cumsum(x), cummax(y) ~ x, y ~ rev(x), y ~ ave(x, year, FUN = cumsum), y ~ I(x / x[1]), y ~ seq_along(x),
    y ~ c(NA, head(x, -1)), y ~ stats::filter(x, c(1, 1), sides = 1), y ~ running(x), y ~ duplicated(year),
    y ~ rank(g, ties.method = "first"), y ~ 1 | x ~ sort(z), y ~ rev(firms$x)
  )
  for (formula in refused) expect_error(slopes(formula), "does not know the units", info = deparse(formula))
  expect_warning(later <- of(y ~ x, subset = c(FALSE, diff(year) == 1)), "does not know the units in the subset")
  expect_equal(later, of(y ~ x, subset = year > min(year)))
  expect_error(of(y ~ x, weights = abs(lag(z))), "does not know the units in the weights")
  expect_error(of(y ~ x, weights = cumsum(z^2)), "does not know the units")
})

test_that("a vector made in the formula is taken as it is, and a term that knows the units draws a warning", {
  long <- sin(seq_len(nrow(firms) + 5)^2)
  keep <- seq_along(long) > 5
  few <- long[1:7]
  count <- nrow(firms)
  check <- function(term, expectation) {
    set.seed(1)
    expected <- slopes(y ~ z, replace(firms, "z", list(as.vector(eval(term, firms)))))
    seed <- .Random.seed
    set.seed(1)
    expectation(found <- slopes(eval(call("~", quote(y), term))))
    expect_equal(found, expected)
    expect_identical(.Random.seed, seed)
  }
  for (term in expression(long[keep], rep_len(few, count), rnorm(count), sample(x), cumsum(long)[keep])) {
    check(term, expect_silent)
  }
  doubtful <- expression(
    ave(x, firm, FUN = cumsum), ave(x, firm, FUN = function(v) cummax(v)), I(x * long[keep]), I(x * rep_len(1:2, count))
  )
  for (term in doubtful) check(term, function(call) expect_warning(call, "depends on the order"))
})

test_that("other terms are kept, and use no random numbers", {
  model <- lm(z ~ x, gappy)
  demeaned <- function(values) values - ave(values, gappy$firm)
  kept <- c(
    y ~ ave(x, year, FUN = median), y ~ tanh(lag(x)), y ~ cut(x, quantile(x)), y ~ factor(g, levels = unique(g)),
    y ~ splines::bs(x, 4), y ~ pmax(x, gappy$z), y ~ I(x * residuals(model)), y ~ demeaned(x), y ~ rank(x)
  )
  seed <- .Random.seed
  for (formula in kept) expect_true(all(is.finite(slopes(formula, gappy))), info = deparse(formula))
  expect_identical(.Random.seed, seed)
  expect_equal(slopes(y ~ plm::Within(x), plm::pdata.frame(gappy, keys)), slopes(y ~ x, gappy))
})

test_that("a formula that would be misread, or take hours to expand, is refused", {
  many <- paste0("x", 1:22)
  wide <- cbind(firms[c(keys, "y")], stats::setNames(as.data.frame(matrix(rnorm(112 * 22), 112)), many))
  crossed <- c(
    paste(many, collapse = "*"), sprintf("(%s)^22", paste(many, collapse = "+")), ".^22",
    paste0("I(", many, " > 0)", collapse = ":")
  )
  for (terms in crossed) expect_error(slopes(reformulate(terms, "y"), wide), "the limit is 2,000")
  expect_length(slopes(y ~ .^2, wide[1:6]), 6)
  expect_error(slopes(y ~ x + x^2), "I(x^2) in R", fixed = TRUE)
  expect_error(slopes(y ~ x | g:year), "write g^year", fixed = TRUE)
  expect_error(slopes(y ~ x | g * year), "write g^year", fixed = TRUE)
  expect_equal(slopes(y - x ~ x), slopes(y ~ x) - 1)
  expect_equal(slopes(y ~ scale(x)), slopes(y ~ x) * sd(firms$x))
})
