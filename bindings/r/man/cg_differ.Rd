% Written by `cargo xtask bindings` from the options of the Rust crates. Change those, not this file.
\name{cg_differ}
\alias{cg_differ}
\title{Test whether groups have different networks, and in which edges}
\description{The same as the command \code{covgraph differ}.}
\usage{
cg_differ(
    data, ..., by = NULL, permutations = 1000, fdr = 0.05, procedure = "bh", input_kind = NULL,
    n = NULL, exclude_rows = NULL, drop_repeated_rows = FALSE, keep_totals = FALSE,
    top_variance = NULL, answers = NULL, transform = NULL, subject = NULL, adjust_for = NULL,
    correlation = NULL, ordinal = NULL, no_standardize = FALSE, standardize = FALSE,
    missing_by = NULL, remove_components = NULL, effective_n = NULL, separator = NULL,
    decimal = NULL, encoding = NULL, sheet = NULL, skip_lines = NULL, header = NULL,
    row_names = NULL, variables_in = NULL, missing = NULL, include = NULL, exclude = NULL,
    confound_columns = NULL, min_weight = NULL, seed = NULL, threads = NULL, max_memory = NULL,
    timings = FALSE, confounds = NULL, design = NULL, node_groups = NULL, node_labels = NULL,
    layout_from = NULL, out = NULL, formats = NULL, quiet = FALSE)
}
\arguments{
  \item{data}{The table, or one for each subject: text (CSV, TSV and the like), xlsx, xls, ods, sav, dta, Parquet, npy, GCT, GEO or 10x, gzipped or not. Give a path, a matrix, a data frame or a tibble, or a list of these, or several paths.}
  \item{...}{Not used: give each option by its whole name.}
  \item{by}{The column that says which group each row is in or, with several files, the column of \code{design}.}
  \item{permutations}{How many times the groups are shuffled, for the two tests of the whole network.}
  \item{fdr}{The false discovery rate to keep under, among the edges that are said to differ.}
  \item{procedure}{The correction for testing every pair. One of "by" (Benjamini–Yekutieli, which holds under any dependence between the tests), "bh" (Benjamini–Hochberg, which finds more edges and presumes weak or positive dependence).}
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
cg_differ(data.frame(x, group = c("a", "b")), by = "group", permutations = 200)
}
