"""nilearn's group-sparse covariance, with its arguments, defaults and attributes."""

import warnings
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_array

from .. import _native
from .._progress import progress
from .._tables import as_floats, unpacked

# `tol` bounds the duality gap, which sums over all entries. The solver's tolerance is for each entry.
ENTRY_TOLERANCE = 0.1
# Our sweeps are far cheaper than nilearn's iterations, and its default is too few to converge.
SWEEPS = 100


class GroupSparseCovariance(BaseEstimator):  # type: ignore[misc]
    """`nilearn.connectome.GroupSparseCovariance` on covgraph's solver.

    `precisions_` and `covariances_` have the shape (variables, variables, subjects). The problem is solved
    to `tol`, where nilearn often stops short after `max_iter`. `memory` and `memory_level` change nothing.
    """

    def __init__(
        self,
        alpha: float = 0.1,
        tol: float = 1e-3,
        max_iter: int = 10,
        verbose: int = 0,
        memory: Any = None,
        memory_level: int = 0,
    ) -> None:
        self.alpha = alpha
        self.tol = tol
        self.max_iter = max_iter
        self.verbose = verbose
        self.memory = memory
        self.memory_level = memory_level

    def fit(self, subjects: Any, y: Any = None) -> Self:
        """Fit a list of arrays, each with a subject's observations in rows. `y` is ignored."""
        subjects = [subjects] if getattr(subjects, "ndim", 0) == 2 else subjects
        tables = [check_array(x, ensure_min_features=2, ensure_min_samples=2, dtype=float) for x in subjects]
        covariances = [as_floats(np.cov(x, rowvar=False, bias=True)) for x in tables]
        weights = [len(x) / sum(map(len, tables)) for x in tables]
        limits = (min(self.tol * ENTRY_TOLERANCE, 1.0), SWEEPS * max(self.max_iter, 1), 1)
        with progress(not self.verbose) as show:
            precisions, converged = _native.solve_jointly(covariances, weights, self.alpha, limits, show)
        if not converged:
            warnings.warn("did not converge; raise max_iter or alpha", ConvergenceWarning, stacklevel=2)
        self.n_features_in_ = tables[0].shape[1]
        self.covariances_ = np.stack(covariances, axis=-1)
        self.precisions_ = np.stack([unpacked(each) for each in precisions], axis=-1)
        return self
