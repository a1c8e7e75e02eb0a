"""covgraph's own methods as estimators."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.covariance import EmpiricalCovariance
from sklearn.utils.validation import check_is_fitted, validate_data

from .._commands import cluster, fit
from .._result import Result
from .._tables import Matrix


def _analyse(model: Any, X: Any, analysis: Callable[..., Result]) -> tuple[Matrix, Any]:
    """Sets `result_` and `labels_`, and returns the numbers and the places of the variables analysed."""
    X = validate_data(model, X, ensure_min_features=2, ensure_min_samples=3, dtype=np.float64)
    names = pd.Index(getattr(model, "feature_names_in_", [f"x{at}" for at in range(X.shape[1])]))
    model.result_ = analysis(
        pd.DataFrame(X, columns=names), row_names=False, variables_in="columns", **model.get_params()
    )
    places = names.str.strip().get_indexer(model.result_.variables)
    model.labels_ = np.full(X.shape[1], -1)
    model.labels_[places] = model.result_.communities
    return X, places


class _Graph(EmpiricalCovariance):  # type: ignore[misc]
    store_precision = True
    assume_centered = False

    def __sklearn_is_fitted__(self) -> bool:
        # The parameter `lambda_` looks like a fitted attribute.
        return hasattr(self, "precision_")

    def _fit(self, X: Any, **fixed: Any) -> Self:
        X, places = _analyse(self, X, lambda data, **options: fit(data, **fixed, **options))
        # The result is on the scale of correlations. A variable that was left out is independent of the rest.
        precision = np.eye(X.shape[1])
        precision[np.ix_(places, places)] = self.result_.precision()
        scales = X.std(axis=0)
        inverse_scales = np.divide(1, scales, out=np.zeros_like(scales), where=scales > 0)
        self.location_ = X.mean(axis=0)
        self.precision_ = precision * np.outer(inverse_scales, inverse_scales)
        self.covariance_ = np.linalg.inv(precision) * np.outer(scales, scales)
        return self


class SbmGlasso(_Graph):
    """The default `covgraph.fit`: a sparse precision matrix and the communities of its graph.

    The parameters are keywords of `covgraph.fit`.

    Attributes
    ----------
    location_, covariance_, precision_
        In the data's units.
    labels_
        Each variable's community, or -1 if it was left out.
    result_
        The whole `covgraph.Result`.
    """

    def __init__(
        self,
        *,
        k: int | None = None,
        lambda_: float | None = None,
        correlation: str | None = None,
        effective_n: float | str | None = None,
        seed: int = 1,
        threads: int | None = None,
    ) -> None:
        self.k = k
        self.lambda_ = lambda_
        self.correlation = correlation
        self.effective_n = effective_n
        self.seed = seed
        self.threads = threads

    def fit(self, X: Any, y: Any = None) -> Self:
        """Fit the rows of `X`. `y` is ignored."""
        return self._fit(X, method="sbm-glasso")


class Comggl(_Graph):
    """The community-based group graphical lasso. Without `lambda_` it cross-validates.

    The parameters are keywords of `covgraph.fit`, and the attributes are those of `SbmGlasso`.
    """

    def __init__(
        self,
        *,
        method: str = "comggl2",
        k: int | None = None,
        lambda_: float | None = None,
        lambda2: float | None = None,
        lambda3: float | None = None,
        correlation: str | None = None,
        seed: int = 1,
        threads: int | None = None,
    ) -> None:
        self.method = method
        self.k = k
        self.lambda_ = lambda_
        self.lambda2 = lambda2
        self.lambda3 = lambda3
        self.correlation = correlation
        self.seed = seed
        self.threads = threads

    def fit(self, X: Any, y: Any = None) -> Self:
        """Fit the rows of `X`. `y` is ignored."""
        return self._fit(X)


class VariableClustering(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Clusters of the columns, as `covgraph.cluster` finds them. `transform` gives each cluster's mean.

    The parameters are keywords of `covgraph.cluster`.

    Attributes
    ----------
    labels_
        Each variable's cluster, or -1 if it was left out.
    signs_
        -1 for a variable that runs against its cluster, as a reverse-keyed item does, and otherwise 1.
    result_
        The whole `covgraph.Result`.
    """

    def __init__(
        self,
        *,
        method: str | None = None,
        k: int | None = None,
        correlation: str | None = None,
        seed: int = 1,
        threads: int | None = None,
    ) -> None:
        self.method = method
        self.k = k
        self.correlation = correlation
        self.seed = seed
        self.threads = threads

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the columns of `X`. `y` is ignored."""
        X, places = _analyse(self, X, cluster)
        self.signs_ = np.ones(X.shape[1])
        self.signs_[places[self.result_.to_dict().get("reversed", [])]] = -1
        self._n_features_out = int(self.labels_.max()) + 1
        return self

    def transform(self, X: Any) -> Matrix:
        """The mean of each cluster's columns, each taken with its sign."""
        check_is_fitted(self, "labels_")
        members = self.labels_[:, None] == np.arange(self._n_features_out)
        weights = members * self.signs_[:, None] / members.sum(axis=0)
        return np.asarray(validate_data(self, X, reset=False, dtype=np.float64) @ weights)
