test_that("a result converts to matrices, frames and graphs that agree", {
  x <- blocks()
  colnames(x)[1:2] <- c("Gr\u00f6\u00dfe", "--k")
  result <- cg_fit(x, lambda = 0.1, k = 3, correlation = "pearson")
  precision <- as.matrix(result, "precision")
  peer <- glasso::glasso(cor(x), 0.1, penalize.diagonal = FALSE, thr = 1e-8)
  expect_equal(precision, peer$wi, tolerance = 1e-4, ignore_attr = TRUE)
  expect_equal(as.matrix(result), diag(12) - stats::cov2cor(precision))
  graph <- igraph::as.igraph(result)
  expect_equal(igraph::as_adjacency_matrix(graph, attr = "weight", sparse = FALSE), as.matrix(result))
  expect_identical(as.data.frame(result), result$edges)
  expect_identical(as.data.frame(result, what = "nodes")$node, colnames(x))
  expect_identical(result$communities, stats::setNames(factor(rep(0:2, each = 4)), colnames(x)))
  expect_output(print(summary(result)), "12 variables.*strength")

  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  drawn <- qgraph::qgraph(as.matrix(result), groups = result$communities)
  expect_length(unique(drawn$graphAttributes$Nodes$color), 3)
  empty <- cg_fit(x, lambda = 1, quiet = TRUE)
  for (each in list(result, cg_cluster(x), empty)) expect_identical(plot(each), each)
})

test_that("a result survives saveRDS, and cg_load reads what cg_save wrote", {
  x <- blocks()
  for (result in list(cg_infer(x, k = 3, quiet = TRUE), cg_cluster(x), cg_simulate("comggl", n = 9))) {
    paths <- c(tempfile(), tempfile(), tempfile())
    saveRDS(result, paths[1])
    cg_save(readRDS(paths[1]), paths[2])
    files <- c("matrix.csv", "report.html", if (!is.null(result$data)) "data.csv")
    expect_true(all(files %in% list.files(paths[2])))
    parts <- c("edges", "nodes", "tests", "communities", "settings")
    expect_identical(unclass(cg_load(paths[2]))[parts], unclass(result)[parts])
    cg_report(result, paths[3], node_groups = list(first = result$nodes$node[1:2]), formats = "html")
    expect_identical(list.files(paths[3]), "report.html")
  }
})

test_that("figures take labels, a least weight and another result's layout", {
  x <- blocks()
  first <- cg_fit(x, quiet = TRUE)
  second <- cg_fit(x[c(TRUE, FALSE), ], layout_from = first, quiet = TRUE)
  expect_identical(second$nodes[c("x", "y")], first$nodes[c("x", "y")])
  folder <- tempfile()
  labels <- stats::setNames(paste0("item", seq_len(ncol(x))), colnames(x))
  cg_report(second, folder, node_labels = labels, min_weight = 2, formats = c("svg", "png"))
  figure <- paste(readLines(file.path(folder, "network.svg")), collapse = "")
  expect_match(figure, "The strongest 0 of.*>item1<")
  expect_true(file.exists(file.path(folder, "network.png")))
})

test_that("saving never replaces the input", {
  folder <- tempfile()
  dir.create(folder)
  file.copy(saved(blocks()), file.path(folder, "nodes.csv"))
  expect_error(cg_save(cg_fit(file.path(folder, "nodes.csv")), folder), "overwrite", class = "covgraph_error")
})

test_that("traits are tested against the scores", {
  x <- blocks()
  result <- cg_fit(x, traits = data.frame(first = x[, 1]), seed = 1, quiet = TRUE)
  expected <- unname(stats::cor(x[, 1], result$scores[-1])[1, ])
  expect_equal(result$traits$correlation, expected, tolerance = 1e-6)
})
