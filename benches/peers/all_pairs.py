"""Times NumPy's product of a table with itself, and scales that to all the pairs of `variables` columns."""

from harness import best_time, read_matrix, reply, request

asked = request()
table = read_matrix(asked["matrix"])
seconds = min(best_time(lambda: table.T @ table)[0] for _ in range(3))
reply([], seconds=seconds * (asked["variables"] / table.shape[1]) ** 2)
