"""SCS on PECOK's program: maximise <M, B> over semidefinite B >= 0 with unit row sums and trace k."""

import numpy as np
import scs
from harness import best_time, read_matrix, reply, request
from scipy import sparse

asked = request()
inner = read_matrix(asked["matrix"])
p = len(inner)

# SCS holds the lower triangle column by column, with the entries off the diagonal times sqrt(2).
columns, rows = np.triu_indices(p)
count = len(rows)
on_diagonal = rows == columns
scale = np.where(on_diagonal, 1.0, np.sqrt(2.0))
entries = np.arange(count)
halves = np.where(on_diagonal, 0.5, 1.0) / scale
row_sums = sparse.coo_matrix((np.tile(halves, 2), (np.append(rows, columns), np.tile(entries, 2))))
trace = sparse.coo_matrix(on_diagonal.astype(float))
negated = -sparse.identity(count, format="csr")
signs = negated[~on_diagonal]
problem = {
    "A": sparse.vstack([row_sums, trace, signs, negated], format="csc"),
    "b": np.concatenate([np.ones(p), [asked["k"]], np.zeros(signs.shape[0] + count)]),
    "c": -inner[rows, columns] * scale,
}
cones = {"z": p + 1, "l": signs.shape[0], "s": [p]}

seconds, solution = best_time(lambda: scs.solve(problem, cones, verbose=False))
info = solution["info"]
if info["status"] == "solved":
    reply(["scs"], seconds=seconds, objective=-info["pobj"], iterations=info["iter"])
else:
    reply(["scs"], failed=info["status"])
