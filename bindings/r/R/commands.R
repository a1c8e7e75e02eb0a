# Written by `cargo xtask bindings` from the options of the Rust crates. Change those, not this file.

cg_demo <- function(
    ..., min_weight = NULL, seed = NULL, threads = NULL, max_memory = NULL, timings = FALSE,
    node_groups = NULL, node_labels = NULL, layout_from = NULL, out = NULL, formats = NULL,
    quiet = FALSE) {
  perform("demo", as.list(environment()), list(...))
}

cg_fit <- function(
    data, ..., method = NULL, by = NULL, penalty = NULL, lambda = NULL, lambda2 = NULL,
    lambda3 = NULL, exact_objective = FALSE, raw_embedding = FALSE, solver = NULL, linkage = NULL,
    select = NULL, ebic_gamma = NULL, k = NULL, hidden = NULL, hidden_penalty = NULL,
    penalize_diagonal = FALSE, tolerance = NULL, max_iterations = NULL, bootstrap = NULL,
    case_drop = NULL, all_centralities = FALSE, input_kind = NULL, n = NULL, exclude_rows = NULL,
    drop_repeated_rows = FALSE, keep_totals = FALSE, top_variance = NULL, answers = NULL,
    transform = NULL, subject = NULL, adjust_for = NULL, correlation = NULL, ordinal = NULL,
    no_standardize = FALSE, standardize = FALSE, missing_by = NULL, remove_components = NULL,
    effective_n = NULL, separator = NULL, decimal = NULL, encoding = NULL, sheet = NULL,
    skip_lines = NULL, header = NULL, row_names = NULL, variables_in = NULL, missing = NULL,
    include = NULL, exclude = NULL, confound_columns = NULL, min_weight = NULL, seed = NULL,
    threads = NULL, max_memory = NULL, timings = FALSE, confounds = NULL, design = NULL,
    bridge_groups = NULL, traits = NULL, node_groups = NULL, node_labels = NULL, layout_from = NULL,
    out = NULL, formats = NULL, quiet = FALSE) {
  perform("fit", as.list(environment()), list(...))
}

cg_cluster <- function(
    data, ..., method = NULL, k = NULL, select = NULL, threshold = NULL, rule = NULL,
    linkage = NULL, signs = NULL, uncorrected = FALSE, tolerance = NULL, max_iterations = NULL,
    input_kind = NULL, n = NULL, exclude_rows = NULL, drop_repeated_rows = FALSE,
    keep_totals = FALSE, top_variance = NULL, answers = NULL, transform = NULL, subject = NULL,
    adjust_for = NULL, correlation = NULL, ordinal = NULL, no_standardize = FALSE,
    standardize = FALSE, missing_by = NULL, remove_components = NULL, effective_n = NULL,
    separator = NULL, decimal = NULL, encoding = NULL, sheet = NULL, skip_lines = NULL,
    header = NULL, row_names = NULL, variables_in = NULL, missing = NULL, include = NULL,
    exclude = NULL, confound_columns = NULL, min_weight = NULL, seed = NULL, threads = NULL,
    max_memory = NULL, timings = FALSE, confounds = NULL, node_groups = NULL, node_labels = NULL,
    layout_from = NULL, out = NULL, formats = NULL, quiet = FALSE) {
  perform("cluster", as.list(environment()), list(...))
}

cg_infer <- function(
    data, ..., graph = NULL, k = NULL, fdr = 0.05, procedure = "by", variance = "corrected",
    confidence = 0.95, lambda = NULL, dantzig_lambda = NULL, no_center = FALSE, input_kind = NULL,
    n = NULL, exclude_rows = NULL, drop_repeated_rows = FALSE, keep_totals = FALSE,
    top_variance = NULL, answers = NULL, transform = NULL, subject = NULL, adjust_for = NULL,
    correlation = NULL, ordinal = NULL, no_standardize = FALSE, standardize = FALSE,
    missing_by = NULL, remove_components = NULL, effective_n = NULL, separator = NULL,
    decimal = NULL, encoding = NULL, sheet = NULL, skip_lines = NULL, header = NULL,
    row_names = NULL, variables_in = NULL, missing = NULL, include = NULL, exclude = NULL,
    confound_columns = NULL, min_weight = NULL, seed = NULL, threads = NULL, max_memory = NULL,
    timings = FALSE, clusters = NULL, confounds = NULL, node_groups = NULL, node_labels = NULL,
    layout_from = NULL, out = NULL, formats = NULL, quiet = FALSE) {
  perform("infer", as.list(environment()), list(...))
}

