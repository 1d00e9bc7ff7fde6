# The ways to say which units are neighbours, as places from 0 in the fit's units, two for each pair.

as_neighbours <- function(neighbours, fit) {
  if (is.null(neighbours)) {
    return(NULL)
  }
  units <- structure(panel_units(fit), codes = fit[["recipe"]]$unit_codes)
  if (is.list(neighbours) && !is.data.frame(neighbours)) {
    return(listed_places(neighbours, units))
  }
  if (identical(dim(neighbours), rep(length(units), 2))) {
    return(matrix_places(as.matrix(neighbours), units))
  }
  if (NCOL(neighbours) != 2) {
    abort(
      "The neighbours must be a ", length(units), " by ", length(units), " matrix in the order of panel_units(), ",
      "two columns of units, or a named list of each unit's neighbours."
    )
  }
  pairs <- as.data.frame(neighbours)
  unit_places(pairs[[1]], pairs[[2]], units)
}

listed_places <- function(neighbours, units) {
  if (is.null(names(neighbours))) abort("A list of neighbours must be named by unit.")
  unit_places(rep(names(neighbours), lengths(neighbours)), unlist(lapply(neighbours, unit_text)), units)
}

matrix_places <- function(weights, units) {
  if (anyNA(weights) || is.character(weights)) {
    abort("A matrix of neighbours must hold numbers, with 0 for units that are not neighbours.")
  }
  links <- which(weights != 0, arr.ind = TRUE)
  names <- rownames(weights) %||% colnames(weights)
  if (is.null(names)) {
    return(as.integer(t(links) - 1L))
  }
  across <- if (setequal(colnames(weights), names)) colnames(weights) else names
  unit_places(names[links[, 1]], across[links[, 2]], units)
}

unit_text <- function(units) if (is.numeric(units)) exact_text(as.double(units)) else as.character(units)

unit_places <- function(first, second, units) {
  ends <- rbind(unit_text(first), unit_text(second))
  places <- match(ends, unit_text(units))
  # Labelled units may all be named by their codes.
  codes <- attr(units, "codes")
  if (anyNA(places) && all(ends %in% unit_text(codes))) {
    places <- match(names(codes)[match(ends, unit_text(codes))], unit_text(units))
  }
  if (anyNA(places)) {
    abort(
      "The neighbours name the unit '", ends[is.na(places)][1], "', which is not in the panel. Name them as ",
      "panel_units() does, such as '", unit_text(units)[1], "'."
    )
  }
  places - 1L
}
