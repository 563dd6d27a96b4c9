"""Benchmarks of the Python package. Each part prints Markdown tables."""

import argparse
import importlib
import sys
import tempfile
from pathlib import Path

# The timing and the tables are those of the benchmarks of whole processes.
sys.path.append(str(Path(__file__).resolve().parents[1] / "process"))

parser = argparse.ArgumentParser(prog="benches/python", description=__doc__)
parser.add_argument("part", choices=["records", "lines", "cluster"])
parser.add_argument("corpora", nargs="+", type=Path, metavar="CORPUS", help="has train/ and fresh/")
options = parser.parse_args()
for corpus in options.corpora:
    if not ((corpus / "train").is_dir() and (corpus / "fresh").is_dir()):
        parser.error(f"{corpus} needs a train/ and a fresh/")
with tempfile.TemporaryDirectory() as work:
    importlib.import_module(options.part).main(options.corpora, Path(work))
