"""What the parts that give one row for each corpus share."""

import math
import shutil
import statistics
from collections.abc import Callable
from pathlib import Path

from harness import Bench, Command, check_same, files, print_heading, print_row, remove, run, size

CORPORA = ["docs", "code", "json", "tiny", "chinese", "big", "logs", "places", "edict"]

Row = dict[str, float]


def print_table(bench: Bench, caption: str, measure: Callable[[Bench, str], Row]) -> None:
    """A figure that a corpus lacks is left blank, and out of the mean."""
    rows: list[Row] = []
    for name in bench.only or CORPORA:
        rows.append(measure(bench, name))
        empty(bench.work)
        if len(rows) == 1:
            print_heading(caption, "corpus", *rows[0])
        print_row(name, *("" if math.isnan(figure) else figure for figure in rows[-1].values()))
    columns = ([row[key] for row in rows if not math.isnan(row[key])] for key in rows[0])
    print_row("geometric mean", *map(mean, columns))


def mean(figures: list[float]) -> float | str:
    return statistics.geometric_mean(figures) if figures and min(figures) > 0 else ""


def empty(folder: Path) -> None:
    if folder.exists():
        shutil.rmtree(folder)
    folder.mkdir()


def lead(rounds: int, hcz: Callable[[], float], peer: Callable[[], float]) -> float:
    """The median over the rounds of the peer's time over hcz's."""
    return statistics.median(peer() / hcz() for _ in range(rounds))


def packed_size(
    bench: Bench, source: Path, suffix: str, pack: Command, unpack: Command = ()
) -> int:
    """The bytes that `pack` makes of a tree. With `unpack`, the round trip is checked."""
    tree = bench.work / "tree"
    shutil.copytree(source, tree)
    run([*pack, tree])
    remove(tree, lambda path: path.suffix != suffix)
    total = size(tree)
    if unpack:
        run([*unpack, tree])
        for original in files(source):
            check_same(original, tree / original.relative_to(source))
    shutil.rmtree(tree)
    return total


def hcz_size(bench: Bench, source: Path, book: Path | None, *flags: str) -> int:
    """The bytes that `hcz -c` makes of a tree, after a checked round trip."""
    command: Command = [bench.hcz, "-R", "-D", book] if book else [bench.hcz, "-R"]
    return packed_size(bench, source, ".hcz", [*command, "-c", *flags], [*command, "-d"])
