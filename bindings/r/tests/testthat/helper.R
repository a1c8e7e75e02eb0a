blocks <- function(n = 200) cg_simulate("g-block", k = 3, size = 4, n = n, seed = 2)$data

# The checkout's CI sets these. A check of the tarball elsewhere has neither the command nor the real data.
from_checkout <- function(variable) {
  if (!nzchar(Sys.getenv("CI"))) skip_if(!nzchar(Sys.getenv(variable)), paste(variable, "is not set"))
  normalizePath(Sys.getenv(variable), mustWork = TRUE)
}

saved <- function(table) {
  path <- tempfile(fileext = ".csv")
  exact <- lapply(as.data.frame(table), function(x) if (is.double(x)) sprintf("%.17g", x) else x)
  utils::write.csv(list2DF(exact), path, row.names = FALSE, quote = FALSE)
  path
}

by_command <- function(...) {
  json <- system2(from_checkout("COVGRAPH_COMMAND"), c(..., "--json", "--quiet"), stdout = TRUE)
  jsonlite::parse_json(json)
}

as_json <- function(result) {
  folder <- tempfile()
  cg_save(result, folder, "json")
  jsonlite::read_json(file.path(folder, "result.json"))
}

# The summary says what kind of table was read.
without_display <- function(json) json[names(json) != "display"]
