test_that("each function gives the command's result", {
  x <- blocks()
  path <- saved(x)
  groups <- stats::setNames(rep(c("a", "b", "c"), each = 4), colnames(x))
  labels <- saved(data.frame(variable = names(groups), group = groups))
  edges <- cg_fit(x, quiet = TRUE)$edges[1:3]
  same <- function(result, ...) {
    expect_identical(without_display(as_json(result)), without_display(by_command(..., "--seed=7")))
  }
  same(cg_fit(x, bootstrap = 5, seed = 7, quiet = TRUE), "fit", path, "--bootstrap=5")
  same(cg_fit(path, lambda = 0.2, exclude = "v01", seed = 7), "fit", path, "--lambda=.2 --exclude=v01")
  same(cg_cluster(as.data.frame(x), method = "pecok", seed = 7), "cluster", path, "--method=pecok")
  tested <- cg_infer(tibble::as_tibble(x), clusters = groups, seed = 7, quiet = TRUE)
  same(tested, "infer", path, "--clusters", labels)
  same(cg_associations(x, seed = 7, quiet = TRUE), "associations", path)
  same(cg_communities(edges, k = 3, seed = 7, quiet = TRUE), "communities", saved(edges), "--k=3")
  same(cg_enrich(groups, split(names(groups), groups), seed = 7), "enrich", labels, labels)
  same(cg_compare(groups, labels, seed = 7), "compare", labels, labels)
  same(cg_simulate("g-block", sizes = c(3, 4), seed = 7), "simulate g-block --sizes=3,4")
  same(cg_demo(seed = 7, quiet = TRUE), "demo")
})

test_that("set.seed decides the seed", {
  draw <- function(seed) {
    set.seed(seed)
    cg_simulate("comggl", n = 5)$data
  }
  expect_identical(draw(1), draw(1))
  expect_false(identical(draw(1), draw(2)))
})

test_that("missing values, ordered factors and labelled columns carry over", {
  numbers <- as.data.frame(apply(blocks(), 2, function(x) findInterval(x, c(-1, 0, 1)) + 1))
  numbers[1:5, 1:3] <- NA
  typed <- numbers
  words <- c("never", "seldom", "often", "always")
  typed$v01 <- factor(words[numbers$v01], words, ordered = TRUE)
  typed$v02 <- haven::labelled_spss(replace(numbers$v02, 1:5, 9), c(never = 1, refused = 9), na_values = 9)
  typed$v03 <- as.integer(numbers$v03)
  fit <- function(table) cg_fit(table, seed = 1, quiet = TRUE)$edges
  expect_identical(fit(typed), fit(numbers))
})

test_that("warnings and errors are conditions in R's spelling", {
  x <- blocks()
  x[1, 1] <- NA
  expect_warning(cg_fit(x), "`missing_by = \"rows\"`", class = "covgraph_warning")
  refused <- function(call, words) expect_error(call, words, class = "covgraph_error", fixed = TRUE)
  refused(cg_fit(x, top_variance = 1), "`top_variance` must be at least 2")
  refused(cg_fit(x, k = 2.5), "`k` must be a whole number")
  refused(cg_fit(x, k = NA), "`k` must be a whole number")
  refused(cg_fit(x, boot = 5), "no option `boot`")
  refused(cg_fit(x, 0.1), "by its name")
  refused(cg_fit(), "give `data`")
  refused(cg_simulate("none"), "comggl")
  refused(cg_fit(replace(x, 2, Inf)), "v01")
  refused(cg_fit(data.frame(a = 1:3, b = I(list(1, 2, 3)))), "column 'b'")
  empty <- list(x[0, ], x[, 0], matrix(0, 0, 0), data.frame(), x[1, , drop = FALSE], x * NA)
  for (odd in c(empty, list(1:5, mean, NULL))) {
    expect_error(cg_fit(odd), class = "covgraph_error")
  }
})

test_that("an interrupt ends the work, and R goes on", {
  skip_on_os("windows")
  x <- cg_simulate("comggl", seed = 1)$data
  system(sprintf("(sleep 1; kill -INT %d) &", Sys.getpid()))
  expect_identical(tryCatch(cg_fit(x, bootstrap = 1e5), interrupt = function(condition) "stopped"), "stopped")
  expect_s3_class(cg_fit(blocks()), "covgraph_result")
})

test_that("other processes give the parent's answer", {
  skip_on_os("windows")
  x <- as.data.frame(blocks())
  set.seed(1)
  resamples <- lapply(1:2, function(at) x[sample(nrow(x), replace = TRUE), ])
  resamples[[2]]$v05 <- 1
  here <- lapply(resamples, cg_estimator, verbose = FALSE)
  expect_identical(dimnames(here[[2]]$graph), list(names(x), names(x)))
  expect_gt(sum(here[[2]]$graph != 0), 0)
  expect_identical(parallel::mclapply(resamples, cg_estimator, threads = 2, mc.cores = 2), here)
  cluster <- parallel::makePSOCKcluster(2)
  on.exit(parallel::stopCluster(cluster))
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  expect_identical(parallel::parLapply(cluster, resamples, cg_estimator, verbose = FALSE), here)
})
