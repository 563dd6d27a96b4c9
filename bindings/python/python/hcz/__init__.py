"""Compress collections of text against one trained codebook.

A codebook is trained once on a sample. Each text is then compressed on its own against it, so
even a short record gains from all that the sample taught. A pack holds many files and their
codebooks in one file, with every member and line at hand.

    book = hcz.train(texts)
    packed = book.compress_many(texts)

    hcz.pack("logs", "logs.hcp")
    hcz.Pack("logs.hcp").lines("logs/today.log")[1000]

`hcz.spark` reads and writes packs on Spark, and fsspec opens members as `hcz://name::pack`.
"""

from hcz._codec import Codebook, compress, decompress, train
from hcz._errors import (
    BadNameError,
    BadPatternError,
    CutShortError,
    DamagedError,
    Error,
    MemberNotFoundError,
    NewerVersionError,
    NotACodebookError,
    NotAPackError,
    NotCompressedError,
    NothingToTrainOnError,
    OverLimitError,
    RefusedError,
    TooLargeError,
    WrongCodebookError,
)
from hcz._files import open
from hcz._lines import Lines
from hcz._native import VERSION as __version__
from hcz._pack import Match, Member, Pack
from hcz._writer import PackWriter, pack

__all__ = [
    "BadNameError",
    "BadPatternError",
    "Codebook",
    "CutShortError",
    "DamagedError",
    "Error",
    "Lines",
    "Match",
    "Member",
    "MemberNotFoundError",
    "NewerVersionError",
    "NotACodebookError",
    "NotAPackError",
    "NotCompressedError",
    "NothingToTrainOnError",
    "OverLimitError",
    "Pack",
    "PackWriter",
    "RefusedError",
    "TooLargeError",
    "WrongCodebookError",
    "__version__",
    "compress",
    "decompress",
    "open",
    "pack",
    "train",
]

# Tracebacks and pickles then use the public names, which outlast the layout of the package.
for _name in set(__all__) - {"__version__"}:
    globals()[_name].__module__ = __name__


def __getattr__(name: str) -> object:
    """Import `hcz.spark` on first use, since it needs PySpark."""
    if name == "spark":
        import importlib

        return importlib.import_module("hcz.spark")
    raise AttributeError(f"module 'hcz' has no attribute {name!r}")
