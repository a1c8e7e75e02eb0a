test_that("the polychoric correlations of bfi are lavaan's", {
  items <- psych::bfi[1:25]
  result <- cg_fit(items, lambda = 0, tolerance = 1e-9, quiet = TRUE)
  peer <- lavaan::lavCor(items, ordered = names(items), missing = "pairwise")
  expect_lt(max(abs(solve(as.matrix(result, "precision")) - peer)), 1e-4)
})

test_that("the centralities are qgraph's, with negative edges and in a disconnected graph", {
  for (lambda in c(0.02, 0.3)) {
    result <- cg_fit(psych::bfi[1:25], lambda = lambda, quiet = TRUE)
    expect_true(any(result$edges$weight < 0))
    expect_identical(igraph::is_connected(igraph::as.igraph(result)), lambda < 0.1)
    peer <- qgraph::centrality(as.matrix(result))
    theirs <- with(peer, cbind(OutDegree, OutExpectedInfluence, Closeness, Betweenness))
    ours <- result$nodes[c("strength", "expected_influence", "closeness", "betweenness")]
    expect_lt(max(abs(ours - theirs)), 1e-8)
  }
})

test_that("a study gives its bridges, stability and methods", {
  x <- blocks()
  groups <- stats::setNames(rep(c("a", "b"), 6), colnames(x))
  result <- cg_fit(x, lambda = 0.1, bridge_groups = groups, case_drop = 200, seed = 1, quiet = TRUE)
  bridges <- abs(as.matrix(result)) * outer(groups, groups, "!=")
  expect_equal(result$nodes$bridge_strength, unname(rowSums(bridges)))
  expect_gt(result$stability$case_dropping$edges, 0.25)
  expect_match(result$methods$paragraph, "between the given groups")
})
