# The permutations of the network comparison test on bfi, written out with qgraph.
source(file.path(Sys.getenv("PEER_SCRIPTS"), "harness.R"))

asked <- request()
table <- read.csv(asked$table)
items <- table[grep("^[ACENO][1-5]$", names(table))]

network <- function(rows) {
  own <- items[rows, ]
  r <- if (asked$correlation == "Pearson") cor(own, use = "pairwise") else qgraph::cor_auto(own, verbose = FALSE)
  suppressWarnings(qgraph::EBICglasso(r, nrow(own), verbose = FALSE))
}

permutation <- function(index) {
  first <- sample(table$gender) == table$gender[1]
  both <- list(network(first), network(!first))
  c(max(abs(both[[1]] - both[[2]])), sum(abs(both[[1]])) - sum(abs(both[[2]])))
}

invisible(permutation(0))
timed <- best_time(function() lapply(seq_len(asked$permutations), permutation))
reply("qgraph", seconds = timed$seconds)
