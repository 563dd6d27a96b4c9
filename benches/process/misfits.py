"""Against gzip, where hcz has no codebook or the wrong one."""

import functools
import gzip
import shutil
import statistics
import sys
from pathlib import Path

from harness import Bench, Command, files, run
from tables import CORPORA, Row, empty, hcz_size, lead, print_table


def alone(bench: Bench) -> None:
    caption = "fresh/ with no codebook: the size and time of `gzip -6` over those of `hcz -T 1 -c`."
    print_table(bench, caption, alone_on)


def drift(bench: Bench) -> None:
    if len(set(bench.only or CORPORA)) < 2:
        sys.exit("drift needs two corpora or more; name another in --only")
    caption = (
        "The codebook of each corpus on fresh/ of all the others: "
        "the size of `gzip -6` over that of hcz, at worst and as a geometric mean."
    )
    print_table(bench, caption, drift_from)


@functools.cache
def gzip_size(tree: Path) -> int:
    """Without the file names that the gzip command would store."""
    return sum(len(gzip.compress(path.read_bytes(), 6)) for path in files(tree))


def alone_on(bench: Bench, name: str) -> Row:
    fresh, copy = bench.corpus(name) / "fresh", bench.work / "copy"

    def on_a_copy(command: Command) -> float:
        empty(copy)
        shutil.copytree(fresh, copy, dirs_exist_ok=True)
        return run([*command, copy])

    return {
        "size": gzip_size(fresh) / hcz_size(bench, fresh, None),
        "speed": lead(
            3,
            lambda: on_a_copy([bench.hcz, "-T", "1", "-c", "-R"]),
            lambda: on_a_copy(["gzip", "-k", "-r"]),
        ),
    }


def drift_from(bench: Bench, name: str) -> Row:
    book = bench.train(name)
    others = (bench.corpus(other) / "fresh" for other in bench.only or CORPORA if other != name)
    leads = [gzip_size(tree) / hcz_size(bench, tree, book) for tree in others]
    return {"worst": min(leads), "mean": statistics.geometric_mean(leads)}
