test_that("fits and results survive saveRDS, from format version 1 on", {
  fit <- panel_fit(investment, grunfeld, keys)
  path <- tempfile()
  saveRDS(list(fit, summary(fit)), path)
  expect_identical(summary(readRDS(path)[[1]]), readRDS(path)[[2]])
  stored <- readRDS(test_path("format-1.rds"))
  expect_equal(cd(stored$fit), statistic(stored$test))
  expect_equal(cd(stored$bare), stored$bare_cd)
  expect_output(print(stored$report), "Verdict")
  expect_identical(nrow(panel_draw(stored$simulation)), 100L)
  expect_error(cd(structure(fit, format_version = 3L)), "Upgrade")
  expect_identical(c(attr(fit, "format_version"), attr(summary(fit), "format_version")), 2:1)
  fit$stored[[1]] <- fit$stored[[1]][1:500]
  expect_error(cd(fit), "damaged")
})

checked <- function(fit) .Call(panelnative:::c_is_verified, fit$model, fit$stored[[1]])

test_that("a released fit is verified once too", {
  fit <- readRDS(test_path("format-1.rds"))$fit
  expect_false(checked(fit))
  cd(fit)
  expect_true(checked(fit))
})

test_that("a fit survives dput", {
  fit <- panel_fit(investment, grunfeld, keys)
  path <- tempfile()
  dput(fit, path)
  expect_identical(cd(dget(path)), cd(fit))
})

test_that("a loaded fit is verified once, and stays identical to the original", {
  # A fit keeps its formula's environment, as an lm does, and only a shared one stays the same on loading.
  environment(investment) <- globalenv()
  fit <- panel_fit(investment, grunfeld, keys)
  loaded <- unserialize(serialize(fit, NULL))
  expect_identical(c(checked(fit), checked(loaded), identical(loaded, fit)), c(TRUE, FALSE, TRUE))
  expect_identical(cd(loaded), cd(fit))
  expect_true(checked(loaded) && identical(loaded, fit) && identical(panel_fit(investment, grunfeld, keys), fit))
  loaded$stored[[1]][length(loaded$stored[[1]])] <- as.raw(1)
  expect_error(cd(loaded), "damaged")
})

test_that("forked children work after the parent has used threads", {
  skip_if(on_windows, "Windows cannot fork")
  residuals <- matrix(rnorm(1e5), 4000)
  work <- function(k) statistic(panel_test(residuals, "lm_split"))
  expected <- work(0)
  expect_identical(unlist(parallel::mclapply(1:200, work, mc.cores = 2, mc.preschedule = FALSE)), rep(expected, 200))
})

test_that("the package can be unloaded and loaded again", {
  expect_identical(run_script({
    found <- vapply(1:5, function(k) {
      value <- panelnative::panel_simulate("custom", reps = 20)$statistics[20]
      unloadNamespace("panelnative")
      stopifnot(!"panelnative" %in% names(getLoadedDLLs()))
      value
    }, 0)
    cat(length(unique(found)))
  }), "1")
})

test_that("Ctrl-C and time limits stop a long call, and the session goes on", {
  skip_if(on_windows, "Windows cannot send Ctrl-C to one process alone")
  expect_identical(run_script({
    long <- function() panel_simulate("li_yao", n = 500, T = 500, reps = 1e6)
    system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
    cat(tryCatch(long(), interrupt = function(condition) "interrupted"), "")
    setTimeLimit(elapsed = 0.5, transient = TRUE)
    cat(tryCatch(long(), error = function(condition) "timed out"), panel_simulate("li_yao", reps = 3)$reps)
  }), "interrupted timed out 3")
})

test_that("a time limit alone stops a long call", {
  expect_identical(run_script({
    setTimeLimit(elapsed = 0.5, transient = TRUE)
    stopped <- try(panel_simulate("li_yao", n = 500, T = 500, reps = 1e6), silent = TRUE)
    cat(grepl("time limit", stopped), panel_simulate("li_yao", reps = 3)$reps)
  }), "TRUE 3")
})

test_that("R still catches its own stack overflow", {
  expect_identical(run_script({
    panel_simulate("custom", reps = 20)
    options(expressions = 5e5)
    deeper <- function() deeper()
    cat(inherits(try(deeper(), silent = TRUE), "try-error"), panel_simulate("custom", reps = 3)$reps)
  }), "TRUE 3")
})

test_that("the glue keeps its objects protected", {
  fit <- panel_fit(diag(3))
  gctorture2(7)
  units <- panel_units(fit)
  result <- panel_test(fit, "rho")
  gctorture2(0)
  expect_identical(list(units, result), list(panel_units(fit), panel_test(fit, "rho")))
})
