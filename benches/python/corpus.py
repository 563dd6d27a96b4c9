"""What the parts share: a corpus as lines, zstd's dictionary for them, and timing a call."""

import random
import time
from collections.abc import Callable
from pathlib import Path

import zstandard

from harness import files

# zstd's default size, and the hundredfold sample that its manual recommends.
DICTIONARY_BYTES = 110 << 10
SAMPLE_BYTES = 100 * DICTIONARY_BYTES


def lines_of(tree: Path) -> list[bytes]:
    return [line for path in files(tree) for line in path.read_bytes().split(b"\n") if line]


def total(texts: list[bytes]) -> int:
    return sum(map(len, texts))


def dictionary(lines: list[bytes]) -> zstandard.ZstdCompressionDict:
    sample = lines[:: -(-total(lines) // SAMPLE_BYTES)]
    # zstd learns from the first three quarters, so they are shuffled, as its command does.
    random.Random(0).shuffle(sample)
    return zstandard.train_dictionary(DICTIONARY_BYTES, list(sample), level=3, threads=-1)


def timing(call: Callable[..., object], *arguments: object) -> Callable[[], float]:
    """Freeing the result is not timed."""

    def timed() -> float:
        start = time.perf_counter()
        result = call(*arguments)
        seconds = time.perf_counter() - start
        del result
        return seconds

    return timed
