# Written by `cargo xtask bindings` from the options of the Rust crates. Change those, not this file.
"""A function for each command."""

from typing import Any

from ._call import perform
from ._result import Result
from ._tables import FilePath, Lists, Table, Texts


def demo(
    *,
    min_weight: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    max_memory: float | str | None = None,
    timings: bool = False,
    node_groups: Lists | None = None,
    node_labels: Lists | None = None,
    layout_from: Result | FilePath | None = None,
    out: FilePath | None = None,
    formats: Texts | None = None,
    quiet: bool = False,
) -> Result:
    """Simulate a planted graph, fit it, and show the result beside the truth.

    Parameters
    ----------
    min_weight
        Hide edges whose weight is smaller in size than this, in the figures and the GraphML.
    seed
        Seed of every random choice.
    threads
        Number of threads, which does not change the result [default: one for each core].
    max_memory
        Refuse work that needs more memory than this, such as 8G [default: what is available].
    timings
        Add the seconds that each step took to the result.
    node_groups
        Colour the report's nodes by these groups (variable,group). Give a path, a series or dict by
        name, a frame or a result.
    node_labels
        Show this wording or full name for each variable (variable,label) [default: the wording in
        the input]. Give a path, a series or dict by name, or a frame.
    layout_from
        Draw the nodes in the places and colours of this saved result. Give a path, or a result.
    out
        Also write the result, its tables, its figures and a report into this folder.
    formats
        Write only these kinds of file, of json, csv, graphml, html, svg, pdf and png. By default,
        all but the last two.
    quiet
        Give no warnings and show no progress.
    """
    return perform("demo", locals())


