import anndata
import networkx
import numpy as np
import pandas as pd
import polars
import pytest
from scipy import sparse

import covgraph

pytestmark = pytest.mark.filterwarnings("ignore::covgraph.CovgraphWarning")


def without_display(fields):
    """The summary says what kind of table was read."""
    return {name: value for name, value in fields.items() if name != "display"}


def test_each_function_gives_the_commands_json(blocks, command, tmp_path):
    groups = pd.Series(np.repeat(list("abc"), 4), blocks.columns)
    edges = covgraph.fit(blocks).edges
    age = pd.DataFrame({"age": np.arange(200) % 7 * 1.5})
    blocks.to_csv(tmp_path / "x.csv", index=False)
    age.to_csv(tmp_path / "age.csv", index=False)
    edges.to_csv(tmp_path / "edges.csv", index=False)
    groups.rename("group").to_csv(tmp_path / "groups.csv", index_label="variable")
    sets = {name: set(members.index) for name, members in groups.groupby(groups)}
    calls = {
        "fit x.csv --bootstrap 5 --seed 3": covgraph.fit(blocks, bootstrap=5, seed=np.int64(3)),
        "fit x.csv --lambda 0.2 --exclude v01": covgraph.fit(blocks, lambda_=0.2, exclude="v01"),
        "fit x.csv --confounds age.csv": covgraph.fit(blocks, confounds=age),
        "fit x.csv --bridge-groups groups.csv": covgraph.fit(blocks, bridge_groups=groups),
        "cluster x.csv --method pecok": covgraph.cluster(blocks, method="pecok"),
        "infer x.csv --clusters groups.csv": covgraph.infer(blocks, clusters=groups),
        "associations x.csv": covgraph.associations(blocks),
        "communities edges.csv --k 3": covgraph.communities(edges, k=3),
        "enrich groups.csv groups.csv": covgraph.enrich(groups.to_dict(), sets),
        "compare groups.csv groups.csv": covgraph.compare(groups, tmp_path / "groups.csv"),
        "simulate g-block --sizes 3,4": covgraph.simulate("g-block", sizes=[3, 4]),
        "demo": covgraph.demo(),
    }
    for call, result in calls.items():
        assert without_display(result.to_dict()) == without_display(command(*call.split())), call
    assert covgraph.fit(tmp_path / "x.csv").to_dict() == command("fit", "x.csv")


def test_every_kind_of_table_gives_the_same_graph(blocks):
    counts = (blocks * 8).round() + 0.0
    values = counts.to_numpy()
    unaligned = np.frombuffer(b"\0" + values.tobytes(), offset=1).reshape(values.shape)
    tables = [
        *(values.astype(kind) for kind in ("int16", "float16", "float32", ">f8", object)),
        np.asfortranarray(values),
        np.repeat(values, 2, axis=1)[:, ::2],
        values[::-1].copy()[::-1],
        unaligned,
        values.tolist(),
        sparse.csr_matrix(values),
        sparse.coo_array(values),
        counts.astype("Int64").set_axis([f"s{row}" for row in range(200)]),
        polars.from_numpy(values, schema=list(counts.columns)),
        anndata.AnnData(sparse.csr_matrix(values)),
    ]
    expected = covgraph.fit(counts).weights()
    assert np.count_nonzero(expected)
    for table in tables:
        np.testing.assert_array_equal(covgraph.fit(table).weights(), expected)


