# The EBIC glasso with its defaults, from qgraph or from covgraph.
source(file.path(Sys.getenv("PEER_SCRIPTS"), "harness.R"))

asked <- request()
.libPaths(c(asked$library, .libPaths()))
correlation <- read_matrix(asked$matrix)
search <- if (asked$package == "covgraph") covgraph::cg_ebic_glasso else qgraph::EBICglasso
timed <- best_time(function() suppressWarnings(search(correlation, asked$n, verbose = FALSE)))
reply(asked$package, seconds = timed$seconds, edges = sum(timed$result[upper.tri(timed$result)] != 0))
