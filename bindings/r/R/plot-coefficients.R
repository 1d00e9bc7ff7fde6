#' A plot of coefficients, or an event study
#'
#' Draws the coefficients of one table of estimates, or of several, with their confidence intervals. The dummies of one
#' numeric variable are drawn as an event study: across the page in numeric order, with the reference period at zero.
#'
#' @param x What [panel_estimates()] or [panel_compare()] gave.
#' @inheritParams panel_compare
#' @param reference The level of an event study that has no coefficient, for when the terms' names do not say.
#' @param ... Refused: the plot takes no graphical parameters.
#' @return `x`, invisibly.
#' @examples
#' fit <- panel_fit(inv ~ value + capital + factor(year), panel_grunfeld(), index = c("firm", "year"))
#' plot(panel_estimates(fit), c("value", "capital"))
#' plot(panel_estimates(fit), "year", reference = 1935)
#' @export
plot.panel_estimates <- function(x, keep = NULL, drop = NULL, labels = NULL, reference = NULL, ...) {
  refuse_arguments(...)
  data <- parse_json(render(x, c(list(format = "plot", reference = reference), term_settings(keep, drop, labels))))
  for (note in data$warnings) signal_warning(note)
  draw_coefficients(data)
  invisible(x)
}

#' @rdname plot.panel_estimates
#' @export
plot.panel_comparison <- plot.panel_estimates

# An event study's terms go across, and any others down.
draw_coefficients <- function(data) {
  across <- !is.null(data$axis)
  fields <- list(place = 0, value = 0, lower = NA_real_, upper = NA_real_, is_reference = FALSE, is_dashed = FALSE)
  fits <- lapply(data$fits, function(fit) as_frame(fit$points, fields))
  colours <- rep_len(c(blue, red, "#1b7837", "#b8860b", "#762a83", "#4d4d4d"), length(fits))
  shapes <- rep_len(21:25, length(fits))
  labels <- unlist(data$labels)
  if (!across) labels <- vapply(strwrap(labels, 30, simplify = FALSE), paste, "", collapse = "\n")

  caption <- caption_lines(data$caption)
  left <- if (across) 4.5 else 1.5 + max(graphics::strwidth(labels, "inches")) / graphics::par("csi")
  key_rows <- if (length(fits) > 1) ceiling(length(fits) / 3) else 0
  margins <- c(4.2 + 0.85 * length(caption), left, 2.2 + key_rows, 1)
  old <- graphics::par(mar = margins, mgp = c(2.4, 0.7, 0), las = 1, bty = "l")
  on.exit(graphics::par(old))

  span <- range(0, unlist(lapply(fits, `[`, c("value", "lower", "upper"))), na.rm = TRUE)
  limits <- unlist(data$limits)
  if (across) {
    graphics::plot(limits, span, type = "n", xaxt = "n", xaxs = "i", xlab = data$axis, ylab = "")
    graphics::title(ylab = "coefficient", line = 3.3)
    graphics::abline(h = 0, col = "grey50")
  } else {
    graphics::plot(
      span, limits, type = "n", ylim = rev(limits), yaxt = "n", yaxs = "i", xlab = "coefficient", ylab = ""
    )
    graphics::abline(v = 0, col = "grey50")
  }
  graphics::axis(if (across) 1 else 2, unlist(data$ticks), labels, gap.axis = if (across) 0.25 else -1)
  for (k in seq_along(fits)) draw_points(fits[[k]], across, colours[k], shapes[k])
  if (key_rows > 0) {
    graphics::legend(
      graphics::grconvertX(0, "npc"), graphics::grconvertY(1, "npc"), vapply(data$fits, `[[`, "", "name"),
      col = colours, pt.bg = colours, pch = shapes, ncol = min(3, length(fits)), yjust = 0, xpd = NA, bty = "n",
      cex = 0.85
    )
  }
  graphics::title(data$title, adj = 0, cex.main = 1.1, line = 0.9 + key_rows)
  draw_caption(caption, 3.6, at = graphics::grconvertX(0.5, "nfc"))
}

draw_points <- function(points, across, colour, shape) {
  fill <- ifelse(points$is_reference, "white", colour)
  line <- ifelse(points$is_dashed, "22", "solid")
  if (across) {
    graphics::segments(points$place, points$lower, y1 = points$upper, col = colour, lty = line, lwd = 2)
    graphics::points(points$place, points$value, pch = shape, col = colour, bg = fill)
  } else {
    graphics::segments(points$lower, points$place, points$upper, col = colour, lty = line, lwd = 2)
    graphics::points(points$value, points$place, pch = shape, col = colour, bg = fill)
  }
}
