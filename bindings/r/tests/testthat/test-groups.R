subjects <- split(as.data.frame(blocks(1200)), sprintf("sub-%02d", rep(1:12, each = 100)))

test_that("cg_differ gives the command's result", {
  x <- data.frame(blocks(300), arm = c("a", "b", "b"))
  ours <- cg_differ(x, by = "arm", permutations = 99, seed = 7, quiet = TRUE)
  theirs <- by_command("differ", saved(x), "--by=arm --permutations=99 --seed=7")
  expect_identical(as_json(ours)[c("tests", "overall", "groups")], theirs[c("tests", "overall", "groups")])
  expect_equal(ours$overall$structure_p, theirs$overall$structure_p)
})

test_that("subjects come as a list or as paths, and each has its matrix", {
  result <- cg_fit(subjects, lambda = 0.2, lambda2 = 0, seed = 1, quiet = TRUE)
  alone <- cg_fit(subjects[["sub-03"]], lambda = 0.2, quiet = TRUE)
  own <- as.matrix(result, "precision", group = "sub-03")
  expect_equal(own, as.matrix(alone, "precision"), tolerance = 1e-4)
  expect_identical(result$features$subject, names(subjects))
  from_files <- cg_fit(unname(sapply(subjects, saved)), lambda = 0.2, lambda2 = 0, seed = 1, quiet = TRUE)
  expect_identical(from_files$edges, result$edges)
  expect_error(cg_cluster(subjects), "one table")
})

test_that("a design is joined by the subjects' names", {
  design <- data.frame(id = names(subjects), state = rep(c("ill", "well"), c(5, 7)))[12:1, ]
  result <- cg_differ(subjects, design = design, by = "state", permutations = 99, quiet = TRUE)
  expect_equal(sapply(result$groups, `[[`, "n"), c(5, 7))
})
