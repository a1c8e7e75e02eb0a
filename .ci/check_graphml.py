"""Checks that NetworkX reads covgraph's GraphML back to the graph of its result.json.

Usage: check_graphml.py COVGRAPH
"""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import networkx
import numpy as np

NAMES = [
    "<script>alert(1)</script>",
    "R&D",
    'say "so"',
    "it's",
    "two\nlines",
    "=1+1",
    "Größe",
    "海马",
    "]]>",
    "&amp;",
    "a,b",
    "plain",
]
COMMANDS = [["fit"], ["fit", "--method", "glasso", "--lambda", "0.1"], ["infer"], ["associations"]]


def write_table(path: Path) -> None:
    """Three blocks of four variables, each block sharing a factor."""
    random = np.random.default_rng(0)
    table = np.repeat(random.normal(size=(400, 3)), 4, axis=1) + random.normal(size=(400, len(NAMES)))
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([NAMES, *table.tolist()])


def check(out: Path) -> None:
    result = json.loads((out / "result.json").read_text(encoding="utf-8"))
    graph = networkx.read_graphml(out / "graph.graphml")

    assert not graph.is_directed() and not graph.is_multigraph()
    assert list(graph.nodes) == result["nodes"] == NAMES, list(graph.nodes)
    if "communities" in result:
        assert [community for _, community in graph.nodes(data="community")] == result["communities"]

    written = {frozenset((NAMES[edge["a"]], NAMES[edge["b"]])): edge["weight"] for edge in result["edges"]}
    read = {frozenset((a, b)): weight for a, b, weight in graph.edges(data="weight")}
    assert written, "the result has no edges to compare"
    assert read == written, (read, written)


def main(covgraph: str) -> None:
    for command in COMMANDS:
        with tempfile.TemporaryDirectory() as folder:
            table, out = Path(folder, "table.csv"), Path(folder, "out")
            write_table(table)
            subprocess.run([covgraph, *command, table, "--out", out, "--quiet"], check=True)
            check(out)
        print(f"NetworkX reads back the graph of `covgraph {' '.join(command)}`")


if __name__ == "__main__":
    main(sys.argv[1])
