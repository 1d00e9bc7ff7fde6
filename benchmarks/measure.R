# The twin of measure.py. Arguments: the contender, the data's folder, task, repeats, formula and tests.
# For the task cluster, the weights' column stands in the tests' place.
arguments <- commandArgs(trailingOnly = TRUE)
folder <- arguments[2]
task <- arguments[3]
formula <- as.formula(arguments[5])
tests <- arguments[-(1:5)]
longest_seconds <- 8

kilobytes <- function(field) as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE)))

load_data <- function() {
  shape <- scan(file.path(folder, "shape"), "", quiet = TRUE)
  values <- file(file.path(folder, "values"), "rb")
  on.exit(close(values))
  columns <- lapply(seq_len(as.integer(shape[3])), function(k) readBin(values, "double", as.integer(shape[2])))
  if (shape[1] == "matrix") {
    return(do.call(cbind, columns))
  }
  columns[1:2] <- lapply(columns[1:2], as.integer)
  if (shape[1] == "named") columns[[1]] <- sprintf("firm%07d", columns[[1]])
  names(columns) <- c("unit", "time", "y", "x1", "x2", "x3", "industry", "plant", "w")[seq_along(columns)]
  for (name in intersect(c("industry", "plant"), names(columns))) columns[[name]] <- as.integer(columns[[name]])
  list2DF(columns)
}

ours <- function(data) {
  if (task == "read") {
    return(sum(panelnative::read_panel(data)$y))
  }
  if (task == "simulate") {
    return(panelnative::panel_simulate("li_yao", n = 100, "T" = 100, tests = tests)$rejection_rate)
  }
  if (task == "estimate") {
    fit <- panelnative::panel_fit(y ~ x1 + x2 + x3, data, c("unit", "time"), tests[1])
    return(panelnative::panel_estimates(fit, tests[2], small_sample = FALSE)$se)
  }
  if (task == "cluster") {
    fit <- panelnative::panel_fit(formula, data, c("unit", "time"), weights = if (length(tests)) tests)
    return(unlist(panelnative::panel_estimates(fit, "cluster")[c("estimate", "se")]))
  }
  given <- if (is.matrix(data)) list(data) else list(formula, data, c("unit", "time"))
  fit <- do.call(panelnative::panel_fit, given)
  vapply(panelnative::panel_diagnose(fit, tests)$tests, `[[`, 0, "statistic")
}

checklist <- list(
  wooldridge_serial = function(formula, data) plm::pwfdtest(formula, data, h0 = "fe"),
  bsy_serial = function(formula, data) plm::pbsytest(plm::plm(formula, data, model = "pooling"), test = "ar"),
  durbin_watson = function(formula, data) plm::pbnftest(plm::plm(formula, data)),
  wooldridge_effects = function(formula, data) plm::pwtest(plm::plm(formula, data, model = "pooling")),
  hausman = function(formula, data) plm::phtest(plm::plm(formula, data), plm::plm(formula, data, model = "random")),
  f_slopes = function(formula, data) plm::pooltest(plm::plm(formula, data), plm::pvcm(formula, data))
)

# For dependence plm is timed on one test only, although we run two.
with_plm <- function(data) {
  indexed <- plm::pdata.frame(data, c("unit", "time"))
  if (tests[1] == "cce") {
    return(sqrt(diag(stats::vcov(plm::pcce(y ~ x1 + x2 + x3, indexed)))))
  }
  if (tests[1] %in% names(checklist)) {
    return(checklist[[tests[1]]](y ~ x1 + x2 + x3, indexed)$statistic)
  }
  within <- plm::plm(y ~ x1 + x2 + x3, indexed)
  if (task == "estimate") {
    return(sqrt(diag(plm::vcovSCC(within, maxlag = 2))))
  }
  if (tests[1] == "cd") {
    return(plm::pcdtest(within)$statistic)
  }
  pooled <- plm::plm(y ~ x1 + x2 + x3, indexed, model = "pooling")
  c(plm::pFtest(within, pooled)$statistic, plm::plmtest(pooled)$statistic)
}

# Sweeping twice is exact here, since the panel with dummies is balanced.
with_collapse <- function(data) {
  dummies <- "time" %in% all.vars(formula)
  values <- cbind(data$y, if (dummies) exp(data$x1) else data$x1, data$x2, data$x3)
  swept <- collapse::fwithin(values, collapse::qG(data$unit, sort = FALSE), na.rm = FALSE)
  if (dummies) swept <- collapse::fwithin(swept, data$time, na.rm = FALSE)
  regressors <- swept[, -1]
  swept[, 1] - regressors %*% collapse::flm(swept[, 1], regressors, method = "chol")
}

with_fixest <- function(data) {
  weights <- if (length(tests)) data[[tests]]
  fit <- fixest::feols(formula, data, weights = weights, cluster = ~unit, nthreads = 2, notes = FALSE)
  c(stats::coef(fit), fixest::se(fit))
}

fit_only <- function(fit) {
  function(data) {
    fit(data)
    numeric()
  }
}

work <- switch(arguments[1],
  R = ours,
  plm = with_plm,
  fixest = with_fixest,
  fread = function(path) sum(data.table::fread(path, nThread = 2)$y),
  "collapse, fit only" = fit_only(with_collapse),
  "plm, fit only" = fit_only(function(data) {
    if ("time" %in% all.vars(formula)) {
      plm::plm(y ~ exp(x1) + x2 + x3, data, effect = "twoways", index = c("unit", "time"))
    } else {
      plm::plm(formula, data, index = c("unit", "time"))
    }
  })
)
data <- if (task == "read") file.path(folder, "data.csv") else load_data()
if (arguments[1] == "fixest") invisible(loadNamespace("fixest"))
if (startsWith(arguments[1], "plm")) suppressMessages(library(plm)) else panelnative::panel_set_threads(2)
invisible(gc())
writeLines("5", "/proc/self/clear_refs")
before <- kilobytes("VmRSS")
since <- function(start) as.numeric(Sys.time() - start, units = "secs")
start <- Sys.time()
numbers <- work(data)
seconds <- Filter(function(first) first > longest_seconds, since(start))
extra <- kilobytes("VmHWM") - before
while (length(seconds) < as.integer(arguments[4]) && sum(seconds) < longest_seconds) {
  start <- Sys.time()
  work(data)
  seconds <- c(seconds, since(start))
}
cat(sprintf("%.17g", c(median(seconds), extra * 1024, numbers)), "\n")