cg_differ <- function(
    data, ..., by = NULL, permutations = 1000, fdr = 0.05, procedure = "bh", input_kind = NULL,
    n = NULL, exclude_rows = NULL, drop_repeated_rows = FALSE, keep_totals = FALSE,
    top_variance = NULL, answers = NULL, transform = NULL, subject = NULL, adjust_for = NULL,
    correlation = NULL, ordinal = NULL, no_standardize = FALSE, standardize = FALSE,
    missing_by = NULL, remove_components = NULL, effective_n = NULL, separator = NULL,
    decimal = NULL, encoding = NULL, sheet = NULL, skip_lines = NULL, header = NULL,
    row_names = NULL, variables_in = NULL, missing = NULL, include = NULL, exclude = NULL,
    confound_columns = NULL, min_weight = NULL, seed = NULL, threads = NULL, max_memory = NULL,
    timings = FALSE, confounds = NULL, design = NULL, node_groups = NULL, node_labels = NULL,
    layout_from = NULL, out = NULL, formats = NULL, quiet = FALSE) {
  perform("differ", as.list(environment()), list(...))
}

cg_associations <- function(
    data, ..., measure = NULL, k = NULL, k_rule = NULL, laplace_scale = NULL, remedy = "auto",
    negative_edges = NULL, input_kind = NULL, n = NULL, exclude_rows = NULL,
    drop_repeated_rows = FALSE, keep_totals = FALSE, top_variance = NULL, answers = NULL,
    transform = NULL, subject = NULL, adjust_for = NULL, correlation = NULL, ordinal = NULL,
    no_standardize = FALSE, standardize = FALSE, missing_by = NULL, remove_components = NULL,
    effective_n = NULL, separator = NULL, decimal = NULL, encoding = NULL, sheet = NULL,
    skip_lines = NULL, header = NULL, row_names = NULL, variables_in = NULL, missing = NULL,
    include = NULL, exclude = NULL, confound_columns = NULL, min_weight = NULL, seed = NULL,
    threads = NULL, max_memory = NULL, timings = FALSE, confounds = NULL, node_groups = NULL,
    node_labels = NULL, layout_from = NULL, out = NULL, formats = NULL, quiet = FALSE) {
  perform("associations", as.list(environment()), list(...))
}

cg_communities <- function(
    edges, ..., method = "spectral", k = NULL, select = NULL, unweighted = FALSE,
    regularization = NULL, tolerance = NULL, max_iterations = NULL, min_weight = NULL, seed = NULL,
    threads = NULL, max_memory = NULL, timings = FALSE, node_groups = NULL, node_labels = NULL,
    layout_from = NULL, out = NULL, formats = NULL, quiet = FALSE) {
  perform("communities", as.list(environment()), list(...))
}

cg_enrich <- function(
    labels, sets, ..., fdr = 0.05, min_weight = NULL, seed = NULL, threads = NULL,
    max_memory = NULL, timings = FALSE, node_groups = NULL, node_labels = NULL, layout_from = NULL,
    out = NULL, formats = NULL, quiet = FALSE) {
  perform("enrich", as.list(environment()), list(...))
}

cg_compare <- function(
    first, second, ..., min_weight = NULL, seed = NULL, threads = NULL, max_memory = NULL,
    timings = FALSE, node_groups = NULL, node_labels = NULL, layout_from = NULL, out = NULL,
    formats = NULL, quiet = FALSE) {
  perform("compare", as.list(environment()), list(...))
}
