library(plm)

panels <- new.env()
data("Grunfeld", "Produc", "EmplUK", package = "plm", envir = panels)
grunfeld <- panels$Grunfeld
keys <- c("firm", "year")
investment <- inv ~ value + capital

on_windows <- .Platform$OS.type == "windows"

statistic <- function(result) unname(result$statistic[1])
cd <- function(...) statistic(panel_test(..., test = "cd"))

# In a process of its own, for what could take the session down.
run_script <- function(code, ...) {
  path <- tempfile(fileext = ".R")
  writeLines(
    c(sprintf(".libPaths(%s)", deparse1(.libPaths())), "library(panelnative)", deparse(substitute(code))), path
  )
  withr::local_envvar(R_TESTS = "")
  system2(file.path(R.home("bin"), "Rscript"), shQuote(path), stdout = TRUE, timeout = 200, ...)
}
