% Written by `cargo xtask bindings` from the options of the Rust crates. Change those, not this file.
\name{cg_demo}
\alias{cg_demo}
\title{Simulate a planted graph, fit it, and show the result beside the truth}
\description{The same as the command \code{covgraph demo}.}
\usage{
cg_demo(
    ..., seed = NULL, threads = NULL, max_memory = NULL, timings = FALSE, node_groups = NULL,
    out = NULL, formats = NULL, quiet = FALSE)
}
\arguments{
  \item{...}{Not used: give each option by its whole name.}
  \item{seed}{The seed of every random choice. By default it is drawn from R's generator, so that \code{set.seed} works.}
  \item{threads}{Number of threads, which does not change the result [default: one for each core].}
  \item{max_memory}{Refuse work that needs more memory than this, such as 8G [default: what is available].}
  \item{timings}{Add the seconds that each step took to the result.}
  \item{node_groups}{Colour the report's nodes by these groups (variable,group). Give a path, a named vector, a named list of each group's members, a data frame or a result.}
  \item{out}{Also write the result, its tables, its figures and a report into this folder.}
  \item{formats}{Write only these kinds of file, of json, csv, graphml, html and svg.}
  \item{quiet}{Give no warnings and show no progress.}
}
\value{A \link{covgraph_result}.}
\examples{
cg_demo(seed = 1)
}
