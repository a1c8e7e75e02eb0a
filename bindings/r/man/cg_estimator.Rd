\name{cg_estimator}
\alias{cg_estimator}
\title{An estimator for bootnet and NetworkComparisonTest}
\description{
\code{\link{cg_fit}} in the form that \code{bootnet::estimateNetwork} takes as \code{fun}, and
\code{NetworkComparisonTest::NCT} as \code{estimator}.
}
\usage{
cg_estimator(data, ..., verbose = FALSE)
}
\arguments{
  \item{data}{A data frame or a matrix.}
  \item{...}{Options of \code{\link{cg_fit}}. Here \code{seed} and \code{threads} are 1 by default, so that every
    process gives the same answer and keeps to one core.}
  \item{verbose}{Whether to give the warnings.}
}
\value{A list whose \code{graph} is the matrix of partial correlations, with a row and a column for every column of \code{data}.}
\examples{
x <- cg_simulate("g-block", k = 2, size = 4, seed = 1)$data
round(cg_estimator(x, method = "glasso", select = "ebic")$graph, 2)
}
