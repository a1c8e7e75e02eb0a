"""Python's tables in the few plain forms that the native module takes. They pickle, for workers."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

FilePath: TypeAlias = str | os.PathLike[str]
# Polars, SciPy, AnnData and NetworkX need not be installed, so their types cannot be named.
Table: TypeAlias = Any
Lists: TypeAlias = Any
Texts: TypeAlias = str | float | Iterable[str | float]
Plain: TypeAlias = dict[str, Any]
Matrix: TypeAlias = NDArray[np.float64]


def as_floats(values: Any) -> Matrix:
    return np.require(values, dtype=np.float64, requirements="A")


def unpacked(packed: tuple[bytearray, int]) -> Matrix:
    values, rows = packed
    return np.frombuffer(values).reshape((rows, -1), order="F")


def words(texts: Texts | None) -> list[str]:
    if texts is None:
        return []
    return str(texts).split(",") if isinstance(texts, str | int | float) else [str(word) for word in texts]


def of_path(path: FilePath) -> Plain:
    return {"path": os.path.expanduser(path)}


def with_annotations(adata: Table, names: list[str]) -> Table:
    """An AnnData's numbers, beside those columns of `obs` that options name."""
    return adata.to_df().assign(**{name: adata.obs[name].array for name in names if name in adata.obs})


def of_tables(name: str, slot: str, tables: Table) -> list[tuple[str, Plain]]:
    """One table, or one for each subject: in a list, a dict by name, or along an array's first axis."""
    if isinstance(tables, Iterator) or getattr(tables, "ndim", 0) == 3:
        tables = list(tables)
    if isinstance(tables, Mapping) and tables and all(map(_is_table, tables.values())):
        return [(f"{slot}/{_text(key)}", of_table(name, table)) for key, table in tables.items()]
    if isinstance(tables, list | tuple) and tables and all(map(_is_table, tables)):
        return [(slot, of_table(name, table)) for table in tables]
    return [(slot, of_table(name, tables))]


def _is_table(value: object) -> bool:
    return isinstance(value, str | os.PathLike) or len(getattr(value, "shape", ())) == 2


def of_table(name: str, table: Table) -> Plain:
    """Observations, a matrix or confounds."""
    if isinstance(table, str | os.PathLike):
        return of_path(table)
    if hasattr(table, "var_names"):
        table = table.to_df()
    if isinstance(table, pd.Series):
        table = table.to_frame()
    if isinstance(table, Mapping) or (isinstance(table, np.ndarray) and table.dtype.names):
        table = pd.DataFrame(table)
    if isinstance(table, pd.DataFrame):
        names = [] if isinstance(table.index, pd.RangeIndex) else [("", _texts(table.index))]
        return {"columns": names + [(_text(label), _of_pandas(column)) for label, column in table.items()]}
    if hasattr(table, "get_columns"):
        return {"columns": [(column.name, _of_polars(column)) for column in table.get_columns()]}
    return _of_array(name, table.toarray() if hasattr(table, "toarray") else table)


def _of_array(name: str, table: Any) -> Plain:
    array = np.ma.asarray(table)
    if array.ndim == 0 or array.dtype.kind in "cmM":
        found = type(table).__name__ if array.ndim == 0 else array.dtype
        raise TypeError(f"{name} must be a table of real numbers or a path, not {found}")
    if array.ndim == 1 and name != "data":
        array = array[:, None]
    if array.ndim != 2:
        raise ValueError(f"{name} must have rows and columns, but its shape is {array.shape}")
    if array.dtype.kind in "biuf":
        return {"values": as_floats(np.ma.filled(array.astype(np.float64, copy=False), np.nan))}
    return {"columns": [(f"V{at}", _texts(column)) for at, column in enumerate(array.T.tolist(), 1)]}


def _of_pandas(column: "pd.Series[Any]") -> Any:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _texts(column.cat.categories), column.cat.codes.tolist(), bool(column.cat.ordered)
    if column.dtype.kind == "c":
        raise TypeError(f"column '{column.name}' holds complex numbers; give their sizes or their real parts")
    if column.dtype.kind in "biuf":
        return as_floats(column.to_numpy(dtype=np.float64, na_value=np.nan))
    return _texts(column)


def _of_polars(column: Any) -> Any:
    kind = str(column.dtype.base_type())
    if kind == "Enum":
        return column.dtype.categories.to_list(), column.to_physical().cast(int).fill_null(-1).to_list(), True
    if column.dtype.is_numeric() or kind == "Boolean":
        return as_floats(column.cast(float).to_numpy())
    if kind == "Categorical":
        return _of_pandas(pd.Series(column.to_list(), dtype="category"))
    return _texts(column.to_list())


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_text, value))
    is_missing = (
        value is None or value is pd.NA or value is pd.NaT or (isinstance(value, float) and np.isnan(value))
    )
    return "" if is_missing else str(value)


def _texts(values: Iterable[object]) -> list[str]:
    return [_text(value) for value in values]


def of_lists(name: str, table: Lists) -> Plain:
    """Labels, sets or edges."""
    if isinstance(table, str | os.PathLike):
        return of_path(table)
    if hasattr(table, "is_multigraph"):
        table = [(a, b, 1 if weight is None else weight) for a, b, weight in table.edges(data="weight")]
    if hasattr(table, "get_columns"):
        table = pd.DataFrame(table.to_dict(as_series=False))
    if isinstance(table, pd.Series | Mapping):
        table = [pair for key, value in table.items() for pair in _pairs(key, value)]
    if not isinstance(table, Iterable):
        raise TypeError(f"{name} must be a path, a frame, a dict or a list, not {type(table).__name__}")
    frame = table if isinstance(table, pd.DataFrame) else pd.DataFrame(list(table))
    headings = ["source", "target", "weight"] if name == "edges" else ["variable", "group"][-frame.shape[1] :]
    if name != "edges" or not {"source", "target"} <= set(frame.columns):
        frame = frame.iloc[:, : len(headings)].set_axis(headings[: frame.shape[1]], axis=1)
    return {"lists": [_texts([heading, *column]) for heading, column in frame.items()]}


def _pairs(key: object, value: object) -> list[tuple[object, object]]:
    """A variable with its group, or a group with its members."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [(member, key) for member in value]
    return [(key, value)]
