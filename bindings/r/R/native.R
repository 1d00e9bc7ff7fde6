# Calls into the library: settings, errors, progress and replies.

format_version <- 1L
fit_format_version <- 2L
column_types <- c(
  float64 = 0L, int64 = 1L, int32 = 2L, date = 3L, text = 4L, category = 5L, ordered = 6L, dummies = 7L, labelled = 8L
)

abort <- function(..., rows = integer(), columns = character(), code = "", class = NULL) {
  stop(errorCondition(paste0(...), rows = rows, columns = columns, code = code, class = c(class, "panel_error")))
}

signal_warning <- function(note) {
  warning(warningCondition(paste(note$message, note$remedy), code = note$code, class = "panel_warning"))
}

`%||%` <- function(x, y) if (is.null(x)) y else x

native <- function(routine, ...) {
  first_report <- NULL
  shown <- ""
  show <- function(text) {
    cat("\r", formatC(text, width = -nchar(shown)), if (!nzchar(text)) "\r", sep = "", file = stderr())
    shown <<- text
  }
  progress <- function(stage, done) {
    first_report <<- first_report %||% proc.time()[["elapsed"]]
    text <- sprintf("%s: %.0f%%", stage, 100 * done)
    if (nzchar(stage) && text != shown && proc.time()[["elapsed"]] - first_report > 1 && wants_progress()) show(text)
  }
  on.exit(if (nzchar(shown)) show(""))
  reply <- do.call(.Call, list(routine, progress, ...))
  if ("status" %in% names(reply)) {
    class <- if (reply$status == 2L) "panel_not_applicable"
    abort(reply$message, rows = reply$rows, columns = reply$columns, code = reply$code, class = class)
  }
  reply
}

wants_progress <- function() {
  setting <- Sys.getenv("PANELNATIVE_PROGRESS")
  if (nzchar(setting)) setting != "0" else interactive() || isatty(stderr())
}

native_text <- function(routine, ...) .Call(c_raw_to_text, native(routine, ...)[[1]])

parse_json <- function(text) .Call(c_parse_json, text)

native_table <- function(routine, ...) {
  reply <- native(routine, ...)
  description <- parse_json(.Call(c_raw_to_text, reply[[1]]))
  columns <- lapply(description$columns, function(column) {
    stored <- switch(column$type, text = "int32", date = "float64", column$type)
    values <- .Call(c_raw_to_column, reply[[2]], column$offset, description$rows, column_types[[stored]])
    if (length(column$codes)) {
      return(labelled_ids(replace(values + 1L, values < 0, NA), unlist(column$labels), unlist(column$codes)))
    }
    switch(column$type,
      text = c(NA_character_, unlist(column$labels))[values + 2L],
      date = if (all(values == floor(values), na.rm = TRUE)) .Date(values) else .POSIXct(values * 86400, "UTC"),
      values
    )
  })
  names(columns) <- vapply(description$columns, `[[`, "", "name")
  for (note in description$warnings) signal_warning(note)
  list2DF(columns)
}

# NULL leaves a setting at its default, and a vector repeats it.
as_settings <- function(values) {
  values <- Filter(length, values)
  if (length(values) && (is.null(names(values)) || !all(nzchar(names(values))))) abort("Every option needs a name.")
  texts <- lapply(values, function(value) if (is.double(value)) exact_text(value) else as.character(value))
  as.character(rbind(rep(names(texts), lengths(texts)), unlist(texts, use.names = FALSE)))
}

exact_text <- function(number) {
  short <- sprintf("%.15g", number)
  ifelse(is.finite(number) & suppressWarnings(as.numeric(short)) != number, sprintf("%.17g", number), short)
}

# A list of JSON objects as a data frame. `fields` gives each column's missing value, and so its type.
as_frame <- function(records, fields) {
  column <- function(name, blank) vapply(records, function(record) record[[name]] %||% blank, blank)
  structure(Map(column, names(fields), fields), class = "data.frame", row.names = .set_row_names(length(records)))
}

warnings_frame <- function(records) as_frame(records, list(code = "", message = "", remedy = ""))

new_result <- function(fields, class, json, test = NULL, version = format_version) {
  structure(fields, class = class, json = json, test = test, format_version = version)
}

require_readable <- function(x) {
  version <- attr(x, "format_version")
  if (is.null(version)) abort("This is not a PanelNative fit or result.")
  newest <- if (inherits(x, "panel_fit")) fit_format_version else format_version
  if (version > newest) {
    abort(
      "This was saved in format version ", version, ", and this PanelNative reads up to ", newest,
      ". Upgrade PanelNative."
    )
  }
}
