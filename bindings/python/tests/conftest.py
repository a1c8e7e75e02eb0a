import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import covgraph


@pytest.fixture
def blocks():
    return covgraph.simulate("g-block", k=3, size=4, n=200, seed=2).data


@pytest.fixture
def real_data():
    return Path(os.environ["COVGRAPH_DATA"])


@pytest.fixture
def command(tmp_path):
    """The JSON of the command that comes with the package."""

    def run(*words):
        call = [sys.executable, "-m", "covgraph", *map(str, words), "--json"]
        return json.loads(subprocess.run(call, check=True, capture_output=True, cwd=tmp_path).stdout)

    return run
