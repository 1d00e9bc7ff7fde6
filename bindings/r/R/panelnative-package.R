#' Specification tests for panel-data regressions
#'
#' Fit a panel with [panel_fit()], then ask [panel_diagnose()] which result to trust, or run one test with
#' [panel_test()]. `vignette("panelnative")` goes from a raw file to a table for a paper.
#'
#' Bad input raises a condition of class `panel_error`; a test that does not apply adds the class
#' `panel_not_applicable`. Doubts about a result are kept in its `warnings` data frame and printed with it. Fits
#' and results can be saved with [saveRDS()], and used in forked children such as those of `mclapply()`.
#'
#' Long calls show their progress in an interactive session. Set the environment variable
#' `PANELNATIVE_PROGRESS` to 0 or 1 to overrule that.
#'
#' @useDynLib panelnative, .registration = TRUE, .fixes = "c_"
#' @keywords internal
"_PACKAGE"

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

.onUnload <- function(libpath) {
  library.dynam.unload("panelnative", libpath)
}
