# glassoFast along a path of penalties, each fit started from the last, at the loosest threshold that is accurate.
source(file.path(Sys.getenv("PEER_SCRIPTS"), "harness.R"))

asked <- request()
s <- read_matrix(asked$matrix)
off_diagonal <- 1 - diag(nrow(s))

path <- function(threshold) {
  fit <- NULL
  lapply(asked$lambdas, function(lambda) {
    start <- if (is.null(fit)) "cold" else "warm"
    fit <<- glassoFast::glassoFast(s, lambda * off_diagonal, threshold, start = start, w.init = fit$w, wi.init = fit$wi)
    fit$wi
  })
}

residual <- function(theta, lambda) {
  pull <- solve(theta) - s
  limit <- lambda * off_diagonal
  max(ifelse(theta == 0, abs(pull) - limit, abs(pull - limit * sign(theta))))
}

for (threshold in 10^(-(4:20) / 2)) {
  if (max(mapply(residual, path(threshold), asked$lambdas)) <= asked$residual) break
}
reply("glassoFast", seconds = best_time(function() path(threshold))$seconds)
