"""Codebooks, and texts in memory."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, cast, overload

from hcz import _arrow, _native
from hcz._arguments import Path, Readable, byte_limit, is_path, label, refuse_single, thread_count

if TYPE_CHECKING:
    from typing_extensions import Buffer


class Codebook:
    """The words, phrases and codes that were learnt from a sample.

    Data cannot be read without the codebook that it was compressed against, so keep the two
    equally safe. A codebook never changes, threads may share it, and it pickles.
    """

    __slots__ = ("_book",)

    def __init__(self, data: Buffer) -> None:
        """Make the codebook of which `data` is `bytes(book)`, or the content of a saved file."""
        self._book = _native.Codebook(data)

    @classmethod
    def _of(cls, book: _native.Codebook) -> Codebook:
        self = cls.__new__(cls)
        self._book = book
        return self

    @classmethod
    def load(cls, source: Path | Readable) -> Codebook:
        """Read a codebook that `save` or `hcz -b` wrote, from a path or a binary file object."""
        if is_path(source):
            return cls._of(_native.Codebook.load(os.fsdecode(source), None))
        return cls._of(_native.Codebook.load(label(source, "read"), source))

    def save(self, path: Path, *, overwrite: bool = False) -> None:
        """Write the codebook to `path`, which appears only when it is complete.

        Another codebook that is there is kept under a name with its id, with a warning. Any other
        file is replaced only with `overwrite`. For a file object, write `bytes(book)` to it.
        """
        self._book.save(os.fsdecode(path), overwrite)

    @property
    def id(self) -> str:
        """The eight hexadecimal digits by which compressed data names this codebook."""
        return self._book.id()

    @overload
    def compress_many(
        self,
        records: _arrow.Column,
        bare: bool = False,
        *,
        best: bool = False,
        threads: int | None = 1,
    ) -> Any: ...
    @overload
    def compress_many(
        self,
        records: Iterable[Buffer | str],
        bare: bool = False,
        *,
        best: bool = False,
        threads: int | None = 1,
    ) -> list[bytes]: ...
    def compress_many(
        self, records: object, bare: bool = False, *, best: bool = False, threads: int | None = 1
    ) -> Any:
        """Compress each record on its own. A `str` is taken as UTF-8.

        An Arrow array gives a pyarrow array of binaries with the same nulls, and any other iterable
        gives a list. A `bare` record is about 13 bytes shorter, and has no checksum and no
        codebook id: it is for a store that has its own. `best` is slower and smaller.
        """
        batch = _native.Batch.compressing(self._book, bare, best, thread_count(threads))
        return _convert(batch, records)

    @overload
    def decompress_many(
        self,
        records: _arrow.Column,
        bare: bool = False,
        *,
        limit: int | None = None,
        threads: int | None = 1,
    ) -> Any: ...
    @overload
    def decompress_many(
        self,
        records: Iterable[Buffer],
        bare: bool = False,
        *,
        limit: int | None = None,
        threads: int | None = 1,
    ) -> list[bytes]: ...
    def decompress_many(
        self,
        records: object,
        bare: bool = False,
        *,
        limit: int | None = None,
        threads: int | None = 1,
    ) -> Any:
        """Undo `compress_many` with the same `bare`. No text may pass `limit` bytes.

        An error names the first record that fails. A damaged bare record, or one from another
        codebook, may give wrong text with no error.
        """
        count = thread_count(threads)
        return _convert(
            _native.Batch.decompressing(self._book, bare, byte_limit(limit), count), records
        )

    def __bytes__(self) -> bytes:
        return self._book.to_bytes()

    def __reduce__(self) -> tuple[type[Codebook], tuple[bytes]]:
        return type(self), (bytes(self),)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Codebook):
            return NotImplemented
        return self.id == other.id and bytes(self) == bytes(other)

    def __hash__(self) -> int:
        return hash(self.id)

    def __repr__(self) -> str:
        return f"<hcz.Codebook {self.id}>"


def _convert(batch: _native.Batch, records: object) -> Any:
    refuse_single(records)
    return _arrow.convert(batch, records) if _arrow.is_column(records) else batch.list(records)


def native_book(codebook: Codebook | None) -> _native.Codebook | None:
    if codebook is None:
        return None
    if not isinstance(codebook, Codebook):
        raise TypeError(f"expected a Codebook, not {type(codebook).__name__}; see Codebook.load")
    return codebook._book


def train(
    texts: Iterable[Buffer | str] | _arrow.Column,
    best: bool = False,
    *,
    threads: int | None = None,
) -> Codebook:
    """Learn a codebook from `texts`, which should be like those that it will compress.

    They are read once, and an even sample of at most 64 MiB is kept. A `str` is taken as UTF-8.
    `best` trains longer for smaller results. The codebook is the same at any number of `threads`.
    """
    refuse_single(texts)
    each = _arrow.texts(texts) if _arrow.is_column(texts) else cast("Iterable[object]", texts)
    return Codebook._of(_native.train(each, best, thread_count(threads)))


def compress(
    data: Buffer, codebook: Codebook | None = None, *, best: bool = False, threads: int | None = 1
) -> bytes:
    """Compress `data` as a `.hcz`. Without a codebook, the result needs none.

    `best` is slower and smaller.
    """
    return _native.compress(data, native_book(codebook), best, thread_count(threads))


def decompress(
    data: Buffer,
    codebook: Codebook | None = None,
    limit: int | None = None,
    *,
    threads: int | None = 1,
) -> bytes:
    """Give the text of a `.hcz`, or of several that are joined.

    Little data can hold much text, so set `limit`, in bytes, if it comes from strangers.
    """
    return _native.decompress(data, native_book(codebook), byte_limit(limit), thread_count(threads))
