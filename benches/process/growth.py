"""How time and memory grow with the input."""

from collections.abc import Callable, Iterator
from pathlib import Path

import texts
from harness import Bench, Command, check_same, megabytes, print_heading, print_row, run, size

Source = Callable[[], Iterator[bytes]]

LINE = b"07:41:09 heron-4 requeued batch 5512 after a lease expired\n"


def scaling(bench: Bench) -> None:
    small, large = bench.scaled(4 * 10**6), bench.scaled(4 * 10**7)
    print_heading(
        f"Seconds for {small:,} bytes, then for ten times as many, and the growth. "
        "The codebook is that of the docs corpus.",
        *("input", "-b", "-c --best", "-c", "-d", ".hcz over input"),
    )
    book = bench.train("docs")
    sources: dict[str, Source] = {
        "real text": lambda: texts.real_text(bench),
        "one byte repeated": lambda: texts.repeated(b"a"),
        "one line repeated": lambda: texts.repeated(LINE),
        "random bytes": texts.random_bytes,
    }
    text, packed = bench.work / "text", bench.work / "packed.hcz"
    for name, source in sources.items():
        before, after = (
            time_modes(bench, book, texts.write(text, source(), length), packed)
            for length in (small, large)
        )
        cells = (f"{a:.3f}, {b:.3f} ({b / a:.1f}x)" for a, b in zip(before, after, strict=True))
        print_row(name, *cells, f"{size(packed) / large:.3%}")


def time_modes(bench: Bench, book: Path, text: Path, packed: Path) -> list[float]:
    own_book, back = bench.work / "own.book", bench.work / "back"
    own_book.unlink(missing_ok=True)
    with_book: Command = [bench.hcz, "--stdout", "-D", book]
    seconds = [
        run([bench.hcz, "-b", "-D", own_book, text]),
        run([*with_book, "-c", "--best", text], packed),
        run([*with_book, "-c", text], packed),
        run([*with_book, "-d", packed], back),
    ]
    check_same(text, back)
    return seconds


def memory(bench: Bench) -> None:
    print_heading(
        "Peak resident memory in MiB, with 2 threads.",
        *("input", "size", "-b", "-c", "-d", "-c, no codebook", "-d, no codebook"),
    )
    inputs: list[tuple[str, Iterator[bytes], int]] = [
        ("real text", texts.real_text(bench), 10**8),
        ("real text", texts.real_text(bench), 10**9),
        ("one word", texts.repeated(b"a"), 10**8),
        ("distinct words", texts.distinct_words(), 2 * 10**9),
    ]
    book, packed = bench.work / "book", bench.work / "packed.hcz"
    for name, chunks, length in inputs:
        text = texts.write(bench.work / "text", chunks, bench.scaled(length))
        book.unlink(missing_ok=True)
        peaks = [peak(bench, ["-b", "-D", book, text])]
        with_and_without: list[Command] = [["-D", book], []]
        for codebook in with_and_without:
            peaks.append(peak(bench, ["-c", *codebook, "-o", packed, text]))
            peaks.append(peak(bench, ["-d", *codebook, "--stdout", packed]))
            packed.unlink()
        print_row(name, megabytes(text), *peaks)


def peak(bench: Bench, arguments: Command) -> str:
    """Measured by GNU time: a child of this script would start with the script's own peak."""
    report = bench.work / "peak"
    run(["time", "-f", "%M", "-o", report, bench.hcz, "-T", "2", *arguments])
    return f"{int(report.read_text()) / 1024:.0f}"
