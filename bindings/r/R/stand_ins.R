# Functions that take the place of others', with their arguments, defaults and values.

unsupported <- function(given) {
  if (any(given)) fail("`", names(which(given))[1], "` is not supported; leave it at its default")
}

square <- function(name, values, size = NROW(values)) {
  values <- as.matrix(values)
  if (!(is.numeric(values) || is.logical(values)) || any(dim(values) != size)) {
    fail("`", name, "` must be a numeric matrix of ", size, " rows and ", size, " columns")
  }
  as_numbers(values)
}

solver <- function(s, diagonal, thr = 1e-4, maxit = 1e4) {
  limits <- list(tolerance = as.double(thr), iterations = as.double(maxit))
  c(list(s = s, penalty = 1, diagonal = as.logical(diagonal)), limits)
}

penalties <- function(rho, p) {
  if (length(rho) == 1) {
    return(list(penalty = as.double(rho)))
  }
  list(weights = square("rho", if (is.matrix(rho)) rho else sqrt(outer(rho, rho)), p))
}

zeros <- function(zero, p) {
  if (!is.null(zero) && (NCOL(zero) != 2 || !all(as.matrix(zero) %in% seq_len(p)))) {
    fail("`zero` must be a matrix of two columns, with numbers from 1 to ", p)
  }
  list(zeros = if (!is.null(zero)) as.double(t(zero)) - 1)
}

check_converged <- function(fit) {
  if (!fit$converged) caution("the solver stopped short of `thr`; raise `maxit`", "stopped-short")
}

# nolint start: object_name_linter.
cg_glasso <- function(s, rho, nobs = NULL, zero = NULL, thr = 1e-4, maxit = 1e4, approx = FALSE,
                      penalize.diagonal = TRUE, start = c("cold", "warm"), w.init = NULL, wi.init = NULL,
                      trace = FALSE) {
  unsupported(c(approx = approx, trace = trace))
  s <- square("s", s)
  problem <- c(penalties(rho, nrow(s)), zeros(zero, nrow(s)))
  request <- utils::modifyList(solver(s, penalize.diagonal, thr, maxit), problem)
  if (match.arg(start) == "warm") {
    if (is.null(wi.init)) fail("`start = \"warm\"` needs `wi.init`")
    wi.init <- square("wi.init", wi.init, nrow(s))
    request$start <- (wi.init + t(wi.init)) / 2
  }
  fit <- native("glasso", request)
  check_converged(fit)
  loglik <- if (is.null(nobs)) NA else -nobs / 2 * fit$objective
  list(
    w = fit$w, wi = fit$wi, loglik = loglik, errflag = 0L, approx = FALSE,
    del = fit$residual, niter = fit$iterations
  )
}

cg_ebic_glasso <- function(S, n, gamma = 0.5, penalize.diagonal = FALSE, nlambda = 100,
                           lambda.min.ratio = 0.01, returnAllResults = FALSE, checkPD = TRUE, penalizeMatrix,
                           countDiagonal = FALSE, refit = FALSE, threshold = FALSE, verbose = TRUE, ...) {
  unsupported(c(refit = refit, threshold = threshold))
  others <- setdiff(if (is.null(...names())) character(...length()) else ...names(), c("thr", "maxit"))
  if (length(others) > 0) fail("`", others[1], "` is not supported; of glasso's, `thr` and `maxit` are")
  search <- list(
    n = as.double(n), gamma = as.double(gamma), points = as.double(nlambda),
    ratio = as.double(lambda.min.ratio), counts_diagonal = countDiagonal,
    needs_definite = checkPD, keeps_all = returnAllResults,
    weights = if (!missing(penalizeMatrix)) square("penalizeMatrix", penalizeMatrix, nrow(S))
  )
  fit <- native("ebic", c(solver(square("S", S), penalize.diagonal, ...), search))
  check_converged(fit)
  if (verbose && length(fit$warning) > 0) caution(fit$warning, "grid-end")
  dimnames(fit$network) <- if (!is.null(colnames(S))) list(colnames(S), colnames(S))
  if (!returnAllResults) {
    return(fit$network)
  }
  results <- list(w = fit$w, wi = fit$wi, approx = FALSE, rholist = fit$lambda, errflag = integer(nlambda))
  list(results = results, ebic = fit$ebic, optnet = fit$network, lambda = fit$lambda, optwi = fit$precision)
}
# nolint end

cg_estimator <- function(data, ..., verbose = FALSE) {
  # Resampled rows repeat their names. The default seed is fixed, so that every process gives one answer.
  data <- as.data.frame(data)
  rownames(data) <- NULL
  options <- utils::modifyList(list(seed = 1, threads = 1, quiet = !verbose, row_names = FALSE), list(...))
  weights <- as.matrix(do.call(cg_fit, c(list(data), options)))
  # A variable that is constant in a resample keeps its place.
  graph <- matrix(0, ncol(data), ncol(data), dimnames = list(names(data), names(data)))
  places <- match(rownames(weights), trimws(names(data)))
  graph[places, places] <- weights
  list(graph = graph)
}
