% Written by `cargo xtask bindings` from the options of the Rust crates. Change those, not this file.
\name{cg_fit}
\alias{cg_fit}
\title{Estimate a graph of direct dependences, and its communities}
\description{The same as the command \code{covgraph fit}.}
\usage{
cg_fit(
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
    out = NULL, formats = NULL, quiet = FALSE)
}
\arguments{
  \item{data}{The table, or one for each subject: text (CSV, TSV and the like), xlsx, xls, ods, sav, dta, Parquet, npy, GCT, GEO or 10x, gzipped or not. Give a path, a matrix, a data frame or a tibble, or a list of these, or several paths.}
  \item{...}{Not used: give each option by its whole name.}
  \item{method}{How to estimate [default: sbm-glasso; glasso with \code{lambda} or an option that only it takes; joint-glasso for groups]. One of "sbm-glasso" (The graph and its communities together, with probabilities), "glasso" (The graphical lasso, then spectral clustering of its graph), "comggl1" (The community-based group graphical lasso, with a semidefinite membership matrix), "comggl2" (The same with a definite membership matrix), "cluster-glasso" (Hierarchical clustering, then a graphical lasso within each cluster), "joint-glasso" (The joint graphical lasso: a network for each group or file, estimated together).}
  \item{by}{Fit a network for each group in this column or, with several files, in this column of \code{design}.}
  \item{penalty}{What ties the groups' networks together [default: group]. One of "group" (They tend to have the same edges), "fused" (They tend to have the same weights).}
  \item{lambda}{The penalty on each edge; a larger one gives fewer edges [default: chosen from the data].}
  \item{lambda2}{The penalty that ties groups together, or ComGGL's on each community's edges [default: half of \code{lambda}, or chosen with it].}
  \item{lambda3}{ComGGL's weight on the agreement of the graph with the communities.}
  \item{exact_objective}{Keep the membership matrix in ComGGL's update of the graph, where the paper drops it.}
  \item{raw_embedding}{Group ComGGL's eigenvectors as the paper does, without scaling each variable's row to length 1.}
  \item{solver}{ComGGL's algorithm [default: alternating]. One of "alternating" (The graph, the membership matrix and the labels in turn, each by a fast method), "admm" (The paper's ADMM).}
  \item{linkage}{The cluster glasso's distance between two clusters [default: average]. One of "single" (That of their closest members), "average" (The mean over their members), "complete" (That of their farthest members).}
  \item{select}{How the glasso's penalty is chosen [default: cv, or ebic for a matrix]. One of "cv" (Cross-validation, which predicts best and keeps weak edges), "ebic" (The extended BIC), "stars" (Stability over subsamples).}
  \item{ebic_gamma}{How much EBIC favours few edges [default: 0.5].}
  \item{k}{The number of communities [default: found from the data].}
  \item{hidden}{Fit hidden factors, such as batch effects, beside the default method's graph; auto finds their number.}
  \item{hidden_penalty}{The glasso's penalty on hidden factors, with \code{lambda}; a larger one gives fewer [default: no factors].}
  \item{penalize_diagonal}{Penalise the diagonal too, as R's glasso does.}
  \item{tolerance}{The largest violation of the optimality conditions to accept.}
  \item{max_iterations}{The most iterations of the solver.}
  \item{bootstrap}{Repeat the analysis on B resamples of the rows, to see how stable each edge, centrality and community is.}
  \item{case_drop}{Repeat it on B subsamples, to see how many rows the centralities could spare (their CS coefficients).}
  \item{all_centralities}{Give closeness and betweenness for more than 1000 variables too, which takes long.}
  \item{input_kind}{What the input holds [default: data]. One of "data" (Observations), "covariance" (A covariance matrix), "correlation" (A correlation matrix), "z" (A z-score for each pair), "p-values" (A p-value for each pair).}
  \item{n}{The number of observations behind a matrix.}
  \item{exclude_rows}{Leave out these observations: numbers from 1 such as 18,20-25, row names, or @FILE.}
  \item{drop_repeated_rows}{Keep only the first of rows that are the same.}
  \item{keep_totals}{Keep a column that is the sum or the mean of others.}
  \item{top_variance}{Keep the N variables of largest variance.}
  \item{answers}{The answers that are words, from lowest to highest, such as Never,Seldom,Often.}
  \item{transform}{For counts and shares [default: auto]. One of "auto" (clr for shares and for counts of unequal depth, and otherwise none), "none" (Nothing), "log" (The logarithm), "log-cpm" (The logarithm of counts per million), "clr" (Centred log-ratios).}
  \item{subject}{The column that says whose each row is; the network is then that within persons.}
  \item{adjust_for}{Regress out these columns of the table; text columns are categories.}
  \item{correlation}{How dependence is measured [default: the analysis chooses, and says which]. One of "pearson", "spearman", "kendall", "normal-scores", "truncated-scores", "skeptic", "polychoric".}
  \item{ordinal}{The ordinal variables, for polychoric correlations [default: those with at most 7 values, all whole numbers].}
  \item{no_standardize}{Use the covariance, so that units matter, in place of the correlation.}
  \item{standardize}{Use the correlation where the analysis would use the covariance.}
  \item{missing_by}{With missing values, let each pair use the rows it has, or use complete rows only [default: pairs]. One of "pairs", "rows".}
  \item{remove_components}{Remove the N leading principal components.}
  \item{effective_n}{How many independent rows the data are worth; auto estimates it from their autocorrelation, and rows takes them all [default: auto if they are plainly a series].}
  \item{separator}{What separates the cells [default: found from the file]. One of "comma", "semicolon", "tab", "pipe", "space".}
  \item{decimal}{The decimal mark [default: found from the file]. One of "point", "comma".}
  \item{encoding}{The text encoding, such as windows-1251 [default: found from the file].}
  \item{sheet}{The sheet of a workbook, by name or number [default: the first with a table].}
  \item{skip_lines}{Pass over this many lines at the top [default: titles are found from the file].}
  \item{header}{Whether the first line names the columns [default: found from the file].}
  \item{row_names}{Whether the first column names the rows; no keeps every column of numbers [default: found from the file].}
  \item{variables_in}{Where the variables are [default: rows for GCT, GEO and 10x, else columns]. One of "rows", "columns".}
  \item{missing}{Further spellings of a missing value, such as -999.}
  \item{include}{Keep only these variables: names, 'A*', A1:A5, positions from 1 such as 3-7, or @FILE with one a line.}
  \item{exclude}{Leave out these variables, given as for \code{include}.}
  \item{confound_columns}{Use only these columns of \code{confounds}, given as for \code{include}.}
  \item{min_weight}{Hide edges whose weight is smaller in size than this, in the figures and the GraphML.}
  \item{seed}{The seed of every random choice. By default it is drawn from R's generator, so that \code{set.seed} works.}
  \item{threads}{Number of threads, which does not change the result [default: one for each core].}
  \item{max_memory}{Refuse work that needs more memory than this, such as 8G [default: what is available].}
  \item{timings}{Add the seconds that each step took to the result.}
  \item{confounds}{Regress out the columns of this table, which has a row for each observation; text columns are categories. For several inputs give one for each, or a path in which \{\} stands for the input's name up to its first _ or dot. Give a path, a matrix, a data frame or a tibble, or a list of these, or several paths.}
  \item{design}{With several inputs: a table with a row for each, found by an identifier that occurs in its path, such as participants.tsv. Give a path, a matrix, a data frame or a tibble.}
  \item{bridge_groups}{The groups (variable,group) between which an edge is a bridge [default: the communities]. Give a path, a named vector, a named list of each group's members, a data frame or a result.}
  \item{traits}{Test each community's score against the columns of this table, which has a row for each observation. Give a path, a matrix, a data frame or a tibble.}
  \item{node_groups}{Colour the report's nodes by these groups (variable,group). Give a path, a named vector, a named list of each group's members, a data frame or a result.}
  \item{node_labels}{Show this wording or full name for each variable (variable,label) [default: the wording in the input]. Give a path, a named vector or a data frame.}
  \item{layout_from}{Draw the nodes in the places and colours of this saved result. Give a path, or a result.}
  \item{out}{Also write the result, its tables, its figures and a report into this folder.}
  \item{formats}{Write only these kinds of file, of json, csv, graphml, html, svg, pdf and png. By default, all but the last two.}
  \item{quiet}{Give no warnings and show no progress.}
}
\value{A \link{covgraph_result}.}
\examples{
x <- cg_simulate("g-block", k = 3, size = 5, seed = 1)$data
result <- cg_fit(x)
result
plot(result)
}
