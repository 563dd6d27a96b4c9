import os
import subprocess
from pathlib import Path

import pytest

import hcz
from samples import ROOT, TREE, log_lines


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def book():
    return hcz.train(log_lines(3000, seed=1))


@pytest.fixture
def pack_path(book):
    with hcz.PackWriter("x.hcp", index=True, block_size=1024, codebook=book) as out:
        for name, data in TREE.items():
            out.add(name, data)
    return Path("x.hcp")


@pytest.fixture
def pack(pack_path):
    with hcz.Pack(pack_path) as opened:
        yield opened


@pytest.fixture(scope="session")
def command():
    """Runs the `hcz` program, and gives its output."""
    program = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"), "debug/hcz")
    if not program.exists():
        pytest.skip(f"needs {program}, from cargo build")
    return lambda *words: subprocess.check_output([program, *words], stdin=subprocess.DEVNULL)
