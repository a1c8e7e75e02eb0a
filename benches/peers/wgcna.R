# WGCNA's modules at its defaults. Label 0 is its group of genes in no module.
source(file.path(Sys.getenv("PEER_SCRIPTS"), "harness.R"))
suppressMessages(library(WGCNA))

table <- read_matrix(request()$matrix)
timed <- best_time(function() blockwiseModules(table, numericLabels = TRUE, nThreads = 1, verbose = 0), runs = 1)
reply("WGCNA", seconds = timed$seconds, communities = unname(timed$result$colors))
