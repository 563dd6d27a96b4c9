"""Running and timing commands, and printing tables."""

import filecmp
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]

# Searches every file, whatever the user's settings and ignore files say.
RIPGREP = ["rg", "--no-config", "-uuu"]


@dataclass(frozen=True)
class Bench:
    """What a part is given."""

    hcz: Path
    corpora: Path
    only: list[str] | None
    scale: float
    work: Path

    def corpus(self, name: str) -> Path:
        if not (self.corpora / name / "train").is_dir():
            sys.exit(f"{self.corpora / name} is missing; lay it out with benches/corpora.py")
        return self.corpora / name

    def scaled(self, size: int) -> int:
        return max(1, int(size * self.scale))

    def train(self, corpus: str) -> Path:
        book = self.work / f"{corpus}.book"
        run([self.hcz, "-b", "-D", book, "-R", self.corpus(corpus) / "train"])
        return book


def run(command: Command, output: Path = Path(os.devnull), worst_status: int = 0) -> float:
    """Run a command that must succeed, and return the seconds that it took."""
    with output.open("wb") as stdout:
        start = time.perf_counter()
        try:
            done = subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=subprocess.PIPE,
                check=False,
            )
        except FileNotFoundError:
            sys.exit(f"{command[0]} is not installed")
        seconds = time.perf_counter() - start
    if not 0 <= done.returncode <= worst_status:
        reason = done.stderr.decode(errors="replace").strip()
        sys.exit(f"{' '.join(map(str, command))} exited with {done.returncode}: {reason}")
    return seconds


def run_search(command: Command, output: Path) -> float:
    """A search that finds nothing exits with 1. It may stop early if its output is /dev/null."""
    return run(command, output, worst_status=1)


def race(rounds: int, *timings: Callable[[], float]) -> list[float]:
    """The median of each timing. They take turns, so that a slow spell hits all alike."""
    laps = [[timing() for timing in timings] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*laps, strict=True)]


def files(tree: Path) -> list[Path]:
    return sorted(path for path in tree.rglob("*") if path.is_file())


def remove(tree: Path, unwanted: Callable[[Path], bool]) -> None:
    for path in filter(unwanted, files(tree)):
        path.unlink()


def size(path: Path) -> int:
    """The bytes in a file, or in all files of a tree."""
    return sum(file.stat().st_size for file in (files(path) if path.is_dir() else [path]))


def megabytes(path: Path) -> str:
    return f"{size(path) / 1e6:,.1f} MB"


def check_same(original: Path, copy: Path) -> None:
    filecmp.clear_cache()
    if not filecmp.cmp(original, copy, shallow=False):
        sys.exit(f"the round trip changed {original}")


def print_heading(caption: str, *columns: str) -> None:
    print(f"{caption}\n")
    print_row(*columns)
    print("|---|" + "---:|" * (len(columns) - 1))


def print_row(*cells: str | float) -> None:
    shown = (cell if isinstance(cell, str) else f"{cell:.2f}" for cell in cells)
    print(f"| {' | '.join(shown)} |", flush=True)
