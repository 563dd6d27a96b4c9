"""Sizes and speeds on whole trees, against the zstd command with a trained dictionary."""

import shutil
from pathlib import Path

from harness import Bench, Command, files, remove, run, size
from tables import Row, empty, hcz_size, lead, packed_size, print_table

SMALL_DICTIONARY, LARGE_DICTIONARY = 110 << 10, 1 << 20


def sizes(bench: Bench) -> None:
    caption = (
        "`ratio` and `best` are original size over compressed size on fresh/. The others are "
        "zstd's size over hcz's, with the better of a 110 KiB and a 1 MiB dictionary. "
        "`whole` is train/ with the codebook or dictionary counted, against level 3."
    )
    print_table(bench, caption, sizes_of)


def speeds(bench: Bench) -> None:
    caption = (
        "The time of `zstd -3 -T0 -D` with a 110 KiB dictionary over that of hcz, on train/. "
        "`one-c` and `one-d` are one file of 2,000 bytes, with the codebook's loading."
    )
    print_table(bench, caption, speeds_of)


def train_zstd(tree: Path, dictionary: Path, limit: int) -> float:
    options = ["-qf", "-T0", "--train", "-B131072", f"--maxdict={limit}"]
    return run(["zstd", *options, "-r", tree, "-o", dictionary])


def zstd_sizes(bench: Bench, corpus: Path, limit: int) -> Row:
    dictionary = bench.work / "dictionary"
    train_zstd(corpus / "train", dictionary, limit)

    def packed(part: str, level: str) -> int:
        pack: Command = ["zstd", "-q", level, "-D", dictionary, "-r"]
        return packed_size(bench, corpus / part, ".zst", pack)

    whole = packed("train", "-3") + size(dictionary)
    return {"3": packed("fresh", "-3"), "19": packed("fresh", "-19"), "whole": whole}


def sizes_of(bench: Bench, name: str) -> Row:
    corpus = bench.corpus(name)
    trials = [zstd_sizes(bench, corpus, limit) for limit in (SMALL_DICTIONARY, LARGE_DICTIONARY)]
    zstd = {key: min(trial[key] for trial in trials) for key in trials[0]}
    book = bench.train(name)
    default = hcz_size(bench, corpus / "fresh", book)
    whole = hcz_size(bench, corpus / "train", book) + size(book)
    book.unlink()
    run([bench.hcz, "-b", "--best", "-D", book, "-R", corpus / "train"])
    best, original = hcz_size(bench, corpus / "fresh", book, "--best"), size(corpus / "fresh")
    return {
        "ratio": original / default,
        "best": original / best,
        "vs-3": zstd["3"] / default,
        "vs-19": zstd["19"] / default,
        "best-vs-19": zstd["19"] / best,
        "whole": zstd["whole"] / whole,
    }


def speeds_of(bench: Bench, name: str) -> Row:
    corpus = bench.corpus(name)
    ours, theirs = bench.work / "ours", bench.work / "theirs"
    book, dictionary = bench.work / "book", bench.work / "dictionary"

    def build() -> float:
        book.unlink(missing_ok=True)
        return run([bench.hcz, "-b", "-D", book, "-R", ours])

    def convert(rounds: int, mode: str, *zstd_flags: str) -> float:
        def afresh(command: Command, tree: Path) -> float:
            remove(tree, lambda path: (path.suffix in (".hcz", ".zst")) == (mode == "-c"))
            return run([*command, tree])

        return lead(
            rounds,
            lambda: afresh([bench.hcz, mode, "-D", book, "-R"], ours),
            lambda: afresh(["zstd", "-q", *zstd_flags, "-D", dictionary, "-r"], theirs),
        )

    for tree in ours, theirs:
        shutil.copytree(corpus / "train", tree)
    row = {
        "build": lead(3, build, lambda: train_zstd(theirs, dictionary, SMALL_DICTIONARY)),
        "compress": convert(5, "-c", "-3", "-T0"),
        "decompress": convert(5, "-d", "-d"),
    }
    sample = max(files(corpus / "fresh"), key=size).read_bytes()[:2000]
    for tree in ours, theirs:
        empty(tree)
        (tree / "one.txt").write_bytes(sample)
    return row | {"one-c": convert(21, "-c", "-3", "-T0"), "one-d": convert(21, "-d", "-d")}
