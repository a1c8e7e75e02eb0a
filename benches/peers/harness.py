"""What the peers' Python scripts share: the request, matrices, timing and the reply.

`cargo xtask bench-peers` runs `python SCRIPT REQUEST REPLY`, with the paths of two JSON files.
"""

import json
import platform
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_info

Result = TypeVar("Result")


def request() -> dict[str, Any]:
    """The object that the topic passed to `Program::python`."""
    fields: dict[str, Any] = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    return fields


def read_matrix(path: str) -> NDArray[np.float64]:
    """A matrix from `Bench::matrix_file`, in C order, as a NumPy user would hold it."""
    return np.ascontiguousarray(np.load(path), dtype=np.float64)


def best_time(work: Callable[[], Result], runs: int = 5) -> tuple[float, Result]:
    """The best seconds of `work` and its result, by the rule in docs/development.md."""
    times: list[float] = []
    while True:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
        if runs == 1 or sum(times) >= (0.2 if len(times) >= runs else 1.0):
            return min(times), result
        del result


def reply(packages: list[str], others: dict[str, str] | None = None, /, **fields: object) -> None:
    """Answers with `seconds` and any other fields, or with `failed="why"`. Arrays become lists.

    `others` has the versions of programs that are not Python packages.
    """
    versions = {name: version(name) for name in ["numpy", *packages]} | (others or {})
    versions["Python"] = platform.python_version()
    for library in threadpool_info():
        if library["internal_api"] == "openblas":
            versions[f"OpenBLAS ({library['architecture']} kernels)"] = str(library["version"])
    text = json.dumps({**fields, "versions": versions}, allow_nan=False, default=lambda array: array.tolist())
    Path(sys.argv[2]).write_text(text, encoding="utf-8")
