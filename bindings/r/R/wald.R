#' Test several coefficients at once
#'
#' A Wald test with a small-sample law, on the covariance of [panel_estimates()]. Where that covariance is too poorly
#' known for a joint test, the p-value is Bonferroni's bound, and the result says so.
#'
#' @param x A `panel_fit`, a plm model, or their estimates.
#' @param hypotheses The names of terms, for coefficients of 0, or linear equations such as `"value = capital"`.
#' @param ... The arguments of [panel_estimates()].
#' @return A `panel_wald`: a list of `statistic`, `pvalue`, `distribution`, `df` and `warnings`.
#' @examples
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' panel_wald(fit, c("value", "capital"))
#' panel_wald(fit, "capital = 2 * value", se = "cr2")$pvalue
#' @export
panel_wald <- function(x, hypotheses, ...) {
  if (!is.character(hypotheses) || anyNA(hypotheses)) abort("The hypotheses must be text, such as \"x = d\".")
  json <- native_text(c_wald, attr(as_estimates(x, ...), "json"), hypotheses)
  test <- parse_json(json)$wald
  fields <- list(
    statistic = test$statistic, pvalue = test$pvalue, distribution = test$distribution, df = unlist(test$df),
    warnings = warnings_frame(test$warnings)
  )
  new_result(fields, "panel_wald", json)
}
