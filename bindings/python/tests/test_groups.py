import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import covgraph
from covgraph.sklearn import GroupSparseCovariance


@pytest.fixture(scope="module")
def subjects():
    data = covgraph.simulate("comggl", k=2, size=5, n=1200).data
    return {f"sub-{at}": data[100 * at : 100 * at + 100].reset_index(drop=True) for at in range(12)}


def test_differ_equals_the_command_and_its_permutations_can_be_spread(subjects, tmp_path):
    frame = pd.concat(subjects.values(), ignore_index=True).assign(arm=["a", "b", "b"] * 400)
    frame.to_csv(tmp_path / "table.csv", index=False)
    words = ["differ", tmp_path / "table.csv", "--by", "arm", "--permutations", "99", "--json"]
    command = json.loads(subprocess.check_output([sys.executable, "-m", "covgraph", *words]))
    assert covgraph.differ(tmp_path / "table.csv", by="arm", permutations=99).to_dict() == command
    spread = covgraph.differ(frame, by="arm", permutations=99, n_jobs=2)
    assert spread.overall == command["overall"]
    assert spread.to_dict()["tests"] == command["tests"]


def test_subjects_come_as_a_dict_a_list_or_an_array(subjects):
    named = covgraph.fit(subjects, lambda_=0.2)
    assert list(named.features.index) == list(subjects) == list(named.group_edges["group"].unique())
    for tables in (list(subjects.values()), np.stack(list(subjects.values()))):
        np.testing.assert_array_equal(covgraph.fit(tables, lambda_=0.2).features, named.features)


def test_separate_fits_are_those_of_each_subject_alone_wherever_they_run(subjects):
    spread = covgraph.fit(subjects, method="glasso", lambda_=0.2, n_jobs=2)
    assert spread.to_dict() == covgraph.fit(subjects, method="glasso", lambda_=0.2).to_dict()
    assert (
        spread.to_dict()["groups"][3]["edges"]
        == covgraph.fit(subjects["sub-3"], lambda_=0.2).to_dict()["edges"]
    )


def test_a_design_is_joined_by_the_subjects_names(subjects):
    design = pd.DataFrame({"id": list(subjects), "state": ["ill"] * 5 + ["well"] * 7})[::-1]
    result = covgraph.differ(subjects, design=design, by="state", permutations=99, quiet=True)
    assert [(group["name"], group["n"]) for group in result.to_dict()["groups"]] == [("ill", 5), ("well", 7)]
    with pytest.raises(ValueError, match="no row for sub-11"):
        covgraph.differ(subjects, design=design[1:], by="state")


def test_group_sparse_covariance_agrees_with_nilearns(subjects):
    from nilearn import connectome

    tables = [table.to_numpy()[: 60 + 10 * at] for at, table in enumerate(list(subjects.values())[:3])]
    ours = GroupSparseCovariance(alpha=0.05, tol=1e-7).fit(tables)
    theirs = connectome.GroupSparseCovariance(alpha=0.05, tol=1e-9, max_iter=100).fit(tables)
    np.testing.assert_allclose(ours.covariances_, theirs.covariances_, atol=1e-12)
    np.testing.assert_allclose(ours.precisions_, theirs.precisions_, atol=1e-5)
