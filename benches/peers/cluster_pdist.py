"""SciPy's Chebyshev distances between the rows of a matrix: the O(p³) part of COD, and nothing else."""

from harness import best_time, read_matrix, reply, request
from scipy.spatial.distance import pdist

matrix = read_matrix(request()["matrix"])
seconds, _ = best_time(lambda: pdist(matrix, "chebyshev"))
reply(["scipy"], seconds=seconds)
