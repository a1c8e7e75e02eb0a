"""Checks that an installed package fits a table, with a function and with its command.

Usage: check_installed.py TABLE
"""

import json
import subprocess
import sys
from pathlib import Path

import covgraph

result = covgraph.fit(sys.argv[1], quiet=True)
call = [str(Path(sys.executable).with_name("covgraph")), "fit", sys.argv[1], "--json", "--quiet"]
assert result.edges is not None and len(result.edges) > 0
assert result.to_dict() == json.loads(subprocess.check_output(call))
print(f"{covgraph.__file__} finds {len(result.edges)} edges")