def fit(
    data: Table,
    *,
    method: str | None = None,
    by: str | int | None = None,
    penalty: str | None = None,
    lambda_: float | None = None,
    lambda2: float | None = None,
    lambda3: float | None = None,
    exact_objective: bool = False,
    raw_embedding: bool = False,
    solver: str | None = None,
    linkage: str | None = None,
    select: str | None = None,
    ebic_gamma: float | None = None,
    k: int | None = None,
    hidden: float | str | None = None,
    hidden_penalty: float | None = None,
    penalize_diagonal: bool = False,
    tolerance: float | None = None,
    max_iterations: int | None = None,
    bootstrap: int | None = None,
    case_drop: int | None = None,
    all_centralities: bool = False,
    input_kind: str | None = None,
    n: float | None = None,
    exclude_rows: Texts | None = None,
    drop_repeated_rows: bool = False,
    keep_totals: bool = False,
    top_variance: int | None = None,
    answers: Texts | None = None,
    transform: str | None = None,
    subject: str | int | None = None,
    adjust_for: Texts | None = None,
    correlation: str | None = None,
    ordinal: Texts | None = None,
    no_standardize: bool = False,
    standardize: bool = False,
    missing_by: str | None = None,
    remove_components: int | None = None,
    effective_n: float | str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | int | None = None,
    sheet: str | int | None = None,
    skip_lines: int | None = None,
    header: bool | None = None,
    row_names: bool | None = None,
    variables_in: str | None = None,
    missing: Texts | None = None,
    include: Texts | None = None,
    exclude: Texts | None = None,
    confound_columns: Texts | None = None,
    min_weight: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    max_memory: float | str | None = None,
    timings: bool = False,
    confounds: Table | None = None,
    design: Table | None = None,
    bridge_groups: Lists | None = None,
    traits: Table | None = None,
    node_groups: Lists | None = None,
    node_labels: Lists | None = None,
    layout_from: Result | FilePath | None = None,
    out: FilePath | None = None,
    formats: Texts | None = None,
    quiet: bool = False,
    n_jobs: int | None = None,
) -> Result:
    """Estimate a graph of direct dependences, and its communities.

    Parameters
    ----------
    data
        The table, or one for each subject: text (CSV, TSV and the like), xlsx, xls, ods, sav, dta,
        Parquet, npy, GCT, GEO or 10x, gzipped or not. Give a path, an array, a pandas or Polars
        frame, a sparse matrix or an AnnData, or a list or dict of these.
    method
        How to estimate [default: sbm-glasso; glasso with lambda_= or an option that only it takes;
        joint-glasso for groups]. One of "sbm-glasso" (The graph and its communities together, with
        probabilities), "glasso" (The graphical lasso, then spectral clustering of its graph),
        "comggl1" (The community-based group graphical lasso, with a semidefinite membership
        matrix), "comggl2" (The same with a definite membership matrix), "cluster-glasso"
        (Hierarchical clustering, then a graphical lasso within each cluster), "joint-glasso" (The
        joint graphical lasso: a network for each group or file, estimated together).
    by
        Fit a network for each group in this column or, with several files, in this column of
        design=.
    penalty
        What ties the groups' networks together [default: group]. One of "group" (They tend to have
        the same edges), "fused" (They tend to have the same weights).
    lambda_
        The penalty on each edge; a larger one gives fewer edges [default: chosen from the data].
    lambda2
        The penalty that ties groups together, or ComGGL's on each community's edges [default: half
        of lambda_=, or chosen with it].
    lambda3
        ComGGL's weight on the agreement of the graph with the communities.
    exact_objective
        Keep the membership matrix in ComGGL's update of the graph, where the paper drops it.
    raw_embedding
        Group ComGGL's eigenvectors as the paper does, without scaling each variable's row to length
        1.
    solver
        ComGGL's algorithm [default: alternating]. One of "alternating" (The graph, the membership
        matrix and the labels in turn, each by a fast method), "admm" (The paper's ADMM).
    linkage
        The cluster glasso's distance between two clusters [default: average]. One of "single" (That
        of their closest members), "average" (The mean over their members), "complete" (That of
        their farthest members).
    select
        How the glasso's penalty is chosen [default: cv, or ebic for a matrix]. One of "cv"
        (Cross-validation, which predicts best and keeps weak edges), "ebic" (The extended BIC),
        "stars" (Stability over subsamples).
    ebic_gamma
        How much EBIC favours few edges [default: 0.5].
    k
        The number of communities [default: found from the data].
    hidden
        Fit hidden factors, such as batch effects, beside the default method's graph; auto finds
        their number.
    hidden_penalty
        The glasso's penalty on hidden factors, with lambda_=; a larger one gives fewer [default: no
        factors].
    penalize_diagonal
        Penalise the diagonal too, as R's glasso does.
    tolerance
        The largest violation of the optimality conditions to accept.
    max_iterations
        The most iterations of the solver.
    bootstrap
        Repeat the analysis on B resamples of the rows, to see how stable each edge, centrality and
        community is.
    case_drop
        Repeat it on B subsamples, to see how many rows the centralities could spare (their CS
        coefficients).
    all_centralities
        Give closeness and betweenness for more than 1000 variables too, which takes long.
    input_kind
        What the input holds [default: data]. One of "data" (Observations), "covariance" (A
        covariance matrix), "correlation" (A correlation matrix), "z" (A z-score for each pair),
        "p-values" (A p-value for each pair).
    n
        The number of observations behind a matrix.
    exclude_rows
        Leave out these observations: numbers from 1 such as 18,20-25, row names, or @FILE.
    drop_repeated_rows
        Keep only the first of rows that are the same.
    keep_totals
        Keep a column that is the sum or the mean of others.
    top_variance
        Keep the N variables of largest variance.
    answers
        The answers that are words, from lowest to highest, such as Never,Seldom,Often.
    transform
        For counts and shares [default: auto]. One of "auto" (clr for shares and for counts of
        unequal depth, and otherwise none), "none" (Nothing), "log" (The logarithm), "log-cpm" (The
        logarithm of counts per million), "clr" (Centred log-ratios).
    subject
        The column that says whose each row is; the network is then that within persons.
    adjust_for
        Regress out these columns of the table; text columns are categories.
    correlation
        How dependence is measured [default: the analysis chooses, and says which]. One of
        "pearson", "spearman", "kendall", "normal-scores", "truncated-scores", "skeptic",
        "polychoric".
    ordinal
        The ordinal variables, for polychoric correlations [default: those with at most 7 values,
        all whole numbers].
    no_standardize
        Use the covariance, so that units matter, in place of the correlation.
    standardize
        Use the correlation where the analysis would use the covariance.
    missing_by
        With missing values, let each pair use the rows it has, or use complete rows only [default:
        pairs]. One of "pairs", "rows".
    remove_components
        Remove the N leading principal components.
    effective_n
        How many independent rows the data are worth; auto estimates it from their autocorrelation,
        and rows takes them all [default: auto if they are plainly a series].
    separator
        What separates the cells [default: found from the file]. One of "comma", "semicolon", "tab",
        "pipe", "space".
    decimal
        The decimal mark [default: found from the file]. One of "point", "comma".
    encoding
        The text encoding, such as windows-1251 [default: found from the file].
    sheet
        The sheet of a workbook, by name or number [default: the first with a table].
    skip_lines
        Pass over this many lines at the top [default: titles are found from the file].
    header
        Whether the first line names the columns [default: found from the file].
    row_names
        Whether the first column names the rows; no keeps every column of numbers [default: found
        from the file].
    variables_in
        Where the variables are [default: rows for GCT, GEO and 10x, else columns]. One of "rows",
        "columns".
    missing
        Further spellings of a missing value, such as -999.
    include
        Keep only these variables: names, 'A*', A1:A5, positions from 1 such as 3-7, or @FILE with
        one a line.
    exclude
        Leave out these variables, given as for include=.
    confound_columns
        Use only these columns of confounds=, given as for include=.
    min_weight
        Hide edges whose weight is smaller in size than this, in the figures and the GraphML.
    seed
        Seed of every random choice.
    threads
        Number of threads, which does not change the result [default: one for each core].
    max_memory
        Refuse work that needs more memory than this, such as 8G [default: what is available].
    timings
        Add the seconds that each step took to the result.
    confounds
        Regress out the columns of this table, which has a row for each observation; text columns
        are categories. For several inputs give one for each, or a path in which {} stands for the
        input's name up to its first _ or dot. Give a path, an array, a pandas or Polars frame, a
        sparse matrix or an AnnData, or a list or dict of these.
    design
        With several inputs: a table with a row for each, found by an identifier that occurs in its
        path, such as participants.tsv. Give a path, an array, a pandas or Polars frame, a sparse
        matrix or an AnnData.
    bridge_groups
        The groups (variable,group) between which an edge is a bridge [default: the communities].
        Give a path, a series or dict by name, a frame or a result.
    traits
        Test each community's score against the columns of this table, which has a row for each
        observation. Give a path, an array, a pandas or Polars frame, a sparse matrix or an AnnData.
    node_groups
        Colour the report's nodes by these groups (variable,group). Give a path, a series or dict by
        name, a frame or a result.
    node_labels
        Show this wording or full name for each variable (variable,label) [default: the wording in
        the input]. Give a path, a series or dict by name, or a frame.
    layout_from
        Draw the nodes in the places and colours of this saved result. Give a path, or a result.
    out
        Also write the result, its tables, its figures and a report into this folder.
    formats
        Write only these kinds of file, of json, csv, graphml, html, svg, pdf and png. By default,
        all but the last two.
    quiet
        Give no warnings and show no progress.
    n_jobs
        Send the resamples, permutations or separate fits through joblib, to this many workers; -1
        is all. By default they run on this process's threads.
    """
    return perform("fit", locals())


