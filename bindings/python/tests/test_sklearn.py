import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import sklearn.covariance
from nilearn.connectome import ConnectivityMeasure
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from covgraph.sklearn import Comggl, GraphicalLasso, GraphicalLassoCV, SbmGlasso, VariableClustering

pytestmark = pytest.mark.filterwarnings("ignore::covgraph.CovgraphWarning")
TIGHT = {"tol": 1e-10, "enet_tol": 1e-12, "max_iter": 1000}


@pytest.mark.parametrize(
    "estimator", [GraphicalLasso, GraphicalLassoCV, SbmGlasso, Comggl, VariableClustering]
)
def test_estimators_pass_scikit_learns_checks(estimator):
    check_estimator(estimator())


def test_scikit_learns_own_tests_pass_on_ours(tmp_path):
    (tmp_path / "stand_in.py").write_text(
        "import covgraph.sklearn, sklearn.covariance\n"
        "for name in ['GraphicalLasso', 'GraphicalLassoCV', 'graphical_lasso']:\n"
        "    setattr(sklearn.covariance, name, getattr(covgraph.sklearn, name))\n"
    )
    tests = Path(sklearn.covariance.__file__).parent / "tests/test_graphical_lasso.py"
    # The root is given, or pytest may take ours for it and pass over scikit-learn's fixtures.
    root = Path(sklearn.__file__).parent
    call = [sys.executable, "-m", "pytest", "-p", "stand_in", "-p", "no:cacheprovider", "-q", tests]
    call += ["--confcutdir", root]
    subprocess.run(
        call,
        check=True,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])},
    )


@pytest.mark.parametrize("options", [{"alpha": 0.2}, {"alpha": 0.02, "assume_centered": True}, {"alpha": 0}])
def test_the_glasso_agrees_with_scikit_learns(blocks, options):
    ours = GraphicalLasso(**options, **TIGHT).fit(blocks + 1)
    theirs = sklearn.covariance.GraphicalLasso(**options, **TIGHT).fit(blocks + 1)
    assert set(vars(ours)) == set(vars(theirs))
    for name in ("precision_", "covariance_", "location_"):
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), atol=1e-5, rtol=0)
    assert not options["alpha"] or ours.costs_[-1][0] == pytest.approx(theirs.costs_[-1][0])


@pytest.mark.parametrize(
    "options", [{}, {"alphas": [0.01, 0.3, 0.05], "cv": 3}, {"alphas": 2, "n_refinements": 6}]
)
def test_cross_validation_agrees_with_scikit_learns(blocks, options):
    ours = GraphicalLassoCV(**options, **TIGHT).fit(blocks)
    theirs = sklearn.covariance.GraphicalLassoCV(**options, **TIGHT).fit(blocks)
    assert set(vars(ours)) == set(vars(theirs))
    assert ours.alpha_ == pytest.approx(theirs.alpha_)
    assert list(ours.cv_results_) == list(theirs.cv_results_)
    for name, values in theirs.cv_results_.items():
        np.testing.assert_allclose(ours.cv_results_[name], values, atol=1e-5)
    np.testing.assert_allclose(ours.precision_, theirs.precision_, atol=1e-5, rtol=0)


def test_own_estimators_answer_in_the_datas_units_and_columns(blocks):
    data = (blocks * np.arange(1, 13)).assign(v02=3.0)
    model = SbmGlasso(k=3, correlation="pearson").fit(data)
    assert model.labels_.tolist() == [0, -1, 0, 0] + [1] * 4 + [2] * 4
    np.testing.assert_allclose(np.diag(model.covariance_), data.var(ddof=0), rtol=1e-5)
    np.testing.assert_allclose(np.linalg.pinv(model.covariance_), model.precision_, atol=1e-9)
    means = VariableClustering(k=3).fit_transform(blocks)
    np.testing.assert_allclose(means[:, 1], blocks.iloc[:, 4:8].mean(axis=1))


def test_pipelines_searches_and_nilearn(real_data):
    subjects = [np.loadtxt(path, delimiter=",").T for path in sorted(real_data.glob("subjects/*.csv.gz"))]
    scaled = [StandardScaler().fit_transform(series) for series in subjects]
    for estimator, series in [
        (GraphicalLasso(0.1), scaled),
        (GraphicalLassoCV(n_refinements=1), scaled[:1]),
        (SbmGlasso(), scaled[:2]),
    ]:
        matrices = ConnectivityMeasure(cov_estimator=estimator, kind="precision").fit_transform(series)
        assert matrices.shape == (len(series), 116, 116)
        # nilearn inverts `covariance_`, so rounding is relative to the largest entry.
        precision = estimator.fit(series[0]).precision_
        assert np.abs(matrices[0] - precision).max() < 1e-7 * precision.max()
    pipeline = make_pipeline(StandardScaler(), GraphicalLasso())
    search = GridSearchCV(pipeline, {"graphicallasso__alpha": [0.1, 0.9]}).fit(subjects[0])
    assert search.best_params_ == {"graphicallasso__alpha": 0.1}
