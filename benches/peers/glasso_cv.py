"""Times GraphicalLassoCV with its defaults, from scikit-learn or from covgraph."""

import importlib
import warnings

from harness import best_time, read_matrix, reply, request

asked = request()
module = importlib.import_module(
    "covgraph.sklearn" if asked["package"] == "covgraph" else "sklearn.covariance"
)
table = read_matrix(asked["table"])
table = (table - table.mean(axis=0)) / table.std(axis=0)
warnings.simplefilter("ignore")
seconds, model = best_time(lambda: module.GraphicalLassoCV().fit(table))
reply(["scikit-learn"], seconds=seconds, outcome=[model.alpha_, abs(model.costs_[-1][1])])
