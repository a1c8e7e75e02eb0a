"""What every function returns."""

import html
import json
import os
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from . import _native
from ._tables import FilePath, Matrix, Texts, unpacked, words


class Result:
    """The result of a command. A part that the command does not give is None.

    `to_dict()` has every field of the command's JSON. The attributes are its main parts, by name.
    """

    def __init__(self, document: _native.Document) -> None:
        self._document = document
        self._summary = document.summary()
        self.warnings: list[tuple[str, str]] = document.warnings()
        """The code and the sentence of each warning."""

    @property
    def variables(self) -> list[str]:
        """The columns that were analysed."""
        return self._document.variables

    @cached_property
    def edges(self) -> pd.DataFrame | None:
        """A row for each edge: `source`, `target`, `weight` and what else the method knows of it."""
        return self._frame("edges")

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """A row for each node, by name: its community, its centralities and its place in the figure."""
        frame = self._frame("nodes")
        return pd.DataFrame() if frame is None else frame.set_index("node")

    @cached_property
    def group_edges(self) -> pd.DataFrame | None:
        """The edges of each group or file, with its name under `group`. `edges` are then the common ones."""
        return self._frame("group_edges")

    @cached_property
    def features(self) -> pd.DataFrame | None:
        """A row for each subject and a column for each pair, of partial correlations."""
        frame = self._frame("features")
        return None if frame is None else frame.set_index("subject")

    @cached_property
    def overall(self) -> dict[str, Any] | None:
        """The tests of the whole network by `differ`: `structure_p` and `strength_p`, among others."""
        return self.to_dict().get("overall")

    @cached_property
    def tests(self) -> pd.DataFrame | None:
        """A row for each pair that `infer` or `differ` tested."""
        return self._frame("tests")

    @cached_property
    def enrichment(self) -> pd.DataFrame | None:
        """A row for each community and set that `enrich` tested."""
        return self._frame("enrichment")

    @cached_property
    def scores(self) -> pd.DataFrame | None:
        """A row for each observation that `fit` used, and a column for each community."""
        frame = self._frame("scores")
        return None if frame is None else frame.set_index("row")

    @cached_property
    def hubs(self) -> pd.DataFrame | None:
        """The variables that follow each community's score most closely."""
        return self._frame("hubs")

    @cached_property
    def traits(self) -> pd.DataFrame | None:
        """A row for each community and trait that `fit` tested."""
        return self._frame("traits")

    @cached_property
    def communities(self) -> "pd.Series[int] | None":
        """Each variable's community, numbered from 0."""
        labels = self._document.communities
        return (
            None
            if labels is None
            else pd.Series(labels, pd.Index(self.variables, name="variable"), name="community")
        )

    @cached_property
    def stability(self) -> dict[str, Any] | None:
        """What `bootstrap` and `case_drop` found, such as the CS coefficients in `case_dropping`."""
        return self.to_dict().get("stability")

    @cached_property
    def methods(self) -> dict[str, Any] | None:
        """What was done, in the words of a paper: the `paragraph` and its `references`."""
        return self.to_dict().get("methods")

    @cached_property
    def data(self) -> pd.DataFrame | None:
        """The numbers that `simulate` drew."""
        numbers = self._document.numbers() if self._document.command == "simulate" else None
        return None if numbers is None else pd.DataFrame(unpacked(numbers), columns=self.variables)

    def weights(self, sparse: bool = False) -> Any:
        """The edges' weights as a square array in the order of `nodes`, or as a SciPy sparse one."""
        return self._square("weight", [], sparse)

    def precision(self, sparse: bool = False) -> Any:
        """The precision matrix in the order of `nodes`, as an array or a SciPy sparse one."""
        if not self._document.diagonal:
            raise ValueError(f"{self._document.command} estimates no precision matrix; fit and infer do")
        return self._square("precision", self._document.diagonal, sparse)

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        fields: dict[str, Any] = json.loads(self._document.json())
        return fields

    def to_networkx(self) -> Any:
        """A `networkx.Graph`, with the columns of `nodes` and `edges` as attributes."""
        import networkx

        graph = networkx.Graph()
        graph.add_nodes_from(self.nodes.to_dict("index").items())
        for edge in [] if self.edges is None else self.edges.to_dict("records"):
            graph.add_edges_from([(edge.pop("source"), edge.pop("target"), edge)])
        return graph

    def store(self, adata: Any, key: str = "covgraph") -> None:
        """Put a result about an AnnData's variables into it, as scanpy does for cells.

        The communities go to `var[key]`, the weights to `varp[key + "_connectivities"]`, and the settings and
        warnings to `uns[key]`. A variable that was not analysed has no community and no edge.
        """
        from scipy.sparse import csr_matrix

        places = adata.var_names.get_indexer(self.variables) if adata.var_names.is_unique else np.array([-1])
        if (places < 0).any():
            raise ValueError("the AnnData must have each of the result's variables, under a name of its own")
        if self.communities is not None:
            labels = self.communities.astype(str).reindex(adata.var_names)
            adata.var[key] = pd.Categorical(
                labels, categories=[str(k) for k in range(self.communities.max() + 1)]
            )
        if self.edges is not None and self._document.nodes == self.variables:
            weights = self.weights(sparse=True).tocoo()
            entries = (weights.data, (places[weights.row], places[weights.col]))
            adata.varp[f"{key}_connectivities"] = csr_matrix(entries, shape=(adata.n_vars, adata.n_vars))
        fields = self.to_dict()
        adata.uns[key] = {
            "connectivities_key": f"{key}_connectivities",
            "params": {name: fields[name] for name in ("command", "method", "version")} | fields["settings"],
            "warnings": [message for _, message in self.warnings],
        }

    def save(self, folder: FilePath, formats: Texts | None = None) -> None:
        """Write the files of the command's `--out`, or only some of json, csv, graphml, html and svg."""
        self._document.save(os.path.expanduser(folder), words(formats), None)

    def __repr__(self) -> str:
        return self._summary + "".join(f"\nwarning: {message}" for _, message in self.warnings)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>{self._document.figure() or ''}"

    def __getstate__(self) -> dict[str, Any]:
        numbers = self._document.numbers()
        matrix: Matrix | None = None if numbers is None else unpacked(numbers)
        return {
            "json": self._document.json(),
            "numbers": matrix,
            "summary": self._summary,
            "warnings": self.warnings,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._document = _native.Document(state["json"], state["numbers"])
        self._summary, self.warnings = state["summary"], state["warnings"]

    def _columns(self, name: str) -> dict[str, Any] | None:
        """Nodes are given by their places."""
        columns = self._document.frame(name)
        if columns is None:
            return None
        return {
            heading: values if kind == "list" else np.frombuffer(values, "int64" if kind == "nodes" else kind)
            for heading, kind, values in columns
        }

    def _frame(self, name: str) -> pd.DataFrame | None:
        columns = self._columns(name)
        if columns is None:
            return None
        names = np.array(self._document.nodes, dtype=object)
        return pd.DataFrame(
            columns | {end: names[columns[end]] for end in ("source", "target") if end in columns}
        )

    def _square(self, column: str, diagonal: list[float], sparse: bool) -> Any:
        edges = self._columns("edges")
        if edges is None:
            raise ValueError(f"{self._document.command} estimates no graph; fit, infer and associations do")
        p, own = len(self._document.nodes), np.arange(len(diagonal))
        values = np.concatenate([edges[column], edges[column], diagonal])
        rows = np.concatenate([edges["source"], edges["target"], own])
        columns = np.concatenate([edges["target"], edges["source"], own])
        if sparse:
            from scipy.sparse import csr_array

            return csr_array((values, (rows, columns)), shape=(p, p))
        dense = np.zeros((p, p))
        dense[rows, columns] = values
        return dense
