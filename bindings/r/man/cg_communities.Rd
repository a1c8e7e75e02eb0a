% Written by `cargo xtask bindings` from the options of the Rust crates. Change those, not this file.
\name{cg_communities}
\alias{cg_communities}
\title{Find the communities of a graph given as a list of edges}
\description{The same as the command \code{covgraph communities}.}
\usage{
cg_communities(
    edges, ..., method = "spectral", k = NULL, select = NULL, unweighted = FALSE,
    regularization = NULL, tolerance = NULL, max_iterations = NULL, min_weight = NULL, seed = NULL,
    threads = NULL, max_memory = NULL, timings = FALSE, node_groups = NULL, node_labels = NULL,
    layout_from = NULL, out = NULL, formats = NULL, quiet = FALSE)
}
\arguments{
  \item{edges}{One edge a line, as a,b or a,b,weight. Give a path, a data frame, an igraph graph or a result.}
  \item{...}{Not used: give each option by its whole name.}
  \item{method}{How to divide the graph. One of "spectral" (Regularised spectral clustering, for graphs of any size), "sdp" (The semidefinite program of Amini and Levina, for communities of similar sizes), "cai-li" (That of Cai and Li, which tolerates outliers and unequal sizes).}
  \item{k}{The number of communities [default: found from the graph].}
  \item{select}{How that number is found [default: bethe-hessian]. One of "bethe-hessian" (The negative eigenvalues of the Bethe Hessian), "histogram" (The blocks of the network histogram: a resolution, which also cuts up a graph without communities).}
  \item{unweighted}{Let every edge count alike, as it always does for sdp and cai-li.}
  \item{regularization}{What spectral clustering adds to each degree [default: the mean degree].}
  \item{tolerance}{The relative error at which the solver stops [default: 1e-3 for spectral, or else 1e-4].}
  \item{max_iterations}{The most iterations of the solver [default: 200 for spectral, or else 5000].}
  \item{min_weight}{Hide edges whose weight is smaller in size than this, in the figures and the GraphML.}
  \item{seed}{The seed of every random choice. By default it is drawn from R's generator, so that \code{set.seed} works.}
  \item{threads}{Number of threads, which does not change the result [default: one for each core].}
  \item{max_memory}{Refuse work that needs more memory than this, such as 8G [default: what is available].}
  \item{timings}{Add the seconds that each step took to the result.}
  \item{node_groups}{Colour the report's nodes by these groups (variable,group). Give a path, a named vector, a named list of each group's members, a data frame or a result.}
  \item{node_labels}{Show this wording or full name for each variable (variable,label) [default: the wording in the input]. Give a path, a named vector or a data frame.}
  \item{layout_from}{Draw the nodes in the places and colours of this saved result. Give a path, or a result.}
  \item{out}{Also write the result, its tables, its figures and a report into this folder.}
  \item{formats}{Write only these kinds of file, of json, csv, graphml, html, svg, pdf and png. By default, all but the last two.}
  \item{quiet}{Give no warnings and show no progress.}
}
\value{A \link{covgraph_result}.}
\examples{
x <- cg_simulate("g-block", k = 3, size = 5, seed = 1)$data
cg_communities(cg_fit(x)$edges, k = 3)
}
