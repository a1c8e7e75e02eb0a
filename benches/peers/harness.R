# What the peers' R scripts share: the request, matrices, timing and the reply.
#
# `cargo xtask bench-peers` runs `Rscript SCRIPT REQUEST REPLY`, with the paths of two JSON files.
# A script starts with
#
#   source(file.path(Sys.getenv("PEER_SCRIPTS"), "harness.R"))

# The object that the topic passed to `Program::r`.
request <- function() jsonlite::fromJSON(commandArgs(trailingOnly = TRUE)[1])

# A matrix from `Bench::matrix_file`: a header of 128 bytes, then doubles by column.
read_matrix <- function(path) {
  input <- file(path, "rb")
  on.exit(close(input))
  header <- rawToChar(readBin(input, "raw", 128)[-(1:10)])
  shape <- as.numeric(strsplit(sub(".*\\((.*)\\).*", "\\1", header), ",")[[1]])
  matrix(readBin(input, "double", prod(shape), endian = "little"), shape[1], shape[2])
}

# The best `seconds` of the function `work` and its `result`, over `runs` runs or a second in all.
best_time <- function(work, runs = 5) {
  times <- c()
  repeat {
    start <- Sys.time()
    result <- work()
    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
    enough <- if (length(times) >= runs) 0.2 else 1
    if (runs == 1 || sum(times) >= enough) return(list(seconds = min(times), result = result))
  }
}

# Answers with `seconds` and any other fields, or with `failed = "why"`.
# A vector of one becomes a scalar, unless it is wrapped in I().
reply <- function(packages, ...) {
  on_r <- sprintf("(R %s, %s)", getRversion(), blas_name())
  versions <- sapply(packages, function(name) paste(packageVersion(name), on_r), simplify = FALSE)
  fields <- c(list(...), list(versions = versions))
  jsonlite::write_json(fields, commandArgs(trailingOnly = TRUE)[2], auto_unbox = TRUE, digits = NA, na = "null")
}

blas_name <- function() {
  path <- extSoftVersion()[["BLAS"]]
  if (grepl("openblas", path)) "OpenBLAS" else basename(path)
}
