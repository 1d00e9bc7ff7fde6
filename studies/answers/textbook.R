# Writes panels of plm and AER, each named as package::data, to the folder given first.
arguments <- commandArgs(trailingOnly = TRUE)
folder <- arguments[1]
for (source in strsplit(arguments[-1], "::", fixed = TRUE)) {
  found <- new.env()
  data(list = source[2], package = source[1], envir = found)
  write.csv(found[[source[2]]], file.path(folder, paste0(source[2], ".csv")), row.names = FALSE)
}
