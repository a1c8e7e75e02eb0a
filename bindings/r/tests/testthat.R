library(testthat)
library(covgraph)

test_check("covgraph")
