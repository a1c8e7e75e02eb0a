#!/usr/bin/env bash
# Installs the programs that `cargo xtask bench-peers` runs, on Debian or Ubuntu.
#
#   $COVGRAPH_PEERS/python   a virtual environment with peers/requirements.txt
#   $COVGRAPH_PEERS/r        conda-forge's R with glassoFast, which Debian does not package
#   the system's R           glasso, huge, lavaan, qgraph and WGCNA
#
# COVGRAPH_PEERS defaults to target/peers. A second run installs only what is missing.
set -euo pipefail

benches=$(cd "$(dirname "$0")" && pwd)
peers=${COVGRAPH_PEERS:-${CARGO_TARGET_DIR:-$benches/../target}/peers}
# shellcheck source=.ci/install.sh
source "$benches/../.ci/install.sh"

if ! command -v micromamba >/dev/null; then
    echo "install-peers: glassoFast comes from conda-forge; install micromamba and run this again" >&2
    exit 1
fi

# Without OpenBLAS, Debian's R falls back on the reference BLAS, which would flatter covgraph.
debian_packages time libopenblas0-pthread r-base-dev r-cran-glasso r-cran-huge r-cran-jsonlite r-cran-lavaan r-cran-qgraph \
    r-cran-wgcna

python_environment "$peers/python" "$benches/peers/requirements.txt"

if [ ! -d "$peers/r/lib/R/library/glassoFast" ] || [ ! -d "$peers/r/lib/R/library/jsonlite" ]; then
    if [ -d "$peers/r/conda-meta" ]; then action=install; else action=create; fi
    micromamba "$action" --yes --quiet --prefix "$peers/r" --channel conda-forge r-glassofast r-jsonlite
fi

echo "The peers are in $(cd "$peers" && pwd)"
