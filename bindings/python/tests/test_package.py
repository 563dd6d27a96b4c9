"""The package as a whole: its manual, its metadata, and the files that it shares with `hcz`."""

import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import hcz
from samples import ROOT, TEXT, TREE, examples


def test_the_manuals_examples_run():
    shutil.copytree(ROOT / "testdata/texts", "texts")
    exec(examples(on_spark=False), {})
    assert Path("texts.hcp").exists()


def test_the_manual_and_the_docstrings_cover_the_package():
    manual = (ROOT / "docs/python.md").read_text()
    for name in set(hcz.__all__) - {"__version__"}:
        assert re.search(rf"\b{name}\b", manual), name
        assert inspect.getdoc(getattr(hcz, name)), name


def test_the_two_projects_are_alike_and_have_the_version_of_the_crate():
    tomllib = pytest.importorskip("tomllib")
    top, own, crate = (
        tomllib.loads((ROOT / name).read_text())
        for name in ("pyproject.toml", "bindings/python/pyproject.toml", "Cargo.toml")
    )
    assert (top["project"], top["build-system"]) == (own["project"], own["build-system"])
    assert hcz.__version__ == crate["package"]["version"]


def test_importing_loads_no_extra():
    code = "import hcz, sys; print(*{'fsspec', 'pyarrow', 'pyspark'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]) == b"\n"


def test_the_command_reads_what_python_wrote(command, book, pack_path):
    book.save("book")
    with hcz.open("x.hcz", "w", book) as file:
        file.write(TEXT)
    assert command("-d", "x.hcz", "-D", "book", "--stdout") == TEXT
    command("-d", pack_path, "--output-dir", "out")
    assert {name: Path("out", name).read_bytes() for name in TREE} == TREE


def test_python_reads_what_the_command_wrote(command):
    Path("x").write_bytes(TEXT)
    command("-b", "-c", "x", "-D", "book")
    assert hcz.decompress(Path("x.hcz").read_bytes(), hcz.Codebook.load("book")) == TEXT
    command("--pack", "x", "-o", "x.hcp")
    assert hcz.Pack("x.hcp").read("x") == TEXT
