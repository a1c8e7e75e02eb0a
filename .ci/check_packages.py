"""Checks what `cargo package` made: each crate has its licences and sources, and each library works alone.

For a library, a new program that depends on it and nothing else runs the examples of its front page.

Usage: check_packages.py FOLDER_OF_PACKAGES
"""

import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMAND_LINE_CRATES = {"askama", "clap", "indicatif"}
FILE_CRATES = {"calamine", "covgraph-table-io", "csv", "flate2", "npyz", "tempfile"}


def check_licences(packages: Path) -> None:
    archives = sorted(packages.glob("*.crate"))
    assert len(archives) == len(list(ROOT.glob("crates/*/Cargo.toml"))), archives
    for path in archives:
        with tarfile.open(path) as archive:
            for name in ["LICENSE-APACHE", "LICENSE-MIT"]:
                licence = archive.extractfile(f"{path.stem}/{name}")
                assert licence and licence.read() == (ROOT / name).read_bytes(), f"{name} in {path.name}"


def check_sources(packages: Path) -> None:
    """The command needs every library, so one check of it does the work of verifying each package."""
    with tempfile.TemporaryDirectory() as folder:
        for path in packages.glob("*.crate"):
            with tarfile.open(path) as archive:
                archive.extractall(folder)
        crates = {crate.name.rpartition("-")[0]: crate for crate in Path(folder).iterdir()}
        command = crates.pop("covgraph")
        patches = [f"--config=patch.crates-io.{name}.path='{crate}'" for name, crate in crates.items()]
        subprocess.run(["cargo", "check", "--quiet", *patches], cwd=command, check=True)


def program_of_examples(library: Path) -> str:
    """The running examples of a front page as one program, wrapped as rustdoc wraps each."""
    lines = library.read_text(encoding="utf-8").splitlines()
    page = "\n".join(line[4:] for line in lines if line.startswith("//!"))
    blocks = re.findall(r"^```(\S*)\n(.*?)^```", page, flags=re.MULTILINE | re.DOTALL)
    examples = [re.sub(r"(?m)^\s*#( |$)", "", code) for kind, code in blocks if kind in ("", "rust")]
    assert examples, f"{library} has no example on its front page"
    calls = [
        f"(|| {{\n{code}}})()" + (".unwrap();\n" if code.rstrip().endswith("(())") else ";\n")
        for code in examples
    ]
    return f"fn main() {{\n{''.join(calls)}}}\n"


def check_alone(crate: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder)
        (project / "Cargo.toml").write_text(
            '[package]\nname = "alone"\nversion = "0.0.0"\nedition = "2024"\n'
            f"[dependencies]\ncovgraph-{crate.name} = {{ path = '{crate}' }}\n"
        )
        (project / "src").mkdir()
        (project / "src/main.rs").write_text(program_of_examples(crate / "src/lib.rs"), encoding="utf-8")
        # The same versions each time, so that the builds are reused.
        shutil.copy(ROOT / "Cargo.lock", project)
        subprocess.run(["cargo", "run", "--quiet"], cwd=project, check=True)
        tree = subprocess.check_output(
            ["cargo", "tree", "--edges=normal", "--prefix=none"], cwd=project, text=True
        )

    unwanted = COMMAND_LINE_CRATES - ({"askama"} if crate.name in ("report", "call") else set())
    if crate.name not in ("table-io", "analysis", "report", "call"):
        unwanted |= FILE_CRATES
    pulled_in = unwanted & {line.split()[0] for line in tree.splitlines()}
    assert not pulled_in, f"{crate.name} pulls in {sorted(pulled_in)}"
    print(f"{crate.name} works alone")


def main(packages: Path) -> None:
    check_licences(packages)
    check_sources(packages)
    for library in sorted(ROOT.glob("crates/*/src/lib.rs")):
        if library.parent.parent.name != "covgraph":
            check_alone(library.parent.parent)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
