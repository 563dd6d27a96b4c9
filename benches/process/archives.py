"""Packs against other archives, and their index against ripgrep."""

import contextlib
import math
import random
import re
import shutil
import statistics
import sys
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from harness import RIPGREP, Bench, Command, files, run, run_search, size
from tables import Row, empty, lead, print_table

# Above this many bytes, a tree is written once and never with `--best` or `zstd -19`.
LARGE_TREE = 200 * 10**6

# Matches in much of any English text or code, so the whole pack must be searched.
COMMON_PATTERN = "ion.[a-c]"


def packs(bench: Bench) -> None:
    caption = (
        "A whole corpus in one pack; each figure is the peer's cost over hcz's. `size` and `write` "
        "are against SquashFS with zstd, `best` against `tar` with `zstd -19 --long`, `extract` "
        "against `tar` with `zstd -3`, `member` against `unzip -p`, and `search` against ripgrep "
        "on the plain tree."
    )
    print_table(bench, caption, pack_of)


def needles(bench: Bench) -> None:
    caption = (
        "The time of ripgrep on the plain tree over that of `hcz -g` on a pack with `--index`, "
        "for rare words and for patterns made of them, and the index as a percentage of the text."
    )
    print_table(bench, caption, needles_in)


def whole_tree(bench: Bench, name: str) -> Path:
    """train/ and fresh/ joined again. A corpus that was never split is used where it lies."""
    folder = bench.corpora / name
    if folder.is_dir() and not (folder / "train").is_dir():
        return folder.resolve()
    for part in "train", "fresh":
        shutil.copytree(bench.corpus(name) / part, bench.work / name, dirs_exist_ok=True)
    return bench.work / name


def search_lead(bench: Bench, rounds: int, hcz: Command, peer: Command) -> float:
    output = bench.work / "output"
    return lead(rounds, partial(run_search, hcz, output), partial(run_search, peer, output))


def write_tar(bench: Bench, tree: Path, level: str) -> Path:
    tar = bench.work / "solid.tar.zst"
    run(["tar", "--sort=name", "-I", f"zstd -T0 {level}", "-cf", tar, "-C", tree.parent, tree.name])
    return tar


def pack_of(bench: Bench, name: str) -> Row:
    tree = whole_tree(bench, name)
    pack, image = bench.work / "default.hcp", bench.work / "image.squashfs"
    is_large = size(tree) > LARGE_TREE

    def write_pack() -> float:
        pack.unlink(missing_ok=True)
        return run([bench.hcz, "--pack", tree, "-o", pack])

    squash = ["-comp", "zstd", "-tailends", "-nopad", "-noappend", "-quiet"]
    write = lead(
        1 if is_large else 3, write_pack, lambda: run(["mksquashfs", tree, image, *squash])
    )
    count: Command = [bench.hcz, "-g", COMMON_PATTERN, "--count", pack]
    return {
        "size": size(image) / size(pack),
        "best": math.nan if is_large else best_size_lead(bench, tree),
        "write": write,
        "extract": extraction_lead(bench, tree, pack),
        "member": member_lead(bench, tree, pack),
        "search": search_lead(bench, 7, count, [*RIPGREP, "-c", COMMON_PATTERN, tree]),
    }


def best_size_lead(bench: Bench, tree: Path) -> float:
    pack = bench.work / "best.hcp"
    run([bench.hcz, "--pack", "--best", tree, "-o", pack])
    return size(write_tar(bench, tree, "-19 --long")) / size(pack)


def extraction_lead(bench: Bench, tree: Path, pack: Path) -> float:
    tar, out = write_tar(bench, tree, "-3"), bench.work / "extracted"

    def extract(command: Command) -> float:
        empty(out)
        return run([*command, out])

    ours: Command = [bench.hcz, "-d", pack, "--output-dir"]
    extract(ours)
    run(["diff", "-r", "--no-dereference", tree, out / tree.name])
    theirs: Command = ["tar", "-I", "zstd", "-xf", tar, "-C"]
    figure = lead(3, partial(extract, ours), partial(extract, theirs))
    shutil.rmtree(out)
    return figure


def member_lead(bench: Bench, tree: Path, pack: Path) -> float:
    """On the file of median size."""
    archive = bench.work / "members.zip"
    with contextlib.chdir(tree.parent):
        run(["zip", "-qry", archive, tree.name])
    by_size = sorted(files(tree), key=size)
    member = by_size[len(by_size) // 2].relative_to(tree.parent)
    ours: Command = [bench.hcz, "-d", pack, "--member", member, "--stdout"]
    theirs: Command = ["unzip", "-p", archive, member]
    check_same_lines(bench, ours, theirs)
    return lead(21, partial(run, ours), partial(run, theirs))


def sorted_lines(bench: Bench, command: Command) -> list[bytes]:
    output = bench.work / "output"
    run(command, output)
    return sorted(output.read_bytes().splitlines())


def check_same_lines(bench: Bench, hcz: Command, peer: Command) -> None:
    if sorted_lines(bench, hcz) != sorted_lines(bench, peer):
        sys.exit(f"{' '.join(map(str, hcz))} prints other lines than {peer[0]}")


def rare_words(bench: Bench, tree: Path) -> Iterator[str]:
    """One long word from each of up to 200 random files, if at most 5 files hold it."""
    generator, paths = random.Random(tree.name), files(tree)
    for path in generator.sample(paths, min(200, len(paths))):
        if words := re.findall(rb"[A-Za-z_]{10,24}", path.read_bytes()):
            word = generator.choice(words).decode()
            if len(sorted_lines(bench, [*RIPGREP, "-l", word, tree])) <= 5:
                yield word


def needles_in(bench: Bench, name: str) -> Row:
    tree = whole_tree(bench, name)
    plain, indexed = bench.work / "plain.hcp", bench.work / "indexed.hcp"
    run([bench.hcz, "--pack", tree, "-o", plain])
    run([bench.hcz, "--pack", "--index", tree, "-o", indexed])

    def median_lead(patterns: list[str]) -> float:
        leads = []
        for pattern in patterns:
            ours: Command = [bench.hcz, "-g", pattern, "--no-filename", indexed]
            theirs: Command = [*RIPGREP, "--no-filename", pattern, tree]
            check_same_lines(bench, ours, theirs)
            leads.append(search_lead(bench, 3, ours, theirs))
        return statistics.median(leads) if leads else math.nan

    words = list(islice(rare_words(bench, tree), 9))
    # Case folding, a gap and an alternative: each is a further step for the index.
    pairs = zip(words, reversed(words), strict=True)
    patterns = [f"(?i){word[:7]}.*{word[7:]}|{other}" for word, other in pairs]
    return {
        "word": median_lead(words),
        "pattern": median_lead(patterns),
        "index-%": 100 * (size(indexed) - size(plain)) / size(tree),
    }
