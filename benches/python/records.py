"""`compress_many` and `decompress_many` against the `zstandard` package, on one thread."""

import statistics
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import zstandard
from corpus import dictionary, lines_of, timing, total

import hcz
from harness import print_heading, print_row, race

# The fresh lines are repeated or cut to about this much, so that all corpora take as long.
TIMED_BYTES = 6 << 20
ROUNDS = 5

Convert = Callable[[Any], Any]


def each(convert: Convert, records: list[bytes]) -> list[bytes]:
    return list(map(convert, records))


def compare(
    book: hcz.Codebook, shared: zstandard.ZstdCompressionDict, lines: list[bytes], bare: bool
) -> dict[str, list[float]]:
    """For lists and for columns: both ratios, hcz's two speeds, and zstd's two times over hcz's."""
    squeeze = zstandard.ZstdCompressor(3, shared, write_checksum=not bare, write_dict_id=not bare)
    expand = zstandard.ZstdDecompressor(shared)
    ours = partial(book.compress_many, bare=bare), partial(book.decompress_many, bare=bare)
    peers: dict[str, tuple[Convert, Convert]] = {
        "list": (partial(each, squeeze.compress), partial(each, expand.decompress)),
        "Arrow": (squeeze.multi_compress_to_buffer, expand.multi_decompress_to_buffer),
    }
    size, rows = total(lines), {}
    ratios = [size / total(ours[0](lines)), size / total(each(squeeze.compress, lines))]
    for form, peer in peers.items():
        given = lines if form == "list" else pa.array(lines)
        packed, peer_packed = ours[0](given), peer[0](lines)
        texts = peer[1](peer_packed)
        if ours[1](packed) != given or [bytes(texts[i]) for i in range(len(texts))] != lines:
            sys.exit("a round trip changed the lines")
        compress, peer_compress, decompress, peer_decompress = race(
            ROUNDS,
            timing(ours[0], given),
            timing(peer[0], lines),
            timing(ours[1], packed),
            timing(peer[1], peer_packed),
        )
        speeds = [size / 1e6 / compress, size / 1e6 / decompress]
        rows[form] = [*ratios, *speeds, peer_compress / compress, peer_decompress / decompress]
    return rows


def main(corpora: list[Path], _: Path) -> None:
    tables: dict[str, dict[str, list[float]]] = {}
    for corpus in corpora:
        sample, fresh = lines_of(corpus / "train"), lines_of(corpus / "fresh")
        count = len(fresh) * TIMED_BYTES // total(fresh)
        lines = [fresh[number % len(fresh)] for number in range(count)]
        book, shared = hcz.train(sample), dictionary(sample)
        for bare in False, True:
            for form, row in compare(book, shared, lines, bare).items():
                tables.setdefault(f"{form}, bare" if bare else form, {})[corpus.name] = row
    print_heading(
        "Lines as records, against zstd at level 3 with a dictionary. Above 1, hcz is faster.",
        *("Records", "Ratio", "zstd's ratio", "Compress, MB/s", "Decompress, MB/s"),
        *("Compress, against zstd", "Decompress, against zstd"),
    )
    for form, rows in tables.items():
        columns = zip(*rows.values(), strict=True)
        rows["**geometric mean**"] = list(map(statistics.geometric_mean, columns))
        for name, row in rows.items():
            print_row(f"{form}: {name}", *row[:2], *(f"{it:,.0f}" for it in row[2:4]), *row[4:])
