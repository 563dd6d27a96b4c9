"""Random lines from a pack, against random records from a Bagz file."""

import random
import sys
from collections.abc import Sequence
from pathlib import Path

import bagz
from corpus import dictionary, lines_of, timing, total

import hcz
from harness import print_heading, print_row, race

READS = 4000
ROUNDS = 5
# More than the tables at the start of a zstd dictionary take.
DICTIONARY_HEADER = 512

Store = tuple[Sequence[bytes], int]


def in_pack(path: Path, lines: list[bytes], block_size: int) -> Store:
    with hcz.PackWriter(path, block_size=block_size) as out:
        out.add("lines", b"\n".join(lines))
    return hcz.Pack(path).lines("lines"), path.stat().st_size


def in_bag(path: Path, lines: list[bytes], shared: str) -> Store:
    compression = bagz.CompressionZstd(level=3, dictionary=shared)
    with bagz.Writer(path, bagz.Writer.Options(compression=compression)) as out:
        for line in lines:
            out.write(line)
    reader = bagz.Reader(path, bagz.Reader.Options(compression=compression))
    return reader, path.stat().st_size + len(shared.encode())


def read(store: Sequence[bytes], numbers: list[int]) -> list[bytes]:
    return [store[number] for number in numbers]


def main(corpora: list[Path], work: Path) -> None:
    print_heading(
        "One random line after another, from the page cache. Sizes count all that reading needs.",
        *("Lines", "MB", "Ratio", "Microseconds a line", "Time over Bagz's"),
    )
    for number, corpus in enumerate(corpora):
        lines = lines_of(corpus / "train") + lines_of(corpus / "fresh")
        # Bagz takes a dictionary only as a `str`, so it gets the text without the entropy tables.
        shared = dictionary(lines).as_bytes()[DICTIONARY_HEADER:].decode(errors="ignore")
        stores = {
            "Bagz, zstd": in_bag(work / f"{number}-plain.bagz", lines, ""),
            "Bagz, zstd with a raw dictionary": in_bag(work / f"{number}.bagz", lines, shared),
            "pack, 4 KiB blocks": in_pack(work / f"{number}-4.hcp", lines, 4 << 10),
            "pack, 64 KiB blocks": in_pack(work / f"{number}-64.hcp", lines, 64 << 10),
        }
        numbers = random.Random(0).choices(range(len(lines)), k=READS)
        if any(read(store, numbers) != read(lines, numbers) for store, _ in stores.values()):
            sys.exit("a line came back changed")
        times = race(ROUNDS, *(timing(read, store, numbers) for store, _ in stores.values()))
        for (name, (_, size)), seconds in zip(stores.items(), times, strict=True):
            cells = size / 1e6, total(lines) / size, seconds / READS * 1e6, seconds / times[0]
            print_row(f"{corpus.name}: {name}", *cells)
