"""Inputs of any size. All are the same from run to run."""

import base64
import itertools
import random
from collections.abc import Iterable, Iterator
from pathlib import Path

from harness import Bench, files

CHUNK = 1 << 20


def write(path: Path, chunks: Iterable[bytes], size: int) -> Path:
    """Write the first `size` bytes of `chunks`."""
    with path.open("wb") as file:
        for chunk in chunks:
            size -= file.write(chunk[:size])
            if size == 0:
                break
    return path


def parts_of_big(bench: Bench) -> list[Path]:
    """In their original order."""
    return sorted(bench.corpus("big").rglob("*.txt"), key=lambda path: (len(path.name), path.name))


def real_text(bench: Bench) -> Iterator[bytes]:
    """The big, docs and code corpora, over and over."""
    others = (files(bench.corpus(name) / "train") for name in ("docs", "code"))
    return map(Path.read_bytes, itertools.cycle(itertools.chain(parts_of_big(bench), *others)))


def repeated(piece: bytes) -> Iterator[bytes]:
    return itertools.repeat(piece * (CHUNK // len(piece)))


def random_bytes() -> Iterator[bytes]:
    generator = random.Random(1)
    while True:
        yield generator.randbytes(CHUNK)


def distinct_words() -> Iterator[bytes]:
    """Words of 15 random letters and digits, of which none is likely to come twice."""
    for chunk in random_bytes():
        text = bytearray(base64.b64encode(chunk[: CHUNK // 12 * 12], altchars=b"xy"))
        text[15::16] = b" " * (len(text) // 16)
        yield bytes(text)
