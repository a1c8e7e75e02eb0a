# lavaan's polychoric correlations, and bootnet's loops written out with qgraph.
source(file.path(Sys.getenv("PEER_SCRIPTS"), "harness.R"))

asked <- request()
answers <- as.data.frame(read_matrix(asked$table))
answers[is.na(answers)] <- NA
ordinal <- names(Filter(function(x) length(unique(stats::na.omit(x))) <= 7, answers))
# On columns of large variance lavaan's search can stop short of the optimum.
continuous <- setdiff(names(answers), ordinal)
answers[continuous] <- lapply(answers[continuous], function(x) as.vector(scale(x)))
invisible(loadNamespace("qgraph"))
set.seed(1)

correlate <- function(rows) {
  unclass(suppressWarnings(lavaan::lavCor(answers[rows, ], ordered = ordinal, missing = "pairwise")))
}

measure <- function(rows) {
  weights <- suppressWarnings(qgraph::EBICglasso(correlate(rows), length(rows), verbose = FALSE))
  found <- qgraph::centrality(weights)
  list(
    strength = found$OutDegree, expected_influence = found$OutExpectedInfluence,
    closeness = found$Closeness, betweenness = found$Betweenness, edges = weights[upper.tri(weights)]
  )
}

# The largest share of dropped rows at which over 95% of the subsamples correlate above 0.7 with the whole.
coefficients <- function(n, subsamples) {
  whole <- measure(seq_len(n))
  shares <- seq(0.05, 0.75, length.out = 10)
  agrees <- function(share) mapply(stats::cor, whole, measure(sample(n, round((1 - share) * n)))) > 0.7
  passed <- sapply(shares, function(share) rowSums(replicate(subsamples / 10, agrees(share)), na.rm = TRUE))
  as.list(apply(passed > 0.95 * subsamples / 10, 1, function(holds) max(0, shares[holds])))
}

n <- nrow(answers)
timed <- best_time(switch(asked$task,
  correlate = function() as.vector(correlate(seq_len(n))),
  refit = function() length(replicate(asked$count, measure(sample(n, replace = TRUE)))),
  drop = function() coefficients(n, asked$count)
))
reply(c("lavaan", "qgraph"), seconds = timed$seconds, result = timed$result)
