% Written by `cargo xtask bindings` from the options of the Rust crates. Change those, not this file.
\name{cg_simulate}
\alias{cg_simulate}
\title{Draw data, with their truth, from a published generator}
\description{The same as the command \code{covgraph simulate}.}
\usage{
cg_simulate(generator, ...)
}
\arguments{
  \item{generator}{The name of one of the generators below.}
  \item{...}{Its options, and \code{seed} and \code{out}.}
}
\section{Generator "comggl"}{
A sparse graph with planted communities (Pircalabelu and Claeskens).
\describe{
  \item{\code{n = 500}}{The number of rows.}
  \item{\code{k = 3}}{The number of communities.}
  \item{\code{size = 20}}{The number of variables in each community.}
  \item{\code{within = 0.5}}{The chance of an edge within a community, in each of a pair's two draws.}
  \item{\code{between = 0.1}}{The same between communities.}
  \item{\code{signs = "positive"}}{The sign of the edges in the precision matrix; partial correlations have the other. One of "positive" (As in the paper), "negative" (Neighbours correlate positively, as in most real data), "random" (Either, at random).}
  \item{\code{degrees_of_freedom = NULL}}{Draw Student's t with this many degrees of freedom [default: Gaussian rows].}
}}
\section{Generator "g-block"}{
Clusters of exchangeable variables (Bunea et al.).
\describe{
  \item{\code{n = 500}}{The number of rows.}
  \item{\code{k = 5}}{The number of clusters.}
  \item{\code{size = 10}}{The number of variables in each cluster.}
  \item{\code{sizes = NULL}}{The size of each cluster, such as 20,10,5.}
  \item{\code{singletons = 0}}{Further clusters of one variable.}
  \item{\code{signal = 1.0}}{The variance of each cluster's own latent variable.}
  \item{\code{correlation = 0.3}}{The correlation between the latent variables of neighbouring clusters.}
  \item{\code{shared = 0.0}}{The variance of a factor that all clusters share.}
  \item{\code{noise = 1.0}}{The least variance of a variable's noise.}
  \item{\code{noise_ratio = 1.0}}{The largest noise variance over the least.}
  \item{\code{noise_by_cluster = FALSE}}{Let the noise rise from cluster to cluster, and not vary within one.}
  \item{\code{loading_spread = 0.0}}{Let loadings stray this far from 1, so that the blocks are only approximate.}
  \item{\code{ising = FALSE}}{Draw votes of ±1 from the Ising block model.}
  \item{\code{within = NULL}}{The coupling within a cluster [default: 1.25 times the number of clusters].}
  \item{\code{between = NULL}}{The coupling between clusters [default: 0].}
}}
\section{Generator "latent-graph"}{
Clusters whose latent factors form a sparse graph (Eisenach et al.).
\describe{
  \item{\code{n = 800}}{The number of rows.}
  \item{\code{k = 20}}{The number of clusters.}
  \item{\code{size = 5}}{The number of variables in each cluster.}
  \item{\code{shape = "band"}}{The shape of the latent graph. One of "scale-free" (A tree grown by preferential attachment), "hub" (Separate stars of five or six nodes), "band" (An edge between nodes at most three apart).}
  \item{\code{strength = 0.3}}{The entry of the precision matrix on each edge, before it is rescaled.}
  \item{\code{min_noise = 0.25}}{Each variable's noise variance is uniform from this to \code{max_noise}.}
  \item{\code{max_noise = NULL}}{The largest noise variance [default: twice \code{min_noise}].}
  \item{\code{graph = "latent"}}{Which true graph the result holds; the data are the same. One of "latent" (Between the latent variables), "average" (Between the averages of the clusters, which noise makes denser).}
}}
\section{Generator "logistic-linear"}{
Correlations on a degree-corrected block model (Bartlett).
\describe{
  \item{\code{n = 100}}{The degrees of freedom of each correlation.}
  \item{\code{k = 5}}{The number of communities; the paper has 20.}
  \item{\code{size = 60}}{The number of variables in each community; the paper has 150.}
  \item{\code{within = 0.34}}{The edge density within a community.}
  \item{\code{between = 0.0013}}{The edge density between communities.}
  \item{\code{correlation = 0.6}}{The true correlation along an edge.}
  \item{\code{pareto_shape = 2.0}}{The index of the Pareto distribution of the degrees; a smaller one makes them less even.}
  \item{\code{pareto_range = 30.0}}{Its upper bound over its lower one.}
}}
\value{A \link{covgraph_result}.}
\examples{
truth <- cg_simulate("comggl", k = 2, size = 10)
cg_compare(cg_fit(truth$data), truth)
}
