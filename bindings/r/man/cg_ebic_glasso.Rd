\name{cg_ebic_glasso}
\alias{cg_ebic_glasso}
\title{A stand-in for qgraph::EBICglasso}
\description{
The graphical lasso at the penalty of least extended BIC, with the arguments, defaults and value of \code{qgraph::EBICglasso}.
}
\usage{
cg_ebic_glasso(S, n, gamma = 0.5, penalize.diagonal = FALSE, nlambda = 100,
               lambda.min.ratio = 0.01, returnAllResults = FALSE, checkPD = TRUE,
               penalizeMatrix, countDiagonal = FALSE, refit = FALSE,
               threshold = FALSE, verbose = TRUE, ...)
}
\arguments{
  \item{S}{A covariance or correlation matrix. It is scaled to correlations.}
  \item{n}{The sample size.}
  \item{gamma}{How much few edges are favoured; 0 gives the BIC.}
  \item{penalize.diagonal}{Whether the diagonal is penalised too.}
  \item{nlambda, lambda.min.ratio}{The number of penalties, and the smallest over the largest.}
  \item{returnAllResults}{Whether to return every fit.}
  \item{checkPD}{Whether to refuse a matrix that is not positive definite.}
  \item{penalizeMatrix}{A logical matrix of the pairs to penalise. By default all are.}
  \item{countDiagonal}{Whether the diagonal's entries count as parameters.}
  \item{refit, threshold}{Not supported: \code{TRUE} is an error.}
  \item{verbose}{Whether to warn when the smallest penalty is chosen.}
  \item{...}{\code{thr} and \code{maxit}, as for \code{\link{cg_glasso}}. Any other argument is an error.}
}
\value{
The matrix of partial correlations. With \code{returnAllResults}, a list: that matrix as \code{optnet}, the precision
matrix \code{optwi}, the ascending penalties \code{lambda}, their \code{ebic}, and all the fits in \code{results}.
}
\examples{
round(cg_ebic_glasso(cor(mtcars), nrow(mtcars)), 2)
}
