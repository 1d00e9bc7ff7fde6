# R CMD check, failing on warnings as well as errors. Arguments: the package file and a folder to work in.
arguments <- commandArgs(trailingOnly = TRUE)

# The check otherwise asks CRAN for its index, and so depends on the network.
repository <- file.path(tempdir(), "src", "contrib")
dir.create(repository, recursive = TRUE)
profile <- file.path(tempdir(), "profile.R")
writeLines("", file.path(repository, "PACKAGES"))
writeLines(sprintf("options(repos = c(CRAN = 'file://%s'))", tempdir()), profile)
Sys.setenv(R_PROFILE_USER = profile, `_R_CHECK_TESTS_NLINES_` = "0")

status <- system2("R", c("CMD", "check", "--no-manual", "-o", shQuote(arguments[2]), shQuote(arguments[1])))
folder <- file.path(arguments[2], "panelnative.Rcheck")
verdict <- grep("^Status:", readLines(file.path(folder, "00check.log")), value = TRUE)
stopifnot(status == 0, length(verdict) == 1, !grepl("ERROR|WARNING", verdict))
counts <- grep("FAIL", readLines(file.path(folder, "tests", "testthat.Rout")), value = TRUE)
writeLines(unique(counts))
stopifnot(length(counts) > 0, grepl("WARN 0 | SKIP 0", counts, fixed = TRUE))
