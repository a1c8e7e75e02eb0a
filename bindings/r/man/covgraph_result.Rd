\name{covgraph_result}
\alias{covgraph_result}
\alias{print.covgraph_result}
\alias{summary.covgraph_result}
\alias{plot.covgraph_result}
\alias{as.matrix.covgraph_result}
\alias{as.data.frame.covgraph_result}
\title{The result of a covgraph function}
\description{
A list with the fields of the command's \file{result.json}. It holds plain R values, so \code{saveRDS} keeps it.
\code{igraph::as.igraph} makes a graph of it.
}
\usage{
\method{print}{covgraph_result}(x, ...)
\method{summary}{covgraph_result}(object, ...)
\method{plot}{covgraph_result}(x, labels = nrow(x$nodes) <= 100, ...)
\method{as.matrix}{covgraph_result}(x, what = c("weight", "precision"), group = NULL, ...)
\method{as.data.frame}{covgraph_result}(x, row.names = NULL, optional = FALSE, ..., what = NULL)
}
\arguments{
  \item{x, object}{A result.}
  \item{labels}{Whether to write the nodes' names.}
  \item{what}{Which matrix, or which table: \code{"enrichment"}, \code{"edges"}, \code{"tests"}, \code{"nodes"},
    \code{"group_edges"} or \code{"features"}.
    The default is the first that the result has.}
  \item{group}{The name of the group or file whose matrix is wanted, in place of the common one.}
  \item{row.names, optional}{As for \code{as.data.frame}.}
  \item{...}{For \code{plot}, further arguments such as \code{main}.}
}
\value{
The main fields are these. One that a command does not give is \code{NULL}.
\item{edges}{A data frame: \code{source}, \code{target}, \code{weight}, and what else the method knows of each edge.}
\item{nodes}{A data frame of each node's community, centralities and place in the figure.}
\item{communities}{A factor with the variables' names. Its levels count from 0, as in the files.}
\item{tests, enrichment}{Data frames from \code{cg_infer} or \code{cg_differ}, and from \code{cg_enrich}.}
\item{group_edges, features}{With groups or several tables: the edges of each, and a row of partial correlations for each.}
\item{overall}{From \code{cg_differ}, the tests of the whole network.}
\item{scores, hubs, traits}{Data frames from \code{cg_fit}: each row's score on each community, the variables closest to
  each score, and the tests of the scores against \code{traits}.}
\item{stability}{What \code{bootstrap} and \code{case_drop} found, such as the CS coefficients in \code{case_dropping}.}
\item{methods}{What was done, in the words of a paper: the \code{paragraph} and its \code{references}.}
\item{warnings}{A data frame of each warning's \code{code} and \code{message}.}
\item{settings}{Every option as it was resolved.}
\item{data}{From \code{cg_simulate}, the numbers that were drawn.}
Where another field lists variables by number, it counts from 0.
}
\section{Conditions}{
Warnings have the class \code{covgraph_warning}, and errors \code{covgraph_error}. Each has a field \code{code}.
}
\examples{
result <- cg_fit(cg_simulate("g-block", k = 3, size = 5, seed = 1)$data)
summary(result)
head(as.data.frame(result))
split(names(result$communities), result$communities)
round(as.matrix(result)[1:4, 1:4], 2)
}
