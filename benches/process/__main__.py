"""Measure the hcz command as a whole process. Each part prints a Markdown table."""

import argparse
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import archives
import growth
import misfits
import modes
import reading
import scoreboard
from harness import Bench

PARTS: dict[str, Callable[[Bench], None]] = {
    "sizes": scoreboard.sizes,
    "speeds": scoreboard.speeds,
    "alone": misfits.alone,
    "drift": misfits.drift,
    "packs": archives.packs,
    "needles": archives.needles,
    "search": reading.search,
    "range": reading.last_kilobyte,
    "self-contained": modes.self_contained,
    "classic": modes.classic,
    "lines": modes.integer_lines,
    "scaling": growth.scaling,
    "memory": growth.memory,
}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 benches/process", description=__doc__)
    parser.add_argument("corpora", type=Path, help="the folder that benches/corpora.py filled")
    parser.add_argument("parts", nargs="+", choices=[*PARTS, "all"])
    parser.add_argument("--hcz", type=Path, default="target/release/hcz", help="the binary")
    parser.add_argument(
        "--only", type=lambda names: names.split(","), help="corpora for the parts up to search"
    )
    parser.add_argument(
        "--scale", type=float, default=1.0, help="multiplies the input sizes of the other parts"
    )
    parser.add_argument(
        "--scratch",
        type=Path,
        default="/dev/shm" if os.path.isdir("/dev/shm") else None,
        help="where to work; it needs 4 GB, and should be in memory",
    )
    options = parser.parse_args()
    if not options.hcz.is_file():
        parser.error(f"{options.hcz} is missing; run `cargo build --release` or give --hcz")
    return options


def main() -> None:
    options = parse_options()
    for part in PARTS if "all" in options.parts else options.parts:
        with tempfile.TemporaryDirectory(dir=options.scratch) as work:
            hcz = options.hcz.resolve()
            PARTS[part](
                Bench(hcz, options.corpora, options.only, options.scale, Path(work).resolve())
            )
        print(flush=True)


if __name__ == "__main__":
    main()
