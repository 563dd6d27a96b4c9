"""The types and checks that the arguments of several calls share."""

from __future__ import annotations

import io
import operator
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Protocol, TypeAlias, TypeGuard

if TYPE_CHECKING:
    from typing_extensions import Buffer

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]

NO_LIMIT = 2**64 - 1


class Readable(Protocol):
    def read(self, size: int, /) -> Buffer | None: ...


class Seekable(Readable, Protocol):
    def seek(self, offset: int, whence: int = ..., /) -> object: ...
    def tell(self) -> int: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


def is_path(target: object) -> TypeGuard[Path]:
    """Some file objects are path-like too, such as fsspec's local ones."""
    if isinstance(target, os.PathLike):
        return not hasattr(target, "seek")
    return isinstance(target, str | bytes)


def as_paths(paths: Path | Iterable[Path]) -> Iterable[Path]:
    return [paths] if isinstance(paths, str | bytes | os.PathLike) else paths


def label(file: object, *methods: str) -> str:
    """What errors call a file object, once it has shown that it is binary and has `methods`."""
    if isinstance(file, io.TextIOBase):
        raise TypeError('expected a binary file object, not a text one; open it with "b"')
    if not all(hasattr(file, method) for method in methods):
        wanted, found = " and ".join(methods), type(file).__name__
        raise TypeError(f"expected a path or a binary file object with {wanted}, not {found}")
    name = getattr(file, "name", None) or getattr(file, "path", None)
    return os.fsdecode(name) if isinstance(name, str | bytes) else f"<{type(file).__name__}>"


def thread_count(threads: int | None) -> int:
    if threads is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if operator.index(threads) < 1:
        raise ValueError(f"threads must be at least 1, or None for all cores, not {threads}")
    return threads


def byte_limit(limit: int | None) -> int:
    if limit is None:
        return NO_LIMIT
    if operator.index(limit) < 0:
        raise ValueError(f"limit must be at least 0, or None for no limit, not {limit}")
    return min(limit, NO_LIMIT)


def refuse_single(texts: object) -> None:
    """One text is iterable too, and would pass for many of one character."""
    if isinstance(texts, str | bytes | bytearray | memoryview):
        raise TypeError(f"expected many texts, not one {type(texts).__name__}; put it in a list")
