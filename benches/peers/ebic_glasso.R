# qgraph's EBICglasso on a correlation matrix, and the walktrap communities of its graph.
source(file.path(Sys.getenv("PEER_SCRIPTS"), "harness.R"))

asked <- request()
correlation <- read_matrix(asked$matrix)
invisible(loadNamespace("qgraph"))
timed <- best_time(function() {
  suppressWarnings(qgraph::EBICglasso(correlation, asked$n,
    gamma = 0.5, nlambda = 100, lambda.min.ratio = 0.1, returnAllResults = TRUE, verbose = FALSE
  ))
})
weights <- abs(timed$result$optnet)
graph <- igraph::graph_from_adjacency_matrix((weights + t(weights)) / 2, mode = "undirected", weighted = TRUE)
reply(c("qgraph", "igraph"),
  seconds = timed$seconds,
  lambda = timed$result$lambda[which.min(timed$result$ebic)],
  communities = as.integer(igraph::membership(igraph::cluster_walktrap(graph)))
)
