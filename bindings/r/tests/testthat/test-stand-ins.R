test_that("cg_glasso agrees with glasso", {
  s <- cov(blocks())
  set.seed(1)
  each <- runif(12, 0.05, 0.3)
  cases <- list(
    list(rho = 0.1), list(rho = 0.1, penalize.diagonal = FALSE), list(rho = each),
    list(rho = outer(each, each, "+")), list(rho = 0.05, zero = rbind(c(1, 2), c(7, 5))),
    list(rho = 0.1, start = "warm", w.init = s + diag(0.1, 12), wi.init = solve(s + diag(0.1, 12)))
  )
  for (case in cases) {
    arguments <- c(list(s, nobs = 200, thr = 1e-10), case)
    ours <- do.call(cg_glasso, arguments)
    theirs <- do.call(glasso::glasso, arguments)
    expect_identical(names(ours), names(theirs))
    expect_lt(max(abs(ours$wi - theirs$wi), abs(ours$w - theirs$w)), 1e-5)
    expect_equal(ours$loglik, theirs$loglik, tolerance = 1e-6)
  }
  expect_identical(formals(cg_glasso), formals(glasso::glasso))
})

agrees_with_qgraph <- function(r, n, ...) {
  both <- lapply(list(cg_ebic_glasso, qgraph::EBICglasso), function(search) {
    suppressWarnings(suppressMessages(search(r, n, returnAllResults = TRUE, ...)))
  })
  expect_identical(names(both[[1]]), names(both[[2]]))
  expect_equal(both[[1]]$lambda, both[[2]]$lambda)
  expect_identical(which.min(both[[1]]$ebic), which.min(both[[2]]$ebic))
  expect_identical(dimnames(both[[1]]$optnet), dimnames(both[[2]]$optnet))
  # Both stop at a threshold of 1e-4, which qgraph applies to a mean over the entries.
  expect_lt(max(abs(both[[1]]$optnet - both[[2]]$optnet)), 1e-3)
}

test_that("cg_ebic_glasso agrees with qgraph", {
  r <- cor(psych::bfi[1:25], use = "pairwise")
  agrees_with_qgraph(r, 2800)
  agrees_with_qgraph(r * 4, 300, gamma = 0.25, nlambda = 20, lambda.min.ratio = 0.1, countDiagonal = TRUE)
  agrees_with_qgraph(r, 300, penalize.diagonal = TRUE, nlambda = 20)
  agrees_with_qgraph(r, 300, penalizeMatrix = abs(row(r) - col(r)) != 1, nlambda = 20)
  expect_identical(formals(cg_ebic_glasso), formals(qgraph::EBICglasso))
})

test_that("cg_ebic_glasso agrees with qgraph on the labelled sets", {
  folder <- file.path(from_checkout("COVGRAPH_DATA"), "known-groups")
  labels <- list.files(folder, "labels.csv$", full.names = TRUE)
  expect_gt(length(labels), 0)
  for (path in sub(".labels", "", labels, fixed = TRUE)) {
    table <- utils::read.csv(path)
    r <- cor(table, use = "pairwise")
    if (min(eigen(r, only.values = TRUE)$values) > 0) {
      agrees_with_qgraph(r, nrow(table))
    } else {
      expect_error(qgraph::EBICglasso(r, nrow(table)), "positive definite")
      expect_error(cg_ebic_glasso(r, nrow(table)), "positive definite")
    }
  }
})

test_that("what is not supported is an error", {
  r <- cor(blocks())
  refused <- function(call, words) expect_error(call, words, class = "covgraph_error")
  refused(cg_glasso(r, 0.1, approx = TRUE), "approx")
  refused(cg_glasso(r, 0.1, zero = cbind(1, 13)), "zero")
  refused(cg_glasso(r[, -1], 0.1), "`s`")
  refused(cg_glasso(replace(r, 2, NA), 0.1), "finite")
  refused(cg_ebic_glasso(r, 200, threshold = TRUE), "threshold")
  refused(cg_ebic_glasso(r, 200, zero = cbind(1, 2)), "zero")
})
