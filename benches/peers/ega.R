# Exploratory graph analysis of a correlation matrix, written out with qgraph and igraph.
source(file.path(Sys.getenv("PEER_SCRIPTS"), "harness.R"))

as_graph <- function(weights) {
  weights <- abs(weights + t(weights)) / 2
  igraph::graph_from_adjacency_matrix(weights, mode = "undirected", weighted = TRUE, diag = FALSE)
}

ega <- function(correlation, n) {
  set.seed(1)
  if (length(igraph::cluster_louvain(as_graph(correlation))) == 1) return(rep(1L, ncol(correlation)))
  for (gamma in c(0.5, 0.25, 0)) {
    weights <- suppressWarnings(qgraph::EBICglasso(correlation, n,
      gamma = gamma, lambda.min.ratio = 0.1, verbose = FALSE
    ))
    if (all(colSums(weights != 0) > 0)) break
  }
  as.integer(igraph::membership(igraph::cluster_walktrap(as_graph(weights))))
}

asked <- request()
timed <- best_time(function() ega(read_matrix(asked$matrix), asked$n), runs = 1)
reply(c("qgraph", "igraph"), seconds = timed$seconds, communities = timed$result)
