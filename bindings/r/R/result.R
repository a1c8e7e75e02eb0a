# What every function returns: the fields of result.json, with its tables as data frames.

new_result <- function(answer, inputs) {
  result <- answer$plain$fields
  result$display <- NULL
  nodes <- answer$frames$nodes$node
  for (name in names(answer$frames)) {
    frame <- answer$frames[[name]]
    for (end in intersect(c("source", "target"), names(frame))) frame[[end]] <- nodes[frame[[end]]]
    result[[name]] <- list2DF(frame)
  }
  labels <- result[["communities"]]
  if (!is.null(labels)) result$communities <- stats::setNames(factor(labels), result$variables)
  warnings <- list(code = answer$plain$codes, message = answer$plain$warnings)
  result$warnings <- list2DF(lapply(warnings, as.character))
  if (result$command == "simulate" && !is.null(answer$numbers)) {
    result$data <- answer$numbers
    colnames(result$data) <- result$variables
  }
  kept <- list(json = answer$json, numbers = answer$numbers, inputs = normalizePath(inputs, mustWork = FALSE))
  structure(result, kept = kept, summary = answer$plain$summary, class = "covgraph_result")
}

print.covgraph_result <- function(x, ...) {
  cat(attr(x, "summary"))
  invisible(x)
}

summary.covgraph_result <- function(object, ...) {
  nodes <- object$nodes[setdiff(names(object$nodes), c("x", "y"))]
  parts <- list(text = attr(object, "summary"), nodes = nodes, warnings = object$warnings)
  structure(parts, class = "summary.covgraph_result")
}

print.summary.covgraph_result <- function(x, ...) {
  cat(x$text, "\n", sep = "")
  print(x$nodes, digits = 3, row.names = FALSE, max = 50 * ncol(x$nodes))
  cat(sprintf("\nWarning: %s\n", x$warnings$message), sep = "")
  invisible(x)
}

as.matrix.covgraph_result <- function(x, what = c("weight", "precision"), group = NULL, ...) {
  what <- match.arg(what)
  edges <- x[["edges"]]
  diagonal <- x[["diagonal"]]
  if (!is.null(group)) {
    own <- Find(function(one) identical(one$name, texts(group)), x[["groups"]])
    if (is.null(own)) fail("this result has no group '", group, "'")
    edges <- x$group_edges[x$group_edges$group == own$name, ]
    diagonal <- own$diagonal
  }
  if (is.null(edges[[what]])) fail("this result of ", x$command, " has no ", what, " matrix")
  names <- x$nodes$node
  square <- matrix(0, length(names), length(names), dimnames = list(names, names))
  ends <- cbind(match(edges$source, names), match(edges$target, names))
  square[rbind(ends, ends[, 2:1])] <- edges[[what]]
  if (what == "precision") diag(square) <- diagonal
  square
}

as.data.frame.covgraph_result <- function(x, row.names = NULL, optional = FALSE, ..., what = NULL) { # nolint
  tables <- intersect(c("enrichment", "edges", "tests", "nodes", "group_edges", "features"), names(x))
  as.data.frame(x[[match.arg(what, tables)]], row.names = row.names, optional = optional, ...)
}

as.igraph.covgraph_result <- function(x, ...) { # nolint: object_name_linter.
  edges <- if (is.null(x[["edges"]])) data.frame(source = character(), target = character()) else x$edges
  igraph::graph_from_data_frame(edges, directed = FALSE, vertices = x$nodes)
}

plot.covgraph_result <- function(x, labels = nrow(x$nodes) <= 100, ...) {
  nodes <- x$nodes
  place <- cbind(nodes$x, nodes$y)
  margins <- graphics::par(mar = c(0.5, 0.5, 2, 0.5))
  on.exit(graphics::par(margins))
  graphics::plot(place, type = "n", asp = 1, axes = FALSE, xlab = "", ylab = "", ...)
  if (NROW(x[["edges"]]) > 0) draw_edges(x$edges[order(abs(x$edges$weight)), ], place, nodes$node)
  groups <- factor(if (is.null(nodes[["community"]])) rep(0, nrow(nodes)) else nodes$community)
  colours <- grDevices::hcl.colors(nlevels(groups), "Set 3")[groups]
  size <- min(3.6, 22 / sqrt(nrow(nodes)))
  graphics::points(place, pch = 21, bg = colours, cex = size, xpd = NA)
  if (labels) graphics::text(place, labels = nodes$node, cex = size / 5, xpd = NA)
  invisible(x)
}

draw_edges <- function(edges, place, names) {
  from <- place[match(edges$source, names), , drop = FALSE]
  to <- place[match(edges$target, names), , drop = FALSE]
  strength <- abs(edges$weight) / max(abs(edges$weight))
  ink <- t(grDevices::col2rgb(ifelse(edges$weight > 0, "#2166ac", "#c8401f"))) / 255
  colours <- grDevices::rgb(ink, alpha = 0.1 + 0.9 * strength)
  graphics::segments(from[, 1], from[, 2], to[, 1], to[, 2], col = colours, lwd = 0.3 + 5 * strength)
}
