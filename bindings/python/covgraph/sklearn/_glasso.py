"""scikit-learn's graphical lasso, with its arguments, defaults and attributes."""

import warnings
from numbers import Real
from typing import Any, Self

import joblib
import numpy as np
from sklearn import covariance, get_config
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import check_cv
from sklearn.utils import check_scalar
from sklearn.utils.metadata_routing import process_routing
from sklearn.utils.validation import validate_data

from .. import _native
from .._progress import progress
from .._tables import Matrix, as_floats, unpacked

# `tol` bounds the duality gap, which sums over all entries. The solver's tolerance is for each entry.
ENTRY_TOLERANCE = 1e-5
ROUNDING = 1e-13


def _solve(model: Any, matrix: Matrix, alpha: float, threads: int) -> None:
    limits = (min(max(model.tol * ENTRY_TOLERANCE, ROUNDING), 1.0), max(model.max_iter, 1), threads)
    inverse, precision, objective, gap, iterations = _native.solve(as_floats(matrix), alpha, limits)
    model.covariance_, model.precision_ = unpacked(inverse), unpacked(precision)
    model.costs_ = [(objective + 2 * len(matrix) * np.log(2 * np.pi), gap)]
    # A solution in closed form counts as one iteration.
    model.n_iter_ = max(iterations, 1)
    if model.verbose:
        print(
            f"[graphical_lasso] {model.n_iter_} iterations, cost {model.costs_[0][0]:.2e}, dual gap {gap:.3e}"
        )
    if iterations >= model.max_iter and abs(gap) >= model.tol:
        message = f"graphical_lasso: did not converge after {iterations} iterations: dual gap: {gap:.3e}"
        warnings.warn(message, ConvergenceWarning, stacklevel=3)


def _moments(model: Any, X: Matrix) -> Matrix:
    model.location_ = np.zeros(X.shape[1]) if model.assume_centered else X.mean(axis=0)
    centred = X - model.location_
    return as_floats(centred.T @ centred / len(X))


class GraphicalLasso(covariance.GraphicalLasso):  # type: ignore[misc]
    """`sklearn.covariance.GraphicalLasso` on covgraph's solver.

    `mode`, `enet_tol` and `eps` tune scikit-learn's solver, and change nothing here.
    `costs_` has one entry, that of the result.
    """

    def fit(self, X: Any, y: Any = None) -> Self:
        """Fit the rows of `X`, or `X` as a covariance if that is "precomputed". `y` is ignored."""
        self._validate_params()
        X = validate_data(self, X, ensure_min_features=2, ensure_min_samples=2, dtype=np.float64)
        if self.covariance == "precomputed":
            self.location_ = np.zeros(X.shape[1])
        _solve(self, X if self.covariance == "precomputed" else _moments(self, X), self.alpha, 1)
        return self


class GraphicalLassoCV(covariance.GraphicalLassoCV):  # type: ignore[misc]
    """`sklearn.covariance.GraphicalLassoCV` on covgraph's solver.

    Every fold is solved to `tol`, where scikit-learn gives it a tenth of `max_iter`, so on hard data `alpha_`
    may differ. `n_jobs` is a number of threads.
    """

    def fit(self, X: Any, y: Any = None, **params: Any) -> Self:
        """Choose the penalty and fit the rows of `X`. `y` and `params` go to the splitter."""
        self._validate_params()
        if params and not get_config()["enable_metadata_routing"]:
            raise ValueError(f"{sorted(params)} can be passed only with enable_metadata_routing=True")
        X = validate_data(self, X, ensure_min_features=2, ensure_min_samples=2, dtype=np.float64)
        routed = process_routing(self, "fit", **params).splitter.split if params else {}
        splits = check_cv(self.cv, y, classifier=False).split(X, y, **routed)
        rows = np.arange(len(X))
        folds = [(rows[train].tolist(), rows[test].tolist()) for train, test in splits]
        matrix, threads = _moments(self, X), joblib.effective_n_jobs(self.n_jobs)
        limits = (min(self.tol, 1.0), max(self.max_iter, 1), threads)
        with progress() as show:
            path, best = _native.refine(as_floats(X), matrix, folds, self._grid(), limits, show)

        scores = np.array([each for _, each in path])
        self.cv_results_ = {"alphas": np.array([alpha for alpha, _ in path])}
        self.cv_results_ |= {f"split{fold}_test_score": each for fold, each in enumerate(scores.T)}
        with np.errstate(invalid="ignore"):
            self.cv_results_ |= {"mean_test_score": scores.mean(axis=1), "std_test_score": scores.std(axis=1)}
        self.alpha_ = path[best][0]
        _solve(self, matrix, min(self.alpha_, np.finfo(float).max), threads)
        return self

    def _grid(self) -> tuple[list[float], int, int]:
        if np.ndim(self.alphas) == 0:
            return [], self.alphas, self.n_refinements
        for alpha in self.alphas:
            check_scalar(alpha, "alpha", Real, min_val=0, max_val=np.inf, include_boundaries="right")
        return [float(alpha) for alpha in self.alphas], 4, 1


def graphical_lasso(
    emp_cov: Any,
    alpha: float,
    *,
    mode: str = "cd",
    tol: float = 1e-4,
    enet_tol: float = 1e-4,
    max_iter: int = 100,
    verbose: bool = False,
    return_costs: bool = False,
    eps: float = float(np.finfo(np.float64).eps),
    return_n_iter: bool = False,
) -> tuple[Any, ...]:
    """`sklearn.covariance.graphical_lasso` on covgraph's solver."""
    solver = {"mode": mode, "tol": tol, "enet_tol": enet_tol, "max_iter": max_iter, "eps": eps}
    model = GraphicalLasso(alpha, covariance="precomputed", verbose=verbose, **solver).fit(emp_cov)
    further = [model.costs_] * bool(return_costs) + [model.n_iter_] * bool(return_n_iter)
    return (model.covariance_, model.precision_, *further)
