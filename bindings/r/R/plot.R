plot_kinds <- c("correlations", "heatmap", "eigenvalues")
page_kinds <- c("period_means", "autocorrelations", "intervals", plot_kinds)
blue <- "#3b6ea5"
red <- "#b2182b"

#' Pictures of the residuals and the estimates
#'
#' The pairwise correlations against their null density, a heat map ordered to show clusters, and the eigenvalues
#' against the Marchenko-Pastur edge. A large panel is sampled, and the caption says so. Also the residuals' period
#' means and autocorrelations, and each coefficient's interval under each kind of standard error.
#'
#' @param x A `panel_fit`.
#' @param kind `"correlations"`, `"heatmap"` or `"eigenvalues"`; all three by default. Or `"period_means"`,
#'   `"autocorrelations"` or `"intervals"`.
#' @param seed For the sample of units.
#' @param ... Warned of: the pictures take no graphical parameters.
#' @return `x`, invisibly.
#' @examples
#' fit <- panel_fit(inv ~ value + capital, panel_grunfeld(), index = c("firm", "year"))
#' plot(fit, "heatmap")
#' @export
plot.panel_fit <- function(x, kind = NULL, seed = NULL, ...) {
  warn_of_arguments(...)
  pictures <- unlist(lapply(kind %||% plot_kinds, plot_data, fit = x, seed = seed), recursive = FALSE)
  if (length(pictures) > 1) {
    size <- graphics::par("din")
    old <- graphics::par(mfrow = grDevices::n2mfrow(length(pictures), size[1] / size[2]), cex = 0.6)
    on.exit(graphics::par(old))
  }
  for (data in pictures) draw_picture(data)
  invisible(x)
}

#' @export
plot.panel_power_curve <- function(x, ...) {
  warn_of_arguments(...)
  ids <- unique(x$id)
  colours <- rep_len(grDevices::palette.colors(8, "Dark 2"), length(ids))
  graphics::plot(
    range(x$value), c(0, 1), type = "n", xlab = attr(x, "setting"), ylab = "rejection rate", las = 1, bty = "l"
  )
  graphics::abline(h = attr(x, "level"), lty = 2, col = "grey50")
  for (k in seq_along(ids)) {
    one <- x[x$id == ids[k], ]
    graphics::lines(one$value, one$rejection_rate, type = "o", pch = 19, col = colours[k])
    margin <- 1.96 * one$standard_error
    graphics::segments(one$value, one$rejection_rate - margin, y1 = one$rejection_rate + margin, col = colours[k])
  }
  graphics::legend("topleft", ids, col = colours, lty = 1, pch = 19, bty = "n")
  graphics::title("Power", adj = 0)
  graphics::title(sub = "Bars are 95% Monte Carlo intervals; the dashed line is the level.", cex.sub = 0.8)
  invisible(x)
}

# A list of pictures.
plot_data <- function(fit, kind, seed) {
  data <- parse_json(native_text(c_plot_data, stored(fit), as_settings(list(kind = kind, seed = seed))))
  lapply(if (length(data$parts)) data$parts else list(data), function(part) {
    for (name in c("values", "lower", "upper")) part[[name]] <- vapply(part[[name]], `%||%`, 0, NA_real_)
    c(lapply(part, unlist), kind = kind)
  })
}

draw_picture <- function(data, captioned = TRUE) {
  # Names under a heat map need room, and the caption goes below them.
  below <- switch(data$kind, heatmap = if (length(data$labels) > 50) 1 else 6.5, intervals = 2.2, 3.6)
  left <- switch(data$kind, heatmap = max(below, 4), intervals = 7.5, 4)
  margins <- c(below + 3.5 * captioned, left, 2, if (data$kind == "heatmap") 3 else 1)
  old <- graphics::par(mar = margins, mgp = c(2.4, 0.7, 0), las = 1, bty = "l")
  on.exit(graphics::par(old))
  draw <- switch(data$kind,
    correlations = draw_histogram, heatmap = draw_heatmap, eigenvalues = draw_eigenvalues, intervals = draw_intervals,
    draw_banded
  )
  draw(data)
  graphics::title(data$title, adj = 0, cex.main = 1.1)
  if (captioned) draw_caption(caption_lines(data$caption), below)
}

caption_lines <- function(text) {
  strwrap(text, 1.4 * graphics::par("fin")[1] / (graphics::par("cin")[1] * graphics::par("cex")))
}

