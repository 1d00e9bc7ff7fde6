# A covariance that the user hands to tidy(), lmtest or car, and the degrees of freedom that go with it.
#
# Those packages would take df.residual(), which belongs to the default standard errors and suits no others.

# The latest covariances that were handed out. They stay plain matrices, and are known again by their variances.
issued <- new.env()
most_issued <- 100

remember_df <- function(covariance, df) {
  issued$all <- utils::head(c(list(list(variances = diag(covariance), df = df)), issued$all), most_issued)
  covariance
}

# NULL for a matrix from elsewhere.
remembered_df <- function(covariance) {
  terms <- rownames(covariance)
  Find(function(one) identical(one$variances[terms], diag(covariance)), issued$all)$df[terms]
}

own_covariance <- function(estimates) structure(estimates$covariance, term_df = term_df(estimates))

# What has one coefficient for each term.
with_means <- function(x) if (inherits(x, "panel_fit") && about_fit(x)$unit_slopes) as_estimates(x) else x

refuse_covariance <- function() {
  abort("vcov must be a matrix whose rows are named by the terms, or a function that gives one.")
}

# What is given is a matrix, or a function of the fit and the other arguments. The result is named, and has term_df.
given_covariance <- function(.x, .given, ...) {
  if (!is.function(.given)) refuse_arguments(...)
  covariance <- if (is.function(.given)) .given(.x, ...) else .given
  if (length(dim(covariance)) != 2 || nrow(covariance) != ncol(covariance)) refuse_covariance()
  covariance <- as.matrix(covariance)
  if (is.null(rownames(covariance))) {
    estimates <- stats::coef(with_means(.x))
    terms <- names(estimates)[nrow(covariance) == length(estimates) | !is.na(estimates)]
    if (length(terms) != nrow(covariance)) refuse_covariance()
    dimnames(covariance) <- list(terms, terms)
  }
  df <- attr(covariance, "term_df") %||% remembered_df(covariance) %||%
    stats::setNames(rep(foreign_df(.x, .given, list(...)), nrow(covariance)), rownames(covariance))
  structure(covariance, term_df = df)
}

foreign_df <- function(x, given, arguments) {
  fit <- if (inherits(x, "panel_estimates")) attr(x, "fit") else x
  if (is.null(fit) || about_fit(fit)$unit_slopes) {
    return(stats::df.residual(x))
  }
  is_sandwichs <- function(name) isNamespaceLoaded("sandwich") && identical(given, getExportedValue("sandwich", name))
  if (is_sandwichs("vcovPL")) {
    return(fit$n_periods - 1)
  }
  cluster <- if (is_sandwichs("vcovCL")) do.call(function(cluster = NULL, ...) cluster, arguments, quote = TRUE)
  if (is.null(cluster)) fit_table(fit, "goodness")$df else fewest_clusters(fit, cluster) - 1
}

# `cluster` is as for sandwich: a formula, or one or more columns with or without the rows that were left out.
fewest_clusters <- function(fit, cluster) {
  if (inherits(cluster, "formula")) {
    cluster <- stats::model.frame(cluster, frame_again(fit, with_regressors = FALSE)$data, na.action = stats::na.pass)
  }
  cluster <- as.data.frame(cluster)
  used <- used_rows(fit)
  if (nrow(cluster) == length(used)) cluster <- cluster[used, , drop = FALSE]
  min(lengths(lapply(cluster, unique)))
}

# For a test of these terms together.
least_df <- function(covariance, terms = rownames(covariance)) {
  min(Inf, attr(covariance, "term_df")[terms], na.rm = TRUE)
}

# car and lmtest take a covariance's rows by their places, and expect none for the terms that were left out.
for_kept_terms <- function(covariance, fit) {
  terms <- names(stats::coef(fit, complete = FALSE))
  if (!all(terms %in% rownames(covariance))) refuse_covariance()
  structure(covariance[terms, terms, drop = FALSE], term_df = attr(covariance, "term_df")[terms])
}
