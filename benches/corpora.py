#!/usr/bin/env python3
"""Lay out the benchmark corpora from Debian 12 packages.

Each corpus becomes DEST/NAME/train, with 4 files in 5, and DEST/NAME/fresh,
which no codebook or dictionary may see. The split depends on the file names
alone. A corpus that is already there is left as it is.

Needs apt-get (after `apt-get update`) and dpkg. The texts belong to the
authors of the packages, and are not part of hcz.
"""

import argparse
import gzip
import lzma
import subprocess
import tempfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

Texts = Iterator[tuple[str, bytes]]
Source = Callable[[Path], Texts]


def matching(pattern: str, keep: Callable[[str], bool] = lambda _: True) -> Source:
    """Every regular file that matches, with .gz and .xz unpacked."""

    def texts(root: Path) -> Texts:
        for path in sorted(root.rglob(pattern)):
            name = str(path.relative_to(root))
            if path.is_symlink() or not path.is_file() or not keep(name):
                continue
            data = path.read_bytes()
            if name.endswith(".gz"):
                name, data = name[:-3], gzip.decompress(data)
            elif name.endswith(".xz"):
                name, data = name[:-3], lzma.decompress(data)
            yield name, data

    return texts


def fortunes(root: Path) -> Texts:
    for path in sorted(root.rglob("*.u8")):
        for number, record in enumerate(path.read_bytes().split(b"\n%\n")):
            if record:
                yield f"{path.stem}/{number}.txt", record + b"\n"


def dictionary_parts(root: Path) -> Texts:
    text = gzip.decompress(next(root.rglob("*.dict.dz")).read_bytes())
    step = 4_000_000
    for start in range(0, len(text), step):
        yield f"part{start // step}.txt", text[start : start + step]


CORPORA: dict[str, tuple[list[str], Source]] = {
    "docs": (["linux-doc-6.1"], matching("*.rst.txt", lambda name: "/translations/" not in name)),
    "code": (["golang-1.19-src"], matching("*.go", lambda name: "/src/cmd/" not in name)),
    "json": (["python3-botocore"], matching("*.json")),
    "tiny": (["fortunes", "fortunes-min"], fortunes),
    "chinese": (["manpages-zh"], matching("*.gz", lambda name: "/man/zh_CN/" in name)),
    "big": (["dict-gcide"], dictionary_parts),
}


def download(packages: list[str], source: Source) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        # Run by root, apt downloads as a user of its own.
        scratch.chmod(0o777)
        subprocess.run(["apt-get", "-qq", "download", *packages], cwd=scratch, check=True)
        for package in scratch.glob("*.deb"):
            subprocess.run(["dpkg", "-x", package, scratch / "root"], check=True)
        return dict(source(scratch / "root"))


def lay_out(corpus: Path, texts: dict[str, bytes]) -> None:
    fresh = set(sorted(texts, key=lambda name: zlib.crc32(name.encode()))[::5])
    partial = corpus.with_suffix(".partial")
    for name, data in texts.items():
        target = partial / ("fresh" if name in fresh else "train") / name.removeprefix("usr/share/")
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(data)
    partial.rename(corpus)
    print(f"{corpus.name}: {len(texts)} files, {sum(map(len, texts.values())):,} bytes")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("dest", type=Path, metavar="DEST")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(CORPORA)}")
    options = parser.parse_args()
    if unknown := set(options.names) - set(CORPORA):
        parser.error(f"no corpus is called {min(unknown)}; there are {', '.join(CORPORA)}")
    for name in options.names or CORPORA:
        if not (options.dest / name).exists():
            lay_out(options.dest / name, download(*CORPORA[name]))


if __name__ == "__main__":
    main()
