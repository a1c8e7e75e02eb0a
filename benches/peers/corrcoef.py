"""Times numpy.corrcoef alone: the first step of any network of correlations."""

import numpy as np
from harness import best_time, read_matrix, reply, request

table = read_matrix(request()["matrix"])
# The first call can spend most of its time waiting for fresh pages.
seconds = min(best_time(lambda: np.corrcoef(table, rowvar=False))[0] for _ in range(3))
reply([], seconds=seconds)
