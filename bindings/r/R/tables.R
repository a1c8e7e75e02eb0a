# R's tables in the few plain forms that the Rust library takes.

texts <- function(values) enc2utf8(as.character(values))

is_path <- function(x) is.character(x) && length(x) == 1 && is.null(dim(x)) && is.null(names(x))

of_path <- function(path) list(path = texts(path.expand(path)))

as_numbers <- function(values) matrix(as.double(values), nrow(values), ncol(values))

# One table, or one for each subject: in a list, which may name them, or as several paths.
of_tables <- function(name, slot, tables) {
  if (length(tables) == 0 || !are_several(name, tables)) tables <- list(tables)
  slots <- if (is.null(names(tables))) rep(slot, length(tables)) else paste0(slot, "/", texts(names(tables)))
  stats::setNames(lapply(unname(tables), of_table, name = name), slots)
}

# Confounds may also be one column of text.
are_several <- function(name, tables) {
  are_paths <- is.character(tables) && (name == "data" || all(file.exists(tables)))
  is.null(dim(tables)) && (is.list(tables) || are_paths)
}

# Observations, a matrix or confounds.
of_table <- function(name, table) {
  if (is_path(table)) {
    return(of_path(table))
  }
  if (inherits(table, "Matrix")) table <- as.matrix(table)
  if (name != "data" && NCOL(table) == 1) table <- as.data.frame(table)
  if (!is.matrix(table) && !is.data.frame(table)) {
    fail("`", name, "` must be a matrix, a data frame or a path, not ", class(table)[1])
  }
  if (is.matrix(table)) of_matrix(table) else of_frame(table)
}

of_matrix <- function(table) {
  if (is.null(dimnames(table)) && (is.numeric(table) || is.logical(table))) {
    return(list(values = as_numbers(table)))
  }
  names <- if (is.null(colnames(table))) paste0("V", seq_len(ncol(table))) else colnames(table)
  of_columns(names, lapply(seq_len(ncol(table)), function(at) table[, at]), rownames(table))
}

of_frame <- function(table) {
  of_columns(names(table), as.list(table), if (is.character(attr(table, "row.names"))) rownames(table))
}

of_columns <- function(names, columns, row_names) {
  first <- if (!is.null(row_names)) list(list(name = "", texts = texts(row_names)))
  names[is.na(names)] <- ""
  list(columns = c(first, unname(Map(of_column, texts(names), columns))))
}

of_column <- function(name, values) {
  if (NCOL(values) != 1 || is.complex(values) || (is.list(values) && !inherits(values, "POSIXlt"))) {
    fail("column '", name, "' must hold one real number, category or text in each row", code = "Input")
  }
  column <- list(name = name, wording = texts(attr(values, "label", exact = TRUE)))
  if (is.factor(values)) {
    codes <- list(levels = texts(levels(values)), numbers = as.double(values), ordered = is.ordered(values))
    return(c(column, codes))
  }
  c(column, if (is.numeric(values) || is.logical(values)) of_numbers(values) else list(texts = texts(values)))
}

# haven keeps SPSS's missing codes and the labels of values as attributes.
of_numbers <- function(values) {
  numbers <- if (inherits(values, "haven_labelled")) as.double(unclass(values)) else as.double(values)
  range <- attr(values, "na_range")
  numbers[numbers %in% attr(values, "na_values")] <- NA
  if (!is.null(range)) numbers[which(numbers >= range[1] & numbers <= range[2])] <- NA
  labels <- attr(values, "labels", exact = TRUE)
  labels <- labels[!is.na(labels)]
  list(numbers = numbers, labelled = as.double(labels), labels = texts(names(labels)))
}

# Labels, sets or edges.
of_lists <- function(name, table) {
  if (is_path(table)) {
    return(of_path(table))
  }
  if (name == "layout_from" && inherits(table, "covgraph_result")) {
    return(list(content = attr(table, "kept")$json))
  }
  columns <- as_columns(name, table)
  headings <- if (name == "edges") c("source", "target", "weight") else c("variable", "group")
  if (!all(c("source", "target") %in% names(columns))) {
    columns <- utils::head(columns, length(headings))
    names(columns) <- if (length(columns) == 1) "group" else headings[seq_along(columns)]
  }
  cells <- function(x) texts(if (is.double(x)) ifelse(is.na(x), "", sprintf("%.17g", x)) else x)
  list(lists = unname(Map(c, texts(names(columns)), lapply(columns, cells))))
}

as_columns <- function(name, table) {
  if (inherits(table, "covgraph_result")) table <- table[[if (name == "edges") "edges" else "communities"]]
  if (inherits(table, "igraph")) {
    table <- igraph::as_data_frame(table)
    table <- table[intersect(c("from", "to", "weight"), names(table))]
  }
  if (is.matrix(table) || is.data.frame(table)) {
    return(as.list(as.data.frame(table)))
  }
  if (is.list(table) && !is.null(names(table))) {
    return(list(unlist(lapply(table, as.character)), rep(names(table), lengths(table))))
  }
  if (!is.atomic(table) || is.null(table)) {
    fail("`", name, "` must be a path, a data frame, a vector or a named list")
  }
  Filter(Negate(is.null), list(names(table), table))
}
