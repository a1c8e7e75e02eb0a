"""Every CLIME column of a matrix at one penalty, by SciPy's HiGHS."""

import harness
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.sparse import csc_array


def objectives(matrix: NDArray[np.float64], penalty: float) -> list[float | None]:
    """The least l1 norm of each column, written as the difference of two non-negative vectors."""
    size = len(matrix)
    constraints = csc_array(np.block([[matrix, -matrix], [-matrix, matrix]]))
    costs = np.ones(2 * size)
    found: list[float | None] = []
    for unit in np.eye(size):
        bounds = np.concatenate([penalty + unit, penalty - unit])
        result = linprog(costs, A_ub=constraints, b_ub=bounds, method="highs-ds", options={"presolve": False})
        found.append(float(result.fun) if result.success else None)
    return found


def main() -> None:
    """Times the dual simplex without presolve, which only costs time on a dense program."""
    request = harness.request()
    matrix = harness.read_matrix(request["matrix"])
    seconds, found = harness.best_time(lambda: objectives(matrix, request["lambda"]))
    if None in found:
        harness.reply(["scipy"], failed="did not solve every column")
    else:
        harness.reply(["scipy"], seconds=seconds, objectives=found)


main()