def cluster(
    data: Table,
    *,
    method: str | None = None,
    k: int | None = None,
    select: str | None = None,
    threshold: float | None = None,
    rule: str | None = None,
    linkage: str | None = None,
    signs: str | None = None,
    uncorrected: bool = False,
    tolerance: float | None = None,
    max_iterations: int | None = None,
    input_kind: str | None = None,
    n: float | None = None,
    exclude_rows: Texts | None = None,
    drop_repeated_rows: bool = False,
    keep_totals: bool = False,
    top_variance: int | None = None,
    answers: Texts | None = None,
    transform: str | None = None,
    subject: str | int | None = None,
    adjust_for: Texts | None = None,
    correlation: str | None = None,
    ordinal: Texts | None = None,
    no_standardize: bool = False,
    standardize: bool = False,
    missing_by: str | None = None,
    remove_components: int | None = None,
    effective_n: float | str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | int | None = None,
    sheet: str | int | None = None,
    skip_lines: int | None = None,
    header: bool | None = None,
    row_names: bool | None = None,
    variables_in: str | None = None,
    missing: Texts | None = None,
    include: Texts | None = None,
    exclude: Texts | None = None,
    confound_columns: Texts | None = None,
    min_weight: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    max_memory: float | str | None = None,
    timings: bool = False,
    confounds: Table | None = None,
    node_groups: Lists | None = None,
    node_labels: Lists | None = None,
    layout_from: Result | FilePath | None = None,
    out: FilePath | None = None,
    formats: Texts | None = None,
    quiet: bool = False,
) -> Result:
    """Find clusters of variables that behave alike.

    Parameters
    ----------
    data
        The table: text (CSV, TSV and the like), xlsx, xls, ods, sav, dta, Parquet, npy, GCT, GEO or
        10x, gzipped or not. Give a path, an array, a pandas or Polars frame, a sparse matrix or an
        AnnData.
    method
        How to cluster [default: loadings, or the method that the other options belong to]. One of
        "loadings" (By the direction of the variables' loadings; suits most data), "cod" (Variables
        that covary alike with all others; allows clusters of one), "cod-cc" (The connected
        components of COD's close pairs), "cord" (COD on plain differences of correlations), "pecok"
        (Convex k-means, corrected for unequal noise, on the covariance; can prove its answer
        optimal), "csc" (Spectral clustering, corrected for unequal noise), "sc" (Spectral
        clustering), "kmeans" (K-means of the variables), "hierarchical" (Agglomerative clustering).
    k
        The number of clusters [default: found from the data].
    select
        How pecok, csc, sc, kmeans and hierarchical find that number [default: auto]. One of "auto"
        (As many clusters of one factor each as fit the data, or else as many as there are factors),
        "factors" (As many as there are eigenvalues beyond sampling error), "split" (As many as best
        predict one half of the rows from the other), "penalty" (PECOK's penalty on the trace,
        whatever it gives (pecok only)).
    threshold
        The largest distance within a cluster of COD or CORD [default: chosen from the data].
    rule
        Who joins the closest pair of variables in COD and CORD [default: or]. One of "or" (The
        variables close to either of the two), "and" (The variables close to both).
    linkage
        The distance between clusters in hierarchical clustering [default: ward]. One of "single"
        (That of their closest members), "average" (The mean over their members), "complete" (That
        of their farthest members), "ward" (The spread that joining them adds).
    signs
        Whether loadings may reverse variables, such as reverse-keyed items [default: auto]. One of
        "auto" (If that makes the clusters much tighter), "keep" (Never: variables that move in
        opposite directions stay apart), "ignore" (Always: only the strength of a correlation
        counts).
    uncorrected
        Leave out PECOK's correction for unequal noise.
    tolerance
        The relative error at which PECOK's solver stops [default: 1e-4].
    max_iterations
        The most iterations of PECOK's solver [default: 3000].
    input_kind
        What the input holds [default: data]. One of "data" (Observations), "covariance" (A
        covariance matrix), "correlation" (A correlation matrix), "z" (A z-score for each pair),
        "p-values" (A p-value for each pair).
    n
        The number of observations behind a matrix.
    exclude_rows
        Leave out these observations: numbers from 1 such as 18,20-25, row names, or @FILE.
    drop_repeated_rows
        Keep only the first of rows that are the same.
    keep_totals
        Keep a column that is the sum or the mean of others.
    top_variance
        Keep the N variables of largest variance.
    answers
        The answers that are words, from lowest to highest, such as Never,Seldom,Often.
    transform
        For counts and shares [default: auto]. One of "auto" (clr for shares and for counts of
        unequal depth, and otherwise none), "none" (Nothing), "log" (The logarithm), "log-cpm" (The
        logarithm of counts per million), "clr" (Centred log-ratios).
    subject
        The column that says whose each row is; the network is then that within persons.
    adjust_for
        Regress out these columns of the table; text columns are categories.
    correlation
        How dependence is measured [default: the analysis chooses, and says which]. One of
        "pearson", "spearman", "kendall", "normal-scores", "truncated-scores", "skeptic",
        "polychoric".
    ordinal
        The ordinal variables, for polychoric correlations [default: those with at most 7 values,
        all whole numbers].
    no_standardize
        Use the covariance, so that units matter, in place of the correlation.
    standardize
        Use the correlation where the analysis would use the covariance.
    missing_by
        With missing values, let each pair use the rows it has, or use complete rows only [default:
        pairs]. One of "pairs", "rows".
    remove_components
        Remove the N leading principal components.
    effective_n
        How many independent rows the data are worth; auto estimates it from their autocorrelation,
        and rows takes them all [default: auto if they are plainly a series].
    separator
        What separates the cells [default: found from the file]. One of "comma", "semicolon", "tab",
        "pipe", "space".
    decimal
        The decimal mark [default: found from the file]. One of "point", "comma".
    encoding
        The text encoding, such as windows-1251 [default: found from the file].
    sheet
        The sheet of a workbook, by name or number [default: the first with a table].
    skip_lines
        Pass over this many lines at the top [default: titles are found from the file].
    header
        Whether the first line names the columns [default: found from the file].
    row_names
        Whether the first column names the rows; no keeps every column of numbers [default: found
        from the file].
    variables_in
        Where the variables are [default: rows for GCT, GEO and 10x, else columns]. One of "rows",
        "columns".
    missing
        Further spellings of a missing value, such as -999.
    include
        Keep only these variables: names, 'A*', A1:A5, positions from 1 such as 3-7, or @FILE with
        one a line.
    exclude
        Leave out these variables, given as for include=.
    confound_columns
        Use only these columns of confounds=, given as for include=.
    min_weight
        Hide edges whose weight is smaller in size than this, in the figures and the GraphML.
    seed
        Seed of every random choice.
    threads
        Number of threads, which does not change the result [default: one for each core].
    max_memory
        Refuse work that needs more memory than this, such as 8G [default: what is available].
    timings
        Add the seconds that each step took to the result.
    confounds
        Regress out the columns of this table, which has a row for each observation; text columns
        are categories. Give a path, an array, a pandas or Polars frame, a sparse matrix or an
        AnnData.
    node_groups
        Colour the report's nodes by these groups (variable,group). Give a path, a series or dict by
        name, a frame or a result.
    node_labels
        Show this wording or full name for each variable (variable,label) [default: the wording in
        the input]. Give a path, a series or dict by name, or a frame.
    layout_from
        Draw the nodes in the places and colours of this saved result. Give a path, or a result.
    out
        Also write the result, its tables, its figures and a report into this folder.
    formats
        Write only these kinds of file, of json, csv, graphml, html, svg, pdf and png. By default,
        all but the last two.
    quiet
        Give no warnings and show no progress.
    """
    return perform("cluster", locals())