draw_caption <- function(lines, below, at = NA) {
  graphics::mtext(lines, 1, below + 0.2 + 0.85 * (seq_along(lines) - 1), at = at, cex = 0.75 * graphics::par("cex"))
}

draw_banded <- function(data) {
  places <- seq_along(data$values)
  span <- range(0, data$values, data$lower, data$upper)
  graphics::plot(places, data$values, type = "n", ylim = span, xaxt = "n", xlab = data$axis, ylab = "")
  graphics::polygon(c(places, rev(places)), c(data$lower, rev(data$upper)), col = "#f3dcdf", border = NA)
  graphics::abline(h = 0, col = "grey50")
  graphics::lines(places, data$values, type = if (length(places) > 50) "l" else "o", pch = 19, col = blue, lwd = 1.5)
  step <- ceiling(length(places) * (max(nchar(data$labels)) + 2) / 44)
  shown <- seq(1, length(places), step)
  graphics::axis(1, shown, data$labels[shown])
}

draw_intervals <- function(data) {
  places <- rev(seq_along(data$values))
  colours <- ifelse(endsWith(data$labels, "(auto)"), red, blue)
  graphics::plot(
    data$values, places, xlim = range(data$lower, data$upper, na.rm = TRUE), ylim = c(0.5, length(places) + 0.5),
    pch = 19, col = colours, yaxt = "n", ann = FALSE
  )
  graphics::abline(v = 0, col = "grey50")
  graphics::segments(data$lower, places, data$upper, col = colours, lwd = 2.5)
  graphics::axis(2, places, data$labels)
}

draw_histogram <- function(data) {
  top <- 1.3 * max(data$values, data$null_density)
  graphics::plot(
    range(data$edges), c(0, top), type = "n", xlab = "correlation between two units", ylab = "density", yaxs = "i"
  )
  graphics::rect(data$edges[-length(data$edges)], 0, data$edges[-1], data$values, col = "#89a8c9", border = "#89a8c9")
  graphics::lines(data$null_x, data$null_density, col = red, lwd = 2)
  graphics::legend(
    "topleft", c("observed", "under independence"), col = c("#89a8c9", red), lwd = c(8, 2), bty = "n", cex = 0.85
  )
}

draw_heatmap <- function(data) {
  n <- length(data$labels)
  colours <- grDevices::hcl.colors(101, "RdBu", rev = TRUE)
  graphics::plot(c(0.5, 1.09 * n + 0.5), c(0.5, n + 0.5), type = "n", axes = FALSE, ann = FALSE, xaxs = "i", yaxs = "i")
  graphics::rect(0.5, 0.5, n + 0.5, n + 0.5, col = "grey75", border = NA)
  graphics::image(1:n, 1:n, matrix(data$values, n)[, n:1], zlim = c(-1, 1), col = colours, add = TRUE)
  steps <- seq(0.5, n + 0.5, length.out = length(colours) + 1)
  graphics::rect(1.04 * n + 0.5, steps[-length(steps)], 1.09 * n + 0.5, steps[-1], col = colours, border = NA)
  graphics::axis(4, 0.5 + n * (0:4) / 4, seq(-1, 1, 0.5), cex.axis = 0.75, lwd = 0, lwd.ticks = 1)
  if (n <= 50) {
    labels <- ifelse(nchar(data$labels) > 18, paste0(substr(data$labels, 1, 16), ".."), data$labels)
    size <- min(0.7, 22 / n)
    graphics::axis(1, 1:n, labels, las = 2, cex.axis = size, tick = FALSE, line = -0.6, gap.axis = -1)
    graphics::axis(2, n:1, labels, cex.axis = size, tick = FALSE, line = -0.6, gap.axis = -1)
  }
}

draw_eigenvalues <- function(data) {
  top <- 1.25 * max(data$values, data[["edge"]])
  graphics::plot(data$values, ylim = c(0, top), pch = 19, col = blue, xlab = "rank", ylab = "eigenvalue")
  graphics::abline(h = data[["edge"]], col = red, lwd = 2)
  graphics::legend(
    "topright", c("observed", "Marchenko-Pastur edge"), col = c(blue, red), pch = c(19, NA), lwd = c(NA, 2), bty = "n",
    cex = 0.85
  )
}
