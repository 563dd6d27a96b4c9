"""Self-contained files, the classic text format, and textbook Huffman coding of lines."""

import heapq
import random
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import texts
from harness import Bench, Command, check_same, megabytes, print_heading, print_row, run, size


def self_contained(bench: Bench) -> None:
    parts = texts.parts_of_big(bench)
    length = bench.scaled(sum(map(size, parts)))
    text = texts.write(bench.work / "text", map(Path.read_bytes, parts), length)
    packed, back = bench.work / "packed.hcz", bench.work / "back"
    print_heading(
        f"The big corpus as one file of {megabytes(text)}, with no codebook.",
        *("command", "bytes", "ratio", "compress (s)", "decompress (s)"),
    )
    for program, *flags in [
        ("hcz", "-c"),
        ("hcz", "-c", "--best"),
        ("xz", "-6", "-T1"),
        ("xz", "-6", "-T0"),
    ]:
        command: Command = [bench.hcz if program == "hcz" else program, "--stdout"]
        there = run([*command, *flags, text], packed)
        back_again = run([*command, "-d", packed], back)
        check_same(text, back)
        label = f"`{program} {' '.join(flags)}`"
        print_row(label, f"{size(packed):,}", length / size(packed), there, back_again)


def round_trip(bench: Bench, text: Path, *build_flags: str) -> tuple[Path, Path, list[float]]:
    """The codebook, the .hcz, and the seconds to build, compress and decompress."""
    book, packed, back = (text.with_suffix(suffix) for suffix in (".book", ".hcz", ".back"))
    seconds = [
        run([bench.hcz, "-b", *build_flags, "-D", book, text]),
        run([bench.hcz, "-c", "--stdout", "-D", book, text], packed),
        run([bench.hcz, "-d", "--stdout", "-D", book, packed], back),
    ]
    check_same(text, back)
    return book, packed, seconds


def classic(bench: Bench) -> None:
    print_heading(
        "The classic text format, on real text.",
        *("original", "codebook", ".hcz", "build (s)", "compress (s)", "decompress (s)"),
    )
    for length in 10**7, 10**8:
        text = texts.write(bench.work / str(length), texts.real_text(bench), bench.scaled(length))
        book, packed, seconds = round_trip(bench, text, "--classic")
        print_row(megabytes(text), megabytes(book), megabytes(packed), *seconds)


def optimal_bytes(counts: Iterable[int]) -> float:
    """The cost of a Huffman code is the sum of the weights of its forks."""
    heap = sorted(counts)
    bits = 0
    while len(heap) > 1:
        fork = heapq.heappop(heap) + heap[0]
        heapq.heapreplace(heap, fork)
        bits += fork
    return bits / 8


def integer_lines(bench: Bench) -> None:
    lines, distinct = bench.scaled(10**7), bench.scaled(10**6)
    print_heading(
        f"`--tokens lines` on {lines:,} lines with {distinct:,} distinct integers.",
        *("counts", "original", "codebook", ".hcz (bytes)", "optimal (bytes)", "over optimal"),
        *("build (s)", "compress (s)", "decompress (s)"),
    )
    generator = random.Random(1)
    values = [b"%d\n" % value for value in generator.sample(range(10**9), distinct)]
    for name, skew in ("even", 1), ("skewed", 6):
        ranks = (int(distinct * generator.random() ** skew) for _ in range(lines - distinct))
        chosen = values + [values[rank] for rank in ranks]
        generator.shuffle(chosen)
        text = bench.work / name
        text.write_bytes(b"".join(chosen))
        book, packed, seconds = round_trip(bench, text, "--tokens", "lines")
        optimal = optimal_bytes(Counter(chosen).values())
        sizes = f"{size(packed):,}", f"{optimal:,.0f}", f"{size(packed) / optimal - 1:+.2%}"
        print_row(name, megabytes(text), megabytes(book), *sizes, *seconds)
