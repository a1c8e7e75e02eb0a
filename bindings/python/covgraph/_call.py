"""From a function's arguments to a result."""

import json
import math
import os
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from . import _native
from ._progress import progress
from ._result import Result
from ._tables import FilePath, Lists, Plain, Texts, of_lists, of_tables, with_annotations, words

TABLES = {"data": "input", "confounds": "confounds", "design": "design", "traits": "traits"}
LISTS = {"clusters", "bridge_groups", "node_groups", "edges", "labels", "sets", "first", "second", "result"}
LISTS |= {"node_labels", "layout_from"}


class CovgraphWarning(UserWarning):
    """Something that the user should know about a result. `code` is its code in the result's `warnings`."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


def perform(command: str, arguments: dict[str, Any]) -> Result:
    given = {name: value for name, value in arguments.items() if value is not None}
    out, formats = given.pop("out", None), words(given.pop("formats", None))
    quiet, n_jobs = given.pop("quiet", False), given.pop("n_jobs", None)
    if hasattr(given.get("data"), "obs"):
        named = [word for option in ("subject", "adjust_for", "by") for word in words(given.get(option))]
        given["data"] = with_annotations(given["data"], named)
    if "data" in arguments and "data" not in given:
        raise TypeError("data must be a table or a path, not None")
    tables = [
        each
        for name, slot in TABLES.items()
        if name in given
        for each in of_tables(name, slot, given.pop(name))
    ]
    tables += [(_option(name), _lists(name, given.pop(name))) for name in LISTS & set(given)]
    options = {_option(name): _plain(name, value) for name, value in given.items()}

    call = _native.Call(command, json.dumps(options), tables)
    if out is not None:
        call.check(os.path.expanduser(out), formats)
    with progress(quiet) as show:
        if n_jobs is None:
            document = call.run(show)
        else:
            document = _spread(command, options, tables, n_jobs, show)
    if out is not None:
        document.save(os.path.expanduser(out), formats, command)
    for code, message in [] if quiet or command == "report" else document.warnings():
        warnings.warn(CovgraphWarning(message, code), stacklevel=3)
    return Result(document)


def _option(keyword: str) -> str:
    return keyword.rstrip("_").replace("_", "-")


def _lists(name: str, table: Lists) -> Plain:
    if isinstance(table, Result) and name == "layout_from":
        return {"name": name, "content": table._document.json().encode()}
    if isinstance(table, Result):
        table = table.edges if name == "edges" else table.communities
    return of_lists(name, table)


def _plain(name: str, value: object) -> object:
    """As JSON can hold it."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Iterable):
        return [_plain(name, item) for item in value]
    raise TypeError(f"{name}= must be a number, text or a list of these, not {type(value).__name__}")


def _spread(
    command: str,
    options: dict[str, object],
    tables: list[tuple[str, Plain]],
    n_jobs: int,
    show: Callable[[str], None] | None,
) -> _native.Document:
    import joblib

    document, plan, count = _native.Call(command, json.dumps(options), tables).plan(show)
    if count == 0:
        return document
    # Another machine may not see this one's files, and joblib does not limit covgraph's threads.
    sent = [(slot, _with_content(table)) for slot, table in tables if slot.split("/")[0] in TABLES.values()]
    each = json.dumps({"threads": 1} | options)
    cuts = np.linspace(0, count, min(count, 2 * joblib.effective_n_jobs(n_jobs)) + 1).astype(int).tolist()
    tasks = [
        joblib.delayed(_replicates)(command, each, sent, plan, *cuts[at : at + 2])
        for at in range(len(cuts) - 1)
    ]
    if show:
        show(f"Working in {len(tasks)} parts")
    document.finish(plan, joblib.Parallel(n_jobs)(tasks))
    return document


def _with_content(table: Plain) -> Plain:
    if "path" not in table or "{}" in table["path"]:
        return table
    return {"name": table["path"], "content": Path(table["path"]).read_bytes()}


def _replicates(
    command: str, options: str, tables: list[tuple[str, Plain]], plan: str, start: int, end: int
) -> str:
    return _native.Call(command, options, tables).replicates(plan, start, end)


def load(path: FilePath) -> Result:
    """Read a `result.json`, or the one in a folder that a result was saved to."""
    path = Path(path).expanduser()
    return perform("report", {"result": path / "result.json" if path.is_dir() else path})


def report(
    result: Result | FilePath,
    out: FilePath,
    *,
    node_groups: Lists | None = None,
    node_labels: Lists | None = None,
    layout_from: Result | FilePath | None = None,
    min_weight: float | None = None,
    formats: Texts | None = None,
) -> Result:
    """Make the report and figures of a result, or of a `result.json`, in the folder `out`.

    Parameters
    ----------
    node_groups
        Colour the nodes by these groups: a path, a series or dict by name, a frame or a result.
    node_labels
        Show this wording or full name for each variable: a path, a series or dict by name, or a frame.
    layout_from
        Draw the nodes in the places and colours of this result, or `result.json`.
    min_weight
        Hide edges whose weight is smaller in size than this, in the figures and the GraphML.
    formats
        The kinds of file to write, of json, csv, graphml, html, svg, pdf and png. By default html and svg.
    """
    arguments = dict(locals())
    with TemporaryDirectory() as folder:
        if isinstance(result, Result):
            result.save(folder, formats="json")
            arguments["result"] = Path(folder, "result.json")
        return perform("report", arguments)
