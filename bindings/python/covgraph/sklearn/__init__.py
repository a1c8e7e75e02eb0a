"""Estimators for scikit-learn: its own graphical lasso on covgraph's solver, and covgraph's methods."""

from ._glasso import GraphicalLasso, GraphicalLassoCV, graphical_lasso
from ._groups import GroupSparseCovariance
from ._own import Comggl, SbmGlasso, VariableClustering

__all__ = [
    "Comggl",
    "GraphicalLasso",
    "GraphicalLassoCV",
    "GroupSparseCovariance",
    "SbmGlasso",
    "VariableClustering",
    "graphical_lasso",
]
