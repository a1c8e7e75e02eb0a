# From a function's arguments to a result.

table_slots <- c(data = "input", confounds = "confounds", design = "design", traits = "traits")
list_slots <- c(
  "clusters", "bridge_groups", "node_groups", "edges", "labels", "sets", "first", "second", "result",
  "node_labels", "layout_from"
)

fail <- function(..., code = "InvalidOption") {
  stop(errorCondition(paste0(...), code = code, class = "covgraph_error"))
}

caution <- function(message, code) {
  warning(warningCondition(message, code = code, class = "covgraph_warning"))
}

# Calls Rust, which calls `tick` ten times a second while it works.
native <- function(task, request, quiet = TRUE) {
  shown <- ""
  tick <- function(line) {
    # R acts on an interrupt here.
    Sys.sleep(0.001)
    if (line != shown && !quiet && interactive()) {
      cat("\r", format(line, width = nchar(shown)), "\r", sep = "", file = stderr())
      shown <<- line
    }
  }
  on.exit(if (nzchar(shown)) tick(""))
  answer <- .Call(C_native, task, request, tick) # nolint: object_usage_linter.
  if (!is.null(answer$fault)) fail(answer$message, code = answer$fault)
  answer
}

# `arguments` are a function's own, and `further` what it got through its dots.
perform <- function(command, arguments, further = list()) {
  if (length(further) > 0) {
    name <- c(names(further), "")[1]
    if (!nzchar(name)) fail("give each option by its name")
    fail(command, " has no option `", name, "`")
  }
  absent <- names(Filter(is.symbol, arguments))
  if (length(absent) > 0) fail("give `", absent[1], "`")
  given <- Filter(Negate(is.null), arguments)
  if (is.null(given[["seed"]]) && command != "report") given$seed <- sample.int(.Machine$integer.max, 1)

  tables <- intersect(names(table_slots), names(given))
  lists <- intersect(list_slots, names(given))
  sources <- c(
    unlist(unname(Map(of_tables, tables, table_slots[tables], given[tables])), recursive = FALSE),
    with_dashes(Map(of_lists, lists, given[lists]))
  )
  options <- given[setdiff(names(given), c(tables, lists, "out", "formats", "quiet"))]
  options <- lapply(options, function(x) if (is.factor(x) || is.character(x)) texts(x) else x)
  request <- list(command = command, options = with_dashes(options), tables = as.list(sources))
  quiet <- isTRUE(given[["quiet"]])
  answer <- native("run", c(request, destination(given[["out"]], given[["formats"]])), quiet)
  result <- new_result(answer, as.character(unlist(lapply(sources, `[[`, "path"))))
  if (!quiet && command != "report") Map(caution, result$warnings$message, result$warnings$code)
  result
}

with_dashes <- function(values) stats::setNames(values, gsub("_", "-", names(values)))

destination <- function(out, formats) {
  list(out = if (!is.null(out)) of_path(out)$path, formats = texts(unlist(strsplit(texts(formats), ","))))
}

cg_simulate <- function(generator, ...) {
  options <- list(...)
  if (sum(nzchar(names(options))) < length(options)) fail("give each option by its name")
  perform(paste("simulate", generator), options)
}

cg_save <- function(result, folder, formats = NULL) {
  if (!inherits(result, "covgraph_result")) fail("`result` must be what a cg_ function returned")
  native("save", c(attr(result, "kept"), destination(folder, formats)))
  invisible(result)
}

cg_load <- function(path) {
  perform("report", list(result = if (dir.exists(path)) file.path(path, "result.json") else path))
}

cg_report <- function(
    result, out, node_groups = NULL, formats = NULL, node_labels = NULL, layout_from = NULL,
    min_weight = NULL) {
  arguments <- as.list(environment())
  if (inherits(result, "covgraph_result")) {
    folder <- tempfile()
    on.exit(unlink(folder, recursive = TRUE))
    cg_save(result, folder, "json")
    arguments$result <- file.path(folder, "result.json")
  }
  invisible(perform("report", arguments))
}
