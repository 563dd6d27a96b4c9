"""Writing packs."""

from __future__ import annotations

import os
import threading
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

from hcz import _native
from hcz._arguments import Path, Readable, Writable, as_paths, is_path, label, thread_count
from hcz._codec import Codebook, native_book

if TYPE_CHECKING:
    from typing_extensions import Buffer, Self


def _options(
    codebook: Codebook | None, best: bool, index: bool, block_size: int | None, threads: int | None
) -> _native.Options:
    least, most = _native.MIN_BLOCK_SIZE, _native.MAX_BLOCK_SIZE
    if block_size is not None and not least <= block_size <= most:
        raise ValueError(f"block_size must be from {least} to {most} bytes, not {block_size}")
    return _native.Options(native_book(codebook), best, index, block_size, thread_count(threads))


def _globs(globs: str | Iterable[str]) -> list[str]:
    return [globs] if isinstance(globs, str) else list(globs)


def pack(
    paths: Path | Iterable[Path],
    target: Path,
    index: bool = False,
    append: bool = False,
    *,
    overwrite: bool = False,
    best: bool = False,
    block_size: int | None = None,
    codebook: Codebook | None = None,
    include: str | Iterable[str] = (),
    exclude: str | Iterable[str] = (),
    threads: int | None = None,
) -> None:
    """Pack files and folders into `target`, as `hcz --pack` does.

    Names start at each path's last component, so "/data/logs" gives "logs/...". `include` and
    `exclude` are globs. The other options are those of `PackWriter`. If an input cannot be read,
    `target` stays as it was.
    """
    # To the command, "-" is standard input.
    names = ["./-" if name == "-" else name for name in map(os.fsdecode, as_paths(paths))]
    options = _options(codebook, best, index, block_size, threads)
    globs = _globs(include), _globs(exclude)
    _native.pack_tree(names, os.fsdecode(target), append, overwrite, globs, options)


class PackWriter:
    """Writes a pack member by member, in bounded memory, and trains its codebooks on the way.

    No member can be read until `close`, and then all can. If a `with` block ends in an exception,
    or the process dies, a path stays as it was, except that `append` leaves an empty pack where
    there was none.
    """

    _writer: _native.Writer | None = None

    def __init__(
        self,
        target: Path | Writable,
        index: bool = False,
        append: bool = False,
        *,
        overwrite: bool = False,
        best: bool = False,
        block_size: int | None = None,
        codebook: Codebook | None = None,
        threads: int | None = None,
    ) -> None:
        """Start a pack at a path, or in a binary file object, which need not seek.

        `index` adds a search index. `append` adds to the pack at the path or creates it, once no
        other writer has it. Otherwise a file that is there needs `overwrite`. `best` is slower and
        smaller. `block_size` is the most text that reading one line decodes, 64 KiB by default.
        `codebook` is stored and used instead of training.
        """
        options = _options(codebook, best, index, block_size, threads)
        if is_path(target):
            self._name, file = os.fsdecode(target), None
        elif append:
            raise ValueError("append needs a path, not a file object")
        else:
            self._name, file = label(target, "write"), target
        self._lock, self._process = threading.Lock(), os.getpid()
        self._writer = _native.Writer(self._name, file, append, overwrite, options)

    def add(self, name: Path, data: Buffer | str | Readable) -> None:
        """Add a file of bytes, of a `str` as UTF-8, or of the rest of a binary file object.

        It hides any earlier member of its name. If the name is refused or `data` cannot be read,
        only this member is left out.
        """
        with self._lock:
            if self._writer is None:
                raise ValueError("I/O operation on a closed writer")
            add = self._writer.add_file if hasattr(data, "read") else self._writer.add
            add(os.fsencode(name), data)

    def close(self) -> None:
        """Complete the pack. A file object that was passed in is flushed and left open."""
        with self._lock:
            writer, self._writer = self._writer, None
            if writer is not None:
                writer.finish()

    def discard(self) -> None:
        """Give up all that was added."""
        with self._lock:
            writer, self._writer = self._writer, None
            if writer is not None:
                writer.discard()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *exception: object) -> None:
        if kind is None:
            self.close()
        else:
            self.discard()

    def __del__(self) -> None:
        if self._writer is not None and self._process == os.getpid():
            message = f"{self._name}: its PackWriter was never closed, so nothing was added"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
