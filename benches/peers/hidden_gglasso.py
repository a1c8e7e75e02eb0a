"""GGLasso's sparse plus low-rank fit, at the loosest tolerance that comes within `accuracy` of its best."""

from typing import Any

import numpy as np
from gglasso.solver.single_admm_solver import ADMM_SGL
from harness import best_time, read_matrix, reply, request
from numpy.typing import NDArray

asked = request()
covariance = read_matrix(asked["matrix"])


def solve(tolerance: float) -> NDArray[np.float64]:
    """The sparse part."""
    options: dict[str, Any] = {"tol": tolerance, "rtol": tolerance, "max_iter": 20000}
    start = np.eye(len(covariance))
    solution, _ = ADMM_SGL(covariance, asked["lambda"], start, latent=True, mu1=asked["mu"], **options)
    return np.asarray(solution["Theta"])


best = solve(1e-12)
enough = next(10.0**-k for k in range(4, 13) if np.abs(solve(10.0**-k) - best).max() <= asked["accuracy"])
reply(["gglasso"], seconds=best_time(lambda: solve(enough))[0], precision=best)