def infer(
    data: Table,
    *,
    graph: str | None = None,
    k: int | None = None,
    fdr: float = 0.05,
    procedure: str = "by",
    variance: str = "corrected",
    confidence: float = 0.95,
    lambda_: float | None = None,
    dantzig_lambda: float | None = None,
    no_center: bool = False,
    input_kind: str | None = None,
    n: float | None = None,
    exclude_rows: Texts | None = None,
    drop_repeated_rows: bool = False,
    keep_totals: bool = False,
    top_variance: int | None = None,
    answers: Texts | None = None,
    transform: str | None = None,
    subject: str | int | None = None,
    adjust_for: Texts | None = None,
    correlation: str | None = None,
    ordinal: Texts | None = None,
    no_standardize: bool = False,
    standardize: bool = False,
    missing_by: str | None = None,
    remove_components: int | None = None,
    effective_n: float | str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | int | None = None,
    sheet: str | int | None = None,
    skip_lines: int | None = None,
    header: bool | None = None,
    row_names: bool | None = None,
    variables_in: str | None = None,
    missing: Texts | None = None,
    include: Texts | None = None,
    exclude: Texts | None = None,
    confound_columns: Texts | None = None,
    min_weight: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    max_memory: float | str | None = None,
    timings: bool = False,
    clusters: Lists | None = None,
    confounds: Table | None = None,
    node_groups: Lists | None = None,
    node_labels: Lists | None = None,
    layout_from: Result | FilePath | None = None,
    out: FilePath | None = None,
    formats: Texts | None = None,
    quiet: bool = False,
) -> Result:
    """Test every edge and give it an interval, with control of the false discovery rate.

    Parameters
    ----------
    data
        The table: text (CSV, TSV and the like), xlsx, xls, ods, sav, dta, Parquet, npy, GCT, GEO or
        10x, gzipped or not. Give a path, an array, a pandas or Polars frame, a sparse matrix or an
        AnnData.
    graph
        What the edges connect [default: variables, or latent with clusters= or k=]. One of "latent"
        (One latent variable behind each cluster, whose members are that variable plus noise),
        "average" (The averages of the clusters), "variables" (The variables themselves).
    k
        The number of clusters for PECOK to find [default: found from the data].
    fdr
        The false discovery rate to keep under.
    procedure
        The correction for testing every pair. One of "by" (Benjamini–Yekutieli, which holds under
        any dependence between the tests), "bh" (Benjamini–Hochberg, which finds more edges and
        presumes weak or positive dependence).
    variance
        The test statistic and its variance. One of "corrected" (Counts the noise in the cluster
        averages, and does not depend on the order of the nodes), "paper" (As Eisenach et al. print
        it; too small for small or noisy clusters).
    confidence
        The coverage of each interval.
    lambda_
        The penalty of both linear programs, below 1; 0 for none [default: cross-validated for each
        node].
    dantzig_lambda
        A penalty for the Dantzig rows alone [default: that of lambda_=].
    no_center
        Do not subtract the means, for data known to have mean zero.
    input_kind
        What the input holds [default: data]. One of "data" (Observations), "covariance" (A
        covariance matrix), "correlation" (A correlation matrix), "z" (A z-score for each pair),
        "p-values" (A p-value for each pair).
    n
        The number of observations behind a matrix.
    exclude_rows
        Leave out these observations: numbers from 1 such as 18,20-25, row names, or @FILE.
    drop_repeated_rows
        Keep only the first of rows that are the same.
    keep_totals
        Keep a column that is the sum or the mean of others.
    top_variance
        Keep the N variables of largest variance.
    answers
        The answers that are words, from lowest to highest, such as Never,Seldom,Often.
    transform
        For counts and shares [default: auto]. One of "auto" (clr for shares and for counts of
        unequal depth, and otherwise none), "none" (Nothing), "log" (The logarithm), "log-cpm" (The
        logarithm of counts per million), "clr" (Centred log-ratios).
    subject
        The column that says whose each row is; the network is then that within persons.
    adjust_for
        Regress out these columns of the table; text columns are categories.
    correlation
        How dependence is measured [default: the analysis chooses, and says which]. One of
        "pearson", "spearman", "kendall", "normal-scores", "truncated-scores", "skeptic",
        "polychoric".
    ordinal
        The ordinal variables, for polychoric correlations [default: those with at most 7 values,
        all whole numbers].
    no_standardize
        Use the covariance, so that units matter, in place of the correlation.
    standardize
        Use the correlation where the analysis would use the covariance.
    missing_by
        With missing values, let each pair use the rows it has, or use complete rows only [default:
        pairs]. One of "pairs", "rows".
    remove_components
        Remove the N leading principal components.
    effective_n
        How many independent rows the data are worth; auto estimates it from their autocorrelation,
        and rows takes them all [default: auto if they are plainly a series].
    separator
        What separates the cells [default: found from the file]. One of "comma", "semicolon", "tab",
        "pipe", "space".
    decimal
        The decimal mark [default: found from the file]. One of "point", "comma".
    encoding
        The text encoding, such as windows-1251 [default: found from the file].
    sheet
        The sheet of a workbook, by name or number [default: the first with a table].
    skip_lines
        Pass over this many lines at the top [default: titles are found from the file].
    header
        Whether the first line names the columns [default: found from the file].
    row_names
        Whether the first column names the rows; no keeps every column of numbers [default: found
        from the file].
    variables_in
        Where the variables are [default: rows for GCT, GEO and 10x, else columns]. One of "rows",
        "columns".
    missing
        Further spellings of a missing value, such as -999.
    include
        Keep only these variables: names, 'A*', A1:A5, positions from 1 such as 3-7, or @FILE with
        one a line.
    exclude
        Leave out these variables, given as for include=.
    confound_columns
        Use only these columns of confounds=, given as for include=.
    min_weight
        Hide edges whose weight is smaller in size than this, in the figures and the GraphML.
    seed
        Seed of every random choice.
    threads
        Number of threads, which does not change the result [default: one for each core].
    max_memory
        Refuse work that needs more memory than this, such as 8G [default: what is available].
    timings
        Add the seconds that each step took to the result.
    clusters
        Each variable's cluster (variable,group) [default: found by PECOK, if the graph needs
        clusters]. Give a path, a series or dict by name, a frame or a result.
    confounds
        Regress out the columns of this table, which has a row for each observation; text columns
        are categories. Give a path, an array, a pandas or Polars frame, a sparse matrix or an
        AnnData.
    node_groups
        Colour the report's nodes by these groups (variable,group). Give a path, a series or dict by
        name, a frame or a result.
    node_labels
        Show this wording or full name for each variable (variable,label) [default: the wording in
        the input]. Give a path, a series or dict by name, or a frame.
    layout_from
        Draw the nodes in the places and colours of this saved result. Give a path, or a result.
    out
        Also write the result, its tables, its figures and a report into this folder.
    formats
        Write only these kinds of file, of json, csv, graphml, html, svg, pdf and png. By default,
        all but the last two.
    quiet
        Give no warnings and show no progress.
    """
    return perform("infer", locals())


