"""Times numpy.corrcoef alone: the first step of any network of correlations."""

import numpy as np
from harness import best_time, read_matrix, reply, request

table = read_matrix(request()["matrix"])
seconds, _ = best_time(lambda: np.corrcoef(table, rowvar=False))
reply([], seconds=seconds)
