"""Times one peer on several problems, each at the loosest setting that reaches a given KKT residual.

The settings are powers of the square root of 10. A result is judged here, by NumPy and SciPy alone.
For the package `covgraph`, the request brings the results, and only their residuals are returned.
"""

import math
from typing import Any

import numpy as np
from glasso_solvers import Matrix, OverLimitError, Problem, PythonPeer, RPeer, SolverError
from harness import read_matrix, reply, request
from scipy.linalg import lapack

LOOSEST_RUNG, TIGHTEST_RUNG = 2, 20


def setting_at(rung: int) -> float:
    return float(10 ** (-rung / 2))


def kkt_residual(s: Matrix, penalty: float, theta: Matrix) -> float:
    """The largest violation of the optimality conditions, for a correlation matrix."""
    theta = (theta + theta.T) / 2
    factor, fault = lapack.dpotrf(theta.T, lower=True)
    if fault != 0 or not np.isfinite(factor.diagonal()).all():
        return math.inf
    pull = lapack.dpotri(factor, lower=True, overwrite_c=True)[0].T - s
    worst = float(np.abs(pull.diagonal()).max())
    for a in range(len(s) - 1):
        slope, entries = pull[a, a + 1 :], theta[a, a + 1 :]
        gaps = np.where(entries == 0, np.abs(slope) - penalty, np.abs(slope - penalty * np.sign(entries)))
        worst = max(worst, float(gaps.max()))
    return worst


def search(peer: PythonPeer | RPeer, problem: Problem, target: float, tunable: bool) -> dict[str, Any]:
    """Tightens the setting until the target is met, and then loosens it over any rungs that it skipped."""
    found: dict[str, Any] = {}
    failure = ""
    short, enough, rung = LOOSEST_RUNG - 1, TIGHTEST_RUNG + 1 if tunable else LOOSEST_RUNG + 1, LOOSEST_RUNG
    while short + 1 < enough:
        try:
            seconds, theta = peer.run(problem, setting_at(rung), runs=1)
            residual = kkt_residual(problem.s, problem.penalty, theta)
            failure = f"stopped at a residual of {residual:.1e} after {seconds:.2g} s"
        except SolverError as error:
            residual, failure = math.inf, f"failed: {error}"
        except OverLimitError:
            # Skipped rungs are too far from the target to reach it.
            return found or {"outcome": f"passed the time limit of {problem.limit:.2g} s"}
        if residual <= target:
            found = {"seconds": seconds, "residual": residual, "setting": setting_at(rung)}
            enough, rung = rung, rung - 1
        else:
            # A residual falls about as the setting does, so most of the way can be skipped.
            rungs_left = 2 * math.log10(min(residual, 1.0) / target)
            short, rung = rung, min(rung + max(1, int(0.7 * rungs_left)), enough - 1)
    if found.get("seconds", math.inf) < 1.0:
        found["seconds"] = min(found["seconds"], peer.run(problem, found["setting"], runs=4)[0])
    return found or {"outcome": failure}


def main() -> None:
    asked = request()
    package = asked["package"]
    problems = (
        Problem(each["matrix"], read_matrix(each["matrix"]), each["lambda"], each["limit"])
        for each in asked["problems"]
    )
    if package == "covgraph":
        pairs = zip(problems, asked["precisions"], strict=True)
        reply(["scipy"], residuals=[kkt_residual(one.s, one.penalty, read_matrix(at)) for one, at in pairs])
        return
    peer = RPeer(package, asked["rscript"]) if asked["rscript"] else PythonPeer(package)
    results = [search(peer, problem, asked["residual"], tunable=package != "huge") for problem in problems]
    if isinstance(peer, RPeer):
        reply([], peer.versions, results=results)
    else:
        reply([package], results=results)


if __name__ == "__main__":
    main()