def differ(
    data: Table,
    *,
    by: str | int | None = None,
    permutations: int = 1000,
    fdr: float = 0.05,
    procedure: str = "bh",
    input_kind: str | None = None,
    n: float | None = None,
    exclude_rows: Texts | None = None,
    drop_repeated_rows: bool = False,
    keep_totals: bool = False,
    top_variance: int | None = None,
    answers: Texts | None = None,
    transform: str | None = None,
    subject: str | int | None = None,
    adjust_for: Texts | None = None,
    correlation: str | None = None,
    ordinal: Texts | None = None,
    no_standardize: bool = False,
    standardize: bool = False,
    missing_by: str | None = None,
    remove_components: int | None = None,
    effective_n: float | str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | int | None = None,
    sheet: str | int | None = None,
    skip_lines: int | None = None,
    header: bool | None = None,
    row_names: bool | None = None,
    variables_in: str | None = None,
    missing: Texts | None = None,
    include: Texts | None = None,
    exclude: Texts | None = None,
    confound_columns: Texts | None = None,
    min_weight: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    max_memory: float | str | None = None,
    timings: bool = False,
    confounds: Table | None = None,
    design: Table | None = None,
    node_groups: Lists | None = None,
    node_labels: Lists | None = None,
    layout_from: Result | FilePath | None = None,
    out: FilePath | None = None,
    formats: Texts | None = None,
    quiet: bool = False,
    n_jobs: int | None = None,
) -> Result:
    """Test whether groups have different networks, and in which edges.

    Parameters
    ----------
    data
        The table, or one for each subject: text (CSV, TSV and the like), xlsx, xls, ods, sav, dta,
        Parquet, npy, GCT, GEO or 10x, gzipped or not. Give a path, an array, a pandas or Polars
        frame, a sparse matrix or an AnnData, or a list or dict of these.
    by
        The column that says which group each row is in or, with several files, the column of
        design=.
    permutations
        How many times the groups are shuffled, for the two tests of the whole network.
    fdr
        The false discovery rate to keep under, among the edges that are said to differ.
    procedure
        The correction for testing every pair. One of "by" (Benjamini–Yekutieli, which holds under
        any dependence between the tests), "bh" (Benjamini–Hochberg, which finds more edges and
        presumes weak or positive dependence).
    input_kind
        What the input holds [default: data]. One of "data" (Observations), "covariance" (A
        covariance matrix), "correlation" (A correlation matrix), "z" (A z-score for each pair),
        "p-values" (A p-value for each pair).
    n
        The number of observations behind a matrix.
    exclude_rows
        Leave out these observations: numbers from 1 such as 18,20-25, row names, or @FILE.
    drop_repeated_rows
        Keep only the first of rows that are the same.
    keep_totals
        Keep a column that is the sum or the mean of others.
    top_variance
        Keep the N variables of largest variance.
    answers
        The answers that are words, from lowest to highest, such as Never,Seldom,Often.
    transform
        For counts and shares [default: auto]. One of "auto" (clr for shares and for counts of
        unequal depth, and otherwise none), "none" (Nothing), "log" (The logarithm), "log-cpm" (The
        logarithm of counts per million), "clr" (Centred log-ratios).
    subject
        The column that says whose each row is; the network is then that within persons.
    adjust_for
        Regress out these columns of the table; text columns are categories.
    correlation
        How dependence is measured [default: the analysis chooses, and says which]. One of
        "pearson", "spearman", "kendall", "normal-scores", "truncated-scores", "skeptic",
        "polychoric".
    ordinal
        The ordinal variables, for polychoric correlations [default: those with at most 7 values,
        all whole numbers].
    no_standardize
        Use the covariance, so that units matter, in place of the correlation.
    standardize
        Use the correlation where the analysis would use the covariance.
    missing_by
        With missing values, let each pair use the rows it has, or use complete rows only [default:
        pairs]. One of "pairs", "rows".
    remove_components
        Remove the N leading principal components.
    effective_n
        How many independent rows the data are worth; auto estimates it from their autocorrelation,
        and rows takes them all [default: auto if they are plainly a series].
    separator
        What separates the cells [default: found from the file]. One of "comma", "semicolon", "tab",
        "pipe", "space".
    decimal
        The decimal mark [default: found from the file]. One of "point", "comma".
    encoding
        The text encoding, such as windows-1251 [default: found from the file].
    sheet
        The sheet of a workbook, by name or number [default: the first with a table].
    skip_lines
        Pass over this many lines at the top [default: titles are found from the file].
    header
        Whether the first line names the columns [default: found from the file].
    row_names
        Whether the first column names the rows; no keeps every column of numbers [default: found
        from the file].
    variables_in
        Where the variables are [default: rows for GCT, GEO and 10x, else columns]. One of "rows",
        "columns".
    missing
        Further spellings of a missing value, such as -999.
    include
        Keep only these variables: names, 'A*', A1:A5, positions from 1 such as 3-7, or @FILE with
        one a line.
    exclude
        Leave out these variables, given as for include=.
    confound_columns
        Use only these columns of confounds=, given as for include=.
    min_weight
        Hide edges whose weight is smaller in size than this, in the figures and the GraphML.
    seed
        Seed of every random choice.
    threads
        Number of threads, which does not change the result [default: one for each core].
    max_memory
        Refuse work that needs more memory than this, such as 8G [default: what is available].
    timings
        Add the seconds that each step took to the result.
    confounds
        Regress out the columns of this table, which has a row for each observation; text columns
        are categories. For several inputs give one for each, or a path in which {} stands for the
        input's name up to its first _ or dot. Give a path, an array, a pandas or Polars frame, a
        sparse matrix or an AnnData, or a list or dict of these.
    design
        With several inputs: a table with a row for each, found by an identifier that occurs in its
        path, such as participants.tsv. Give a path, an array, a pandas or Polars frame, a sparse
        matrix or an AnnData.
    node_groups
        Colour the report's nodes by these groups (variable,group). Give a path, a series or dict by
        name, a frame or a result.
    node_labels
        Show this wording or full name for each variable (variable,label) [default: the wording in
        the input]. Give a path, a series or dict by name, or a frame.
    layout_from
        Draw the nodes in the places and colours of this saved result. Give a path, or a result.
    out
        Also write the result, its tables, its figures and a report into this folder.
    formats
        Write only these kinds of file, of json, csv, graphml, html, svg, pdf and png. By default,
        all but the last two.
    quiet
        Give no warnings and show no progress.
    n_jobs
        Send the resamples, permutations or separate fits through joblib, to this many workers; -1
        is all. By default they run on this process's threads.
    """
    return perform("differ", locals())


