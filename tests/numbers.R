# The twin of c/numbers.c.
library(panelnative)
arguments <- commandArgs(trailingOnly = TRUE)
fit <- panel_fit(inv ~ value + capital, arguments[1], c("firm", "year"), arguments[2])
results <- do.call(rbind, lapply(arguments[-(1:2)], function(id) tidy(panel_test(fit, id))))
simulation <- panel_simulate("li_yao", tests = "cd_w", reps = 3, ar = 0.1)
numbers <- cbind(c(results$statistic, simulation$statistics[3]), c(results$p.value, simulation$pvalues[3]))
writeLines(sub("NA", "nan", sprintf("%a %a", numbers[, 1], numbers[, 2])))
