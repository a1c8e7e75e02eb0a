# One run of an R graphical lasso at one threshold, for glasso_peers.py. The diagonal is not penalised.
source(file.path(Sys.getenv("PEER_SCRIPTS"), "harness.R"))

asked <- request()
s <- read_matrix(asked$matrix)
lambda <- asked$lambda
invisible(loadNamespace(asked$package))

solve <- switch(asked$package,
  glassoFast = {
    penalties <- matrix(lambda, nrow(s), ncol(s))
    diag(penalties) <- 0
    function() glassoFast::glassoFast(s, penalties, thr = asked$setting)$wi
  },
  glasso = function() glasso::glasso(s, lambda, thr = asked$setting, penalize.diagonal = FALSE)$wi,
  huge = {
    # huge always penalises the diagonal, which is the same as adding lambda to it. It has no threshold.
    diag(s) <- diag(s) - lambda
    function() huge::huge.glasso(s, lambda, verbose = FALSE)$icov[[1]]
  }
)

# The caller's time limit runs between the two lines.
mark <- function(line) {
  cat(line, "\n")
  flush(stdout())
}
mark("started")
timed <- best_time(solve, runs = asked$runs)
mark("finished")
writeBin(as.vector(as.matrix(timed$result)), asked$precision)
reply(asked$package, seconds = timed$seconds)