def associations(
    data: Table,
    *,
    measure: str | None = None,
    k: int | None = None,
    k_rule: str | None = None,
    laplace_scale: float | str | None = None,
    remedy: str = "auto",
    negative_edges: str | None = None,
    input_kind: str | None = None,
    n: float | None = None,
    exclude_rows: Texts | None = None,
    drop_repeated_rows: bool = False,
    keep_totals: bool = False,
    top_variance: int | None = None,
    answers: Texts | None = None,
    transform: str | None = None,
    subject: str | int | None = None,
    adjust_for: Texts | None = None,
    correlation: str | None = None,
    ordinal: Texts | None = None,
    no_standardize: bool = False,
    standardize: bool = False,
    missing_by: str | None = None,
    remove_components: int | None = None,
    effective_n: float | str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | int | None = None,
    sheet: str | int | None = None,
    skip_lines: int | None = None,
    header: bool | None = None,
    row_names: bool | None = None,
    variables_in: str | None = None,
    missing: Texts | None = None,
    include: Texts | None = None,
    exclude: Texts | None = None,
    confound_columns: Texts | None = None,
    min_weight: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    max_memory: float | str | None = None,
    timings: bool = False,
    confounds: Table | None = None,
    node_groups: Lists | None = None,
    node_labels: Lists | None = None,
    layout_from: Result | FilePath | None = None,
    out: FilePath | None = None,
    formats: Texts | None = None,
    quiet: bool = False,
) -> Result:
    """Build a network of pairwise associations among very many variables, and find its communities.

    Parameters
    ----------
    data
        The table: text (CSV, TSV and the like), xlsx, xls, ods, sav, dta, Parquet, npy, GCT, GEO or
        10x, gzipped or not. Give a path, an array, a pandas or Polars frame, a sparse matrix or an
        AnnData.
    measure
        What makes a pair of columns associated [default: correlation]. One of "correlation" (Their
        correlation, of either sign), "overlap" (More shared ones than chance would give, by
        Fisher's exact test; for columns of 0 and 1).
    k
        The number of communities [default: found from the network].
    k_rule
        How that number is found [default: le-levina]. One of "le-levina" (Count the negative
        eigenvalues of the Bethe Hessian), "histogram" (The network histogram's resolution, as in
        the paper; it gives many small groups).
    laplace_scale
        The scale of the Laplace prior, from 0.01 to 10, or fit to estimate each variable's
        [default: 0.5].
    remedy
        What to do when most pairs are associated, so that the network would be nearly complete. One
        of "auto" (Remove a common factor, and keep the pairs that stand out from the rest), "none"
        (Nothing: the paper's method).
    negative_edges
        What a negative edge means for the communities [default: join, or ignore once a component is
        removed]. One of "join" (It ties its ends as a positive edge does; for reverse-keyed items),
        "ignore" (Nothing; for opposed camps).
    input_kind
        What the input holds [default: data]. One of "data" (Observations), "covariance" (A
        covariance matrix), "correlation" (A correlation matrix), "z" (A z-score for each pair),
        "p-values" (A p-value for each pair).
    n
        The number of observations behind a matrix.
    exclude_rows
        Leave out these observations: numbers from 1 such as 18,20-25, row names, or @FILE.
    drop_repeated_rows
        Keep only the first of rows that are the same.
    keep_totals
        Keep a column that is the sum or the mean of others.
    top_variance
        Keep the N variables of largest variance.
    answers
        The answers that are words, from lowest to highest, such as Never,Seldom,Often.
    transform
        For counts and shares [default: auto]. One of "auto" (clr for shares and for counts of
        unequal depth, and otherwise none), "none" (Nothing), "log" (The logarithm), "log-cpm" (The
        logarithm of counts per million), "clr" (Centred log-ratios).
    subject
        The column that says whose each row is; the network is then that within persons.
    adjust_for
        Regress out these columns of the table; text columns are categories.
    correlation
        How dependence is measured [default: the analysis chooses, and says which]. One of
        "pearson", "spearman", "kendall", "normal-scores", "truncated-scores", "skeptic",
        "polychoric".
    ordinal
        The ordinal variables, for polychoric correlations [default: those with at most 7 values,
        all whole numbers].
    no_standardize
        Use the covariance, so that units matter, in place of the correlation.
    standardize
        Use the correlation where the analysis would use the covariance.
    missing_by
        With missing values, let each pair use the rows it has, or use complete rows only [default:
        pairs]. One of "pairs", "rows".
    remove_components
        Remove the N leading principal components.
    effective_n
        How many independent rows the data are worth; auto estimates it from their autocorrelation,
        and rows takes them all [default: auto if they are plainly a series].
    separator
        What separates the cells [default: found from the file]. One of "comma", "semicolon", "tab",
        "pipe", "space".
    decimal
        The decimal mark [default: found from the file]. One of "point", "comma".
    encoding
        The text encoding, such as windows-1251 [default: found from the file].
    sheet
        The sheet of a workbook, by name or number [default: the first with a table].
    skip_lines
        Pass over this many lines at the top [default: titles are found from the file].
    header
        Whether the first line names the columns [default: found from the file].
    row_names
        Whether the first column names the rows; no keeps every column of numbers [default: found
        from the file].
    variables_in
        Where the variables are [default: rows for GCT, GEO and 10x, else columns]. One of "rows",
        "columns".
    missing
        Further spellings of a missing value, such as -999.
    include
        Keep only these variables: names, 'A*', A1:A5, positions from 1 such as 3-7, or @FILE with
        one a line.
    exclude
        Leave out these variables, given as for include=.
    confound_columns
        Use only these columns of confounds=, given as for include=.
    min_weight
        Hide edges whose weight is smaller in size than this, in the figures and the GraphML.
    seed
        Seed of every random choice.
    threads
        Number of threads, which does not change the result [default: one for each core].
    max_memory
        Refuse work that needs more memory than this, such as 8G [default: what is available].
    timings
        Add the seconds that each step took to the result.
    confounds
        Regress out the columns of this table, which has a row for each observation; text columns
        are categories. Give a path, an array, a pandas or Polars frame, a sparse matrix or an
        AnnData.
    node_groups
        Colour the report's nodes by these groups (variable,group). Give a path, a series or dict by
        name, a frame or a result.
    node_labels
        Show this wording or full name for each variable (variable,label) [default: the wording in
        the input]. Give a path, a series or dict by name, or a frame.
    layout_from
        Draw the nodes in the places and colours of this saved result. Give a path, or a result.
    out
        Also write the result, its tables, its figures and a report into this folder.
    formats
        Write only these kinds of file, of json, csv, graphml, html, svg, pdf and png. By default,
        all but the last two.
    quiet
        Give no warnings and show no progress.
    """
    return perform("associations", locals())


