\name{cg_glasso}
\alias{cg_glasso}
\title{A stand-in for glasso::glasso}
\description{The graphical lasso on covgraph's solver, with the arguments, defaults and value of \code{glasso::glasso}.}
\usage{
cg_glasso(s, rho, nobs = NULL, zero = NULL, thr = 1e-4, maxit = 1e4, approx = FALSE,
          penalize.diagonal = TRUE, start = c("cold", "warm"), w.init = NULL,
          wi.init = NULL, trace = FALSE)
}
\arguments{
  \item{s}{A covariance or correlation matrix.}
  \item{rho}{The penalty: one number, a symmetric matrix, or one number for each variable, of which each pair gets the geometric mean.}
  \item{nobs}{The sample size, for \code{loglik}.}
  \item{zero}{A matrix of two columns: each row is a pair that may not have an edge.}
  \item{thr}{The largest violation of the optimality conditions to accept.}
  \item{maxit}{The most sweeps over the variables.}
  \item{approx, trace}{Not supported: \code{TRUE} is an error.}
  \item{penalize.diagonal}{Whether the diagonal is penalised too.}
  \item{start, w.init, wi.init}{A warm start begins at \code{wi.init}, and takes its inverse for \code{w.init}.
    Only the time depends on the start.}
}
\value{
A list. \code{wi} is the precision matrix, exactly symmetric, and \code{w} its inverse. \code{loglik} is the penalised
log-likelihood, \code{del} the violation that remains, and \code{niter} the number of sweeps.
\code{errflag} is 0 and \code{approx} is \code{FALSE}.
}
\examples{
round(cg_glasso(cor(mtcars), 0.3)$wi, 2)
}
