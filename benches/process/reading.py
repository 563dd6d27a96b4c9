"""Searching a compressed tree, and reading a slice of a compressed file."""

import gzip
import shutil
import sys
from functools import partial
from pathlib import Path

import texts
from harness import (
    RIPGREP,
    Bench,
    Command,
    files,
    megabytes,
    print_heading,
    print_row,
    race,
    run,
    run_search,
)

# A rare word, a common word, and an expression with no literal to look for.
PATTERNS = ["deadlock", "return", "[A-Z]{4}[0-9]{2}"]


def search(bench: Bench) -> None:
    print_heading(
        "Searching train/: `hcz -g`, ripgrep on the plain tree, and `rg -z` on it gzipped.",
        *("corpus", "pattern", "lines", "hcz (ms)", "rg (ms)", "rg -z (ms)"),
        *("hcz over rg", "rg -z over hcz"),
    )
    for name in bench.only or ["docs", "code"]:
        book = bench.train(name)
        plain, packed, gzipped = three_forms(bench, name, book)
        for pattern in PATTERNS:
            ripgrep = [*RIPGREP, pattern]
            commands: list[Command] = [
                [bench.hcz, "-g", pattern, "-D", book, "-R", packed],
                [*ripgrep, plain],
                [*ripgrep, "-z", gzipped],
            ]
            outputs = [bench.work / f"found{number}" for number in range(len(commands))]
            hcz, rg = race(7, *(partial(run_search, commands[n], outputs[n]) for n in (0, 1)))
            rg_z = run_search(commands[2], outputs[2])
            counts = {output.read_bytes().count(b"\n") for output in outputs}
            if len(counts) > 1:
                sys.exit(f"the searches for {pattern} in {name} disagree: {counts} lines")
            times = (f"{seconds * 1e3:.0f}" for seconds in (hcz, rg, rg_z))
            print_row(name, f"`{pattern}`", f"{counts.pop():,}", *times, hcz / rg, rg_z / hcz)


def three_forms(bench: Bench, corpus: str, book: Path) -> tuple[Path, Path, Path]:
    plain, packed, gzipped = (bench.work / corpus / form for form in ("plain", "hcz", "gz"))
    shutil.copytree(bench.corpus(corpus) / "train", plain)
    run([bench.hcz, "-c", "-D", book, "--output-dir", packed, "-R", plain])
    for path in files(plain):
        target = gzipped / f"{path.relative_to(plain)}.gz"
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(gzip.compress(path.read_bytes(), 6))
    return plain, packed, gzipped


def last_kilobyte(bench: Bench) -> None:
    length = bench.scaled(10**9)
    start = max(0, length - 1000)
    text = texts.write(bench.work / "text", texts.real_text(bench), length)
    book, packed, found = bench.train("big"), bench.work / "text.hcz", bench.work / "found"
    run([bench.hcz, "-c", "-D", book, text])
    with text.open("rb") as file:
        file.seek(start)
        expected = file.read()
    decode: Command = [bench.hcz, "-d", "-D", book, packed]
    part, to_file, discarded = race(
        9,
        lambda: run([*decode, "--range", f"{start}:"], found),
        lambda: run([*decode, "--stdout"], text),
        lambda: run([*decode, "--stdout"]),
    )
    if found.read_bytes() != expected:
        sys.exit("--range gave the wrong bytes")
    print_heading(
        f"`--range` reads the last 1,000 bytes of {megabytes(text)} in {part * 1e3:.1f} ms.",
        *("decoding it all", "ms", "range over all"),
    )
    for name, whole in ("to a file", to_file), ("to /dev/null", discarded):
        print_row(name, f"{whole * 1e3:.0f}", f"{part / whole:.2%}")
