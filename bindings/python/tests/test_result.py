import pickle

import anndata
import networkx
import numpy as np
import pandas as pd
import pytest

import covgraph

pytestmark = pytest.mark.filterwarnings("ignore::covgraph.CovgraphWarning")


def test_frames_matrices_and_the_graph_agree(blocks):
    result = covgraph.fit(blocks.rename(columns={"v01": "=<b>"}), lambda_=0.1, k=3, correlation="pearson")
    precision, weights = result.precision(), result.weights()
    assert np.abs(np.linalg.inv(precision) - blocks.corr().to_numpy()).max() == pytest.approx(0.1, abs=1e-5)
    scales = np.sqrt(np.diag(precision))
    np.testing.assert_allclose(weights, np.eye(12) - precision / np.outer(scales, scales), atol=1e-12)
    np.testing.assert_array_equal(result.precision(sparse=True).toarray(), precision)
    np.testing.assert_array_equal(networkx.to_numpy_array(result.to_networkx()), weights)
    np.testing.assert_allclose(result.nodes.strength, np.abs(weights).sum(axis=1))
    assert result.communities.tolist() == result.nodes.community.tolist() == [0] * 4 + [1] * 4 + [2] * 4
    assert result.edges.source[0] == "=<b>"
    assert "12 variables" in repr(result)
    assert "<svg" in result._repr_html_() and "<b>" not in result._repr_html_()


def test_the_tests_are_those_of_the_file(blocks, tmp_path):
    result = covgraph.infer(blocks, out=tmp_path)
    pd.testing.assert_frame_equal(result.tests, pd.read_csv(tmp_path / "tests.csv"), check_like=True)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_a_result_pickles_saves_and_loads_whole(blocks, tmp_path):
    for name, result in enumerate(
        [covgraph.fit(blocks), covgraph.cluster(blocks), covgraph.simulate("comggl", n=9)]
    ):
        first, second = tmp_path / f"first{name}", tmp_path / f"second{name}"
        again = pickle.loads(pickle.dumps(result))
        result.save(first)
        again.save(second)
        assert contents(first) == contents(second)
        assert repr(again) == repr(result)
        assert covgraph.load(first).to_dict() == result.to_dict()
    covgraph.report(result, tmp_path / "coloured", node_groups=result, formats="html")
    assert list(contents(tmp_path / "coloured")) == ["report.html"]


def test_figures_take_labels_a_least_weight_and_another_results_layout(blocks, tmp_path):
    first = covgraph.fit(blocks)
    second = covgraph.fit(blocks.iloc[::2], layout_from=first)
    assert second.nodes[["x", "y"]].equals(first.nodes[["x", "y"]])
    labels = {first.nodes.index[0]: "first"}
    shown = covgraph.report(second, tmp_path, node_labels=labels, min_weight=2, formats=["svg", "pdf"])
    assert "unlabelled-nodes" in [warning["code"] for warning in shown.to_dict()["warnings"]]
    figure = (tmp_path / "network.svg").read_text(encoding="utf-8")
    assert ">first<" in figure
    assert "The strongest 0 of" in figure
    assert (tmp_path / "network.pdf").read_bytes().startswith(b"%PDF")


def test_saving_never_replaces_the_input(blocks, tmp_path):
    blocks.to_csv(tmp_path / "nodes.csv")
    with pytest.raises(ValueError, match="overwrite"):
        covgraph.fit(tmp_path / "nodes.csv").save(tmp_path)


def test_a_result_is_stored_in_an_anndata(blocks, tmp_path):
    adata = anndata.AnnData(blocks.assign(v02=1.0).rename(index=str))
    result = covgraph.fit(adata)
    result.store(adata)
    adata.write_h5ad(tmp_path / "cells.h5ad")
    adata = anndata.read_h5ad(tmp_path / "cells.h5ad")
    assert adata.var.covgraph.isna().tolist() == [name == "v02" for name in blocks]
    np.testing.assert_array_equal(
        adata[:, result.variables].varp["covgraph_connectivities"].toarray(), result.weights()
    )
    assert adata.uns["covgraph"]["params"]["method"] == "sbm-glasso"


def test_a_study_gives_its_centralities_stability_and_methods(blocks):
    result = covgraph.fit(blocks, lambda_=0.1, case_drop=200, quiet=True)
    np.testing.assert_allclose(result.nodes["expected_influence"], result.weights().sum(axis=0))
    assert result.stability["case_dropping"]["edges"] > 0.25
    assert "200 case-dropping subsamples" in result.methods["paragraph"]
    spread = covgraph.fit(blocks, lambda_=0.1, case_drop=200, quiet=True, n_jobs=1)
    assert spread.to_dict() == result.to_dict()
    assert covgraph.cluster(blocks).stability is None


def test_scores_are_first_components_and_traits_are_tested_against_them():
    data = covgraph.simulate("g-block", k=3, size=5).data
    result = covgraph.fit(data, traits=data.iloc[:, [0]].set_axis(["trait"], axis=1), quiet=True)
    members = data.loc[:, result.communities == 0]
    first = np.linalg.svd((members - members.mean()) / members.std(), full_matrices=False)[0][:, 0]
    assert abs(np.corrcoef(first, result.scores.iloc[:, 0])[0, 1]) > 1 - 1e-6
    expected = np.corrcoef(data.iloc[:, 0], result.scores.iloc[:, 0])[0, 1]
    np.testing.assert_allclose(result.traits["correlation"].iloc[0], expected, atol=1e-6)
    assert len(result.hubs) == data.shape[1]