def test_names_missing_values_and_ordered_categories_carry_over(blocks):
    numbers = blocks.apply(lambda column: np.digitize(column, [-1, 0, 1]) + 1.0)
    numbers.iloc[:5, :3] = np.nan
    words = ["never", "seldom", "often", "always"]
    answers = [None if np.isnan(x) else words[int(x) - 1] for x in numbers.v01]
    typed = numbers.assign(v01=pd.Categorical(answers, words, ordered=True), v02=numbers.v02.astype("Int8"))
    in_polars = polars.from_dict(numbers.to_dict("list")).with_columns(
        v01=polars.Series(answers, dtype=polars.Enum(words))
    )
    expected = covgraph.fit(numbers)
    for table in (typed, in_polars):
        pd.testing.assert_frame_equal(covgraph.fit(table).edges, expected.edges)
    masked = np.ma.masked_equal(numbers.fillna(-9).to_numpy(int), -9)
    np.testing.assert_array_equal(covgraph.fit(masked).weights(), expected.weights())
    np.testing.assert_array_equal(covgraph.fit(masked.data, missing=-9).weights(), expected.weights())


def test_options_can_name_an_anndatas_annotations(blocks):
    batches = pd.Categorical(np.tile(["a", "b"], 100))
    adata = anndata.AnnData(blocks.rename(index=str))
    adata.obs["batch"] = batches
    expected = covgraph.fit(blocks.assign(batch=batches), adjust_for="batch")
    pd.testing.assert_frame_equal(covgraph.fit(adata, adjust_for="batch").edges, expected.edges)


def test_a_matrix_and_a_graph_in_memory(blocks):
    from_matrix = covgraph.fit(blocks.corr(), input_kind="correlation", n=200, lambda_=0.2)
    from_rows = covgraph.fit(blocks, lambda_=0.2, correlation="pearson")
    np.testing.assert_allclose(from_matrix.weights(), from_rows.weights(), atol=1e-6)
    found = covgraph.communities(networkx.barbell_graph(6, 0), k=2).communities
    assert sorted(map(int, found.index[found == found["0"]])) == list(range(6))


def test_warnings_and_errors_use_pythons_spelling(blocks):
    blocks.iloc[0, 0] = np.nan
    with pytest.warns(covgraph.CovgraphWarning, match="most in '--k'.*missing_by=\"rows\"") as caught:
        covgraph.fit(blocks.rename(columns={"v01": "--k"}))
    assert (caught[0].message.code, caught[0].filename) == ("missing-values", __file__)
    for error, words, options in [
        (ValueError, "lambda_= must be a number of at least 0", {"lambda_": -1}),
        (ValueError, "lambda_= must be", {"lambda_": np.nan}),
        (ValueError, "k= must be a whole number", {"k": 2.5}),
        (ValueError, "method= must be one of sbm-glasso", {"method": "lasso"}),
        (ValueError, 'exclude=: nothing matches "w"', {"exclude": ["w"]}),
        (ValueError, "max_memory=", {"max_memory": "1K"}),
        (TypeError, "boot", {"boot": 5}),
        (TypeError, "k=", {"k": object()}),
    ]:
        with pytest.raises(error, match=words):
            covgraph.fit(blocks, **options)
    with pytest.raises(ValueError, match="v02.*infinite"):
        covgraph.fit(blocks.assign(v02=np.inf))
    with pytest.raises(TypeError, match="v02"):
        covgraph.fit(blocks.assign(v02=1j))


ODD = [
    None,
    5,
    len,
    "absent.csv",
    [],
    [[1, 2], [3]],
    np.zeros((0, 3)),
    np.zeros((3, 0)),
    np.zeros((4, 4, 4)),
    np.ones((9, 3)),
    np.full((9, 3), np.nan),
    np.full((9, 3), "x"),
    np.ones((9, 3), complex),
    pd.DataFrame(),
    pd.DataFrame({"a": []}),
    pd.DataFrame({"a": [[1], [2], [3]], "b": [{}, {}, {}]}),
    polars.DataFrame(),
]


@pytest.mark.parametrize("analysis", [covgraph.fit, covgraph.cluster, covgraph.infer, covgraph.associations])
@pytest.mark.parametrize("kind", [None, "correlation"])
def test_odd_tables_are_refused(analysis, kind):
    for table in ODD:
        with pytest.raises((ValueError, TypeError)):
            analysis(table, input_kind=kind)
