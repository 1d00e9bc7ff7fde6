fit <- panel_fit(investment, grunfeld, keys)

test_that("a test is an htest that prints its warnings", {
  result <- panel_test(fit, "f_time")
  expect_s3_class(result, "htest")
  expect_identical(result$parameter, c(df1 = 19, df2 = 169))
  expect_output(print(result), "F = 1.4032, df1 = 19.*serial_correlation")
  expect_output(print(panel_test(fit, "john")), "heteroskedasticity")
  expect_identical(tidy(panel_test(fit, "rho"))$p.value, NA_real_)
})

test_that("every result prints and becomes a data frame", {
  simulation <- panel_simulate("wu_li", n = 20, reps = 20, tests = "f_time", moments = TRUE)
  results <- list(fit, panel_fit(diag(4)), panel_test(fit, "max"), summary(fit), panel_moments(fit), simulation)
  for (result in results) {
    expect_output(print(result), "[0-9]")
    expect_identical(as.data.frame(result), tidy(result))
    expect_identical(nrow(glance(result)), 1L)
    expect_gt(nchar(panel_format(result, "json")), 100)
  }
  expect_equal(panel_moments(fit)$error[[3]], 198650.032449)
  expect_identical(nrow(simulation$moments), 6L)
  expect_match(panel_format(summary(fit)[["lm_bc"]], "latex"), "lm\\\\_bc & +20.959")
})

test_that("a diagnosis has the verdict and lists what it skipped", {
  report <- panel_diagnose(investment, data = grunfeld[-1, ], index = keys)
  expect_identical(glance(report)[c("test", "effects")], data.frame(test = "combined", effects = "twoways"))
  expect_identical(
    report$verdict$top_pairs$correlation[1], panel_test(investment, "max", grunfeld[-1, ], keys)$details$correlation
  )
  expect_match(subset(tidy(report), id == "pet")$note, "balanced")
  expect_true(all(c(names(report$tests), names(report$skipped)) %in% panel_catalogue()$id))
})

test_that("a diagnosis prints on one screen, and in full when asked", {
  report <- summary(fit)
  screen <- capture.output(print(report))
  full <- capture.output(print(report, full = TRUE))
  expect_lte(length(screen), 50)
  expect_match(screen[length(screen)], "print(panel_diagnose(fit), full = TRUE)", fixed = TRUE)
  expect_true("For a paper" %in% setdiff(full, screen))
  expect_identical(paste0(full, "\n", collapse = ""), panel_format(report, "table"))
  expect_output(print(panel_diagnose(fit, "cd")), "Pesaran CD test +cd")
  expect_error(print(report, full = "yes"), "TRUE or FALSE")
  expect_error(print(report, ful = TRUE), "no use here")
})

test_that("simulations hand out their draws, and curves rise", {
  simulation <- panel_simulate("custom", n = 20, T = 10, missing = 0.1, tests = c("cd", "lm"), reps = 30)
  expect_identical(cd(y ~ x1, panel_draw(simulation, 7), c("unit", "time")), simulation$statistics[[7, "cd"]])
  expect_equal(simulation$rejection_rate, colMeans(simulation$pvalues <= 0.05))
  curve <- panel_power_curve(fit, "h", c(0, 10), tests = "pet", reps = 100)
  expect_true(curve$rejection_rate[1] < 0.12 && curve$rejection_rate[2] > 0.9)
})

test_that("pictures are drawn, and the page holds them", {
  folder <- tempfile()
  dir.create(folder)
  pdf(file.path(folder, "%d.pdf"), onefile = FALSE)
  before <- par(c("mar", "mfrow"))
  plot(fit)
  plot(panel_fit(matrix(rnorm(3000), 300)), "heatmap")
  plot(fit, c("period_means", "autocorrelations", "intervals"))
  plot(panel_power_curve("custom", "h", 1:2, n = 10, T = 10, reps = 10))
  expect_identical(par(c("mar", "mfrow")), before)
  dev.off()
  expect_length(list.files(folder), 4)
  page <- readLines(panel_save_html(fit, tempfile(), title = "<b>"))
  expect_identical(sum(grepl("base64,iVBORw0KGgo", page)), 7L)
  expect_true("<h1>&lt;b&gt;</h1>" %in% page)
})
