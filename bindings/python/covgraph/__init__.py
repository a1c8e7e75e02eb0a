"""From a table of data: which variables depend on which, which belong together, and how sure that is.

>>> import covgraph
>>> data = covgraph.simulate("g-block", k=3).data
>>> covgraph.fit(data).communities.nunique()
3

There is a function for each command, and a keyword for each flag.
`covgraph.sklearn` has estimators for scikit-learn.
"""

from ._call import CovgraphWarning, load, report
from ._commands import associations, cluster, communities, compare, demo, differ, enrich, fit, infer, simulate
from ._native import VERSION
from ._result import Result

__version__ = VERSION
__all__ = [
    "CovgraphWarning",
    "Result",
    "associations",
    "cluster",
    "communities",
    "compare",
    "demo",
    "differ",
    "enrich",
    "fit",
    "infer",
    "load",
    "report",
    "simulate",
]
