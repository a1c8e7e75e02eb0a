"""The joint graphical lasso by GGLasso or nilearn, at the loosest setting that reaches the accuracy."""

import contextlib
import io
import time
import warnings

import harness
import numpy as np
from numpy.typing import NDArray

# Past this, the time of an inexact solution stands as a lower bound.
PATIENCE = 20.0

request = harness.request()
tables = [harness.read_matrix(path) for path in request["tables"]]
exact = np.stack([harness.read_matrix(path) for path in request["exact"]])


def by_gglasso(level: int) -> NDArray[np.float64]:
    from gglasso.solver.admm_solver import ADMM_MGL

    matrices = np.stack([np.corrcoef(table, rowvar=False) for table in tables])
    start = np.stack([np.eye(exact.shape[1])] * len(tables))
    kind, tolerance = "GGL" if request["penalty"] == "group" else "FGL", 10.0 ** -(level + 3)
    with contextlib.redirect_stdout(io.StringIO()):
        solution, _ = ADMM_MGL(
            matrices, request["lambda"], request["lambda2"], kind, start, tol=tolerance / 1e3, rtol=tolerance
        )
    return np.asarray(solution["Theta"])


def by_nilearn(level: int) -> NDArray[np.float64]:
    from nilearn.connectome import GroupSparseCovariance

    model = GroupSparseCovariance(request["lambda2"], tol=1e-12, max_iter=2 * 2**level).fit(tables)
    return np.moveaxis(np.asarray(model.precisions_), -1, 0)


warnings.simplefilter("ignore")
solve = by_gglasso if request["peer"] == "GGLasso" else by_nilearn
if solve is by_gglasso:
    solve(-2)  # It compiles its kernels on first use.
for level in range(10):
    began = time.perf_counter()
    error = float(np.abs(solve(level) - exact).max())
    seconds = time.perf_counter() - began
    if error <= request["accuracy"] or seconds > PATIENCE:
        break
harness.reply([request["peer"].lower()], seconds=seconds, error=error)
