# lintr over every R file. The package must be installed, so that its functions are known.
folders <- c(
  "bindings/r/R", "bindings/r/tests", "bindings/r/tools/build.R", "benchmarks", "examples", "scripts", "tests"
)
files <- c(list.files(folders, "[.]R$", full.names = TRUE, recursive = TRUE), grep("[.]R$", folders, value = TRUE))
linters <- lintr::linters_with_defaults(line_length_linter = lintr::line_length_linter(120))
lints <- unlist(lapply(files, lintr::lint, linters = linters), recursive = FALSE)
for (lint in lints) print(lint)
cat(length(files), "R files,", length(lints), "lints\n")
quit(status = as.integer(length(lints) > 0))
