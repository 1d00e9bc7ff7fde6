library(testthat)
library(panelnative)

test_check("panelnative")