def communities(
    edges: Lists,
    *,
    method: str = "spectral",
    k: int | None = None,
    select: str | None = None,
    unweighted: bool = False,
    regularization: float | None = None,
    tolerance: float | None = None,
    max_iterations: int | None = None,
    min_weight: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    max_memory: float | str | None = None,
    timings: bool = False,
    node_groups: Lists | None = None,
    node_labels: Lists | None = None,
    layout_from: Result | FilePath | None = None,
    out: FilePath | None = None,
    formats: Texts | None = None,
    quiet: bool = False,
) -> Result:
    """Find the communities of a graph given as a list of edges.

    Parameters
    ----------
    edges
        One edge a line, as a,b or a,b,weight. Give a path, a frame, a NetworkX graph, a list of
        tuples or a result.
    method
        How to divide the graph. One of "spectral" (Regularised spectral clustering, for graphs of
        any size), "sdp" (The semidefinite program of Amini and Levina, for communities of similar
        sizes), "cai-li" (That of Cai and Li, which tolerates outliers and unequal sizes).
    k
        The number of communities [default: found from the graph].
    select
        How that number is found [default: bethe-hessian]. One of "bethe-hessian" (The negative
        eigenvalues of the Bethe Hessian), "histogram" (The blocks of the network histogram: a
        resolution, which also cuts up a graph without communities).
    unweighted
        Let every edge count alike, as it always does for sdp and cai-li.
    regularization
        What spectral clustering adds to each degree [default: the mean degree].
    tolerance
        The relative error at which the solver stops [default: 1e-3 for spectral, or else 1e-4].
    max_iterations
        The most iterations of the solver [default: 200 for spectral, or else 5000].
    min_weight
        Hide edges whose weight is smaller in size than this, in the figures and the GraphML.
    seed
        Seed of every random choice.
    threads
        Number of threads, which does not change the result [default: one for each core].
    max_memory
        Refuse work that needs more memory than this, such as 8G [default: what is available].
    timings
        Add the seconds that each step took to the result.
    node_groups
        Colour the report's nodes by these groups (variable,group). Give a path, a series or dict by
        name, a frame or a result.
    node_labels
        Show this wording or full name for each variable (variable,label) [default: the wording in
        the input]. Give a path, a series or dict by name, or a frame.
    layout_from
        Draw the nodes in the places and colours of this saved result. Give a path, or a result.
    out
        Also write the result, its tables, its figures and a report into this folder.
    formats
        Write only these kinds of file, of json, csv, graphml, html, svg, pdf and png. By default,
        all but the last two.
    quiet
        Give no warnings and show no progress.
    """
    return perform("communities", locals())


