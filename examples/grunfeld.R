# Are US firms' investment shocks correlated?
library(panelnative)

fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
print(panel_diagnose(fit))
