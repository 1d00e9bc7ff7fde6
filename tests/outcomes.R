# Fits each case in a table, and prints what a user would see: a line of case, kind, name and value for each fact.

facts <- function(kind, names, values) paste(kind, names, values, sep = "\t", recycle0 = TRUE)

of_fit <- function(fit) {
  c(
    facts("model", fit$model, fit$n_rows),
    facts("coefficient", names(coef(fit)), sprintf("%.17g", coef(fit))),
    facts("warning", fit$warnings$code, paste(fit$warnings$message, fit$warnings$remedy))
  )
}

of_error <- function(error) {
  c(facts("error", "", conditionMessage(error)), facts("row", "", error$rows), facts("column", "", error$columns))
}

cases <- read.csv(commandArgs(TRUE)[1], colClasses = "character")
for (k in seq_len(nrow(cases))) {
  case <- cases[k, ]
  data <- if (case$source == "file") case$path else read.csv(case$path, na.strings = "")
  model <- if (nzchar(case$model)) case$model
  lines <- tryCatch(
    of_fit(panelnative::panel_fit(as.formula(case$formula), data, c("firm", "year"), model)),
    panel_error = of_error
  )
  writeLines(paste(case$id, lines, sep = "\t"))
}