def enrich(
    labels: Lists,
    sets: Lists,
    *,
    fdr: float = 0.05,
    min_weight: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    max_memory: float | str | None = None,
    timings: bool = False,
    node_groups: Lists | None = None,
    node_labels: Lists | None = None,
    layout_from: Result | FilePath | None = None,
    out: FilePath | None = None,
    formats: Texts | None = None,
    quiet: bool = False,
) -> Result:
    """Test communities against known sets.

    Parameters
    ----------
    labels
        The communities (variable,group), such as a result's communities.csv. Its variables are the
        background. Give a path, a series or dict by name, a frame or a result.
    sets
        The known sets, which may overlap: a GMT file, or lines of variable,group. Give a path, a
        frame, or a dict of each set's members.
    fdr
        The false discovery rate, over all pairs of a community and a set.
    min_weight
        Hide edges whose weight is smaller in size than this, in the figures and the GraphML.
    seed
        Seed of every random choice.
    threads
        Number of threads, which does not change the result [default: one for each core].
    max_memory
        Refuse work that needs more memory than this, such as 8G [default: what is available].
    timings
        Add the seconds that each step took to the result.
    node_groups
        Colour the report's nodes by these groups (variable,group). Give a path, a series or dict by
        name, a frame or a result.
    node_labels
        Show this wording or full name for each variable (variable,label) [default: the wording in
        the input]. Give a path, a series or dict by name, or a frame.
    layout_from
        Draw the nodes in the places and colours of this saved result. Give a path, or a result.
    out
        Also write the result, its tables, its figures and a report into this folder.
    formats
        Write only these kinds of file, of json, csv, graphml, html, svg, pdf and png. By default,
        all but the last two.
    quiet
        Give no warnings and show no progress.
    """
    return perform("enrich", locals())


def compare(
    first: Lists,
    second: Lists,
    *,
    min_weight: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    max_memory: float | str | None = None,
    timings: bool = False,
    node_groups: Lists | None = None,
    node_labels: Lists | None = None,
    layout_from: Result | FilePath | None = None,
    out: FilePath | None = None,
    formats: Texts | None = None,
    quiet: bool = False,
) -> Result:
    """Measure how well two sets of labels agree.

    Parameters
    ----------
    first
        Labels (variable,group), such as a result's communities.csv. Give a path, a series or dict
        by name, a frame or a result.
    second
        The labels to compare them with. Variables are matched by name, in any order. Give a path, a
        series or dict by name, a frame or a result.
    min_weight
        Hide edges whose weight is smaller in size than this, in the figures and the GraphML.
    seed
        Seed of every random choice.
    threads
        Number of threads, which does not change the result [default: one for each core].
    max_memory
        Refuse work that needs more memory than this, such as 8G [default: what is available].
    timings
        Add the seconds that each step took to the result.
    node_groups
        Colour the report's nodes by these groups (variable,group). Give a path, a series or dict by
        name, a frame or a result.
    node_labels
        Show this wording or full name for each variable (variable,label) [default: the wording in
        the input]. Give a path, a series or dict by name, or a frame.
    layout_from
        Draw the nodes in the places and colours of this saved result. Give a path, or a result.
    out
        Also write the result, its tables, its figures and a report into this folder.
    formats
        Write only these kinds of file, of json, csv, graphml, html, svg, pdf and png. By default,
        all but the last two.
    quiet
        Give no warnings and show no progress.
    """
    return perform("compare", locals())


def simulate(generator: str, **options: Any) -> Result:
    """Draw data, with their truth, from a published generator.

    The data are the result's `data`. Each generator takes `seed`, `out` and options of its own.

    "comggl": A sparse graph with planted communities (Pircalabelu and Claeskens).

    n=500
        The number of rows.
    k=3
        The number of communities.
    size=20
        The number of variables in each community.
    within=0.5
        The chance of an edge within a community, in each of a pair's two draws.
    between=0.1
        The same between communities.
    signs="positive"
        The sign of the edges in the precision matrix; partial correlations have the other. One of
        "positive" (As in the paper), "negative" (Neighbours correlate positively, as in most real
        data), "random" (Either, at random).
    degrees_of_freedom
        Draw Student's t with this many degrees of freedom [default: Gaussian rows].

    "g-block": Clusters of exchangeable variables (Bunea et al.).

    n=500
        The number of rows.
    k=5
        The number of clusters.
    size=10
        The number of variables in each cluster.
    sizes
        The size of each cluster, such as 20,10,5.
    singletons=0
        Further clusters of one variable.
    signal=1.0
        The variance of each cluster's own latent variable.
    correlation=0.3
        The correlation between the latent variables of neighbouring clusters.
    shared=0.0
        The variance of a factor that all clusters share.
    noise=1.0
        The least variance of a variable's noise.
    noise_ratio=1.0
        The largest noise variance over the least.
    noise_by_cluster
        Let the noise rise from cluster to cluster, and not vary within one.
    loading_spread=0.0
        Let loadings stray this far from 1, so that the blocks are only approximate.
    ising
        Draw votes of ±1 from the Ising block model.
    within
        The coupling within a cluster [default: 1.25 times the number of clusters].
    between
        The coupling between clusters [default: 0].

    "latent-graph": Clusters whose latent factors form a sparse graph (Eisenach et al.).

    n=800
        The number of rows.
    k=20
        The number of clusters.
    size=5
        The number of variables in each cluster.
    shape="band"
        The shape of the latent graph. One of "scale-free" (A tree grown by preferential
        attachment), "hub" (Separate stars of five or six nodes), "band" (An edge between nodes at
        most three apart).
    strength=0.3
        The entry of the precision matrix on each edge, before it is rescaled.
    min_noise=0.25
        Each variable's noise variance is uniform from this to max_noise=.
    max_noise
        The largest noise variance [default: twice min_noise=].
    graph="latent"
        Which true graph the result holds; the data are the same. One of "latent" (Between the
        latent variables), "average" (Between the averages of the clusters, which noise makes
        denser).

    "logistic-linear": Correlations on a degree-corrected block model (Bartlett).

    n=100
        The degrees of freedom of each correlation.
    k=5
        The number of communities; the paper has 20.
    size=60
        The number of variables in each community; the paper has 150.
    within=0.34
        The edge density within a community.
    between=0.0013
        The edge density between communities.
    correlation=0.6
        The true correlation along an edge.
    pareto_shape=2.0
        The index of the Pareto distribution of the degrees; a smaller one makes them less even.
    pareto_range=30.0
        Its upper bound over its lower one.
    """
    return perform(f"simulate {generator}", options)
