% Written by `cargo xtask bindings` from the options of the Rust crates. Change those, not this file.
\name{cg_enrich}
\alias{cg_enrich}
\title{Test communities against known sets}
\description{The same as the command \code{covgraph enrich}.}
\usage{
cg_enrich(
    labels, sets, ..., fdr = 0.05, min_weight = NULL, seed = NULL, threads = NULL,
    max_memory = NULL, timings = FALSE, node_groups = NULL, node_labels = NULL, layout_from = NULL,
    out = NULL, formats = NULL, quiet = FALSE)
}
\arguments{
  \item{labels}{The communities (variable,group), such as a result's communities.csv. Its variables are the background. Give a path, a named vector, a named list of each group's members, a data frame or a result.}
  \item{sets}{The known sets, which may overlap: a GMT file, or lines of variable,group. Give a path, a data frame, or a named list of each set's members.}
  \item{...}{Not used: give each option by its whole name.}
  \item{fdr}{The false discovery rate, over all pairs of a community and a set.}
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
found <- c(a = 1, b = 1, c = 1, d = 2, e = 2, f = 2)
cg_enrich(found, list(early = c("a", "b", "c"), late = c("e", "f")))
}
