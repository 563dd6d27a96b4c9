"""File objects over `.hcz` files and the members of packs."""

from __future__ import annotations

import builtins
import contextlib
import io
import os
import threading
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, Any, BinaryIO, Literal, TextIO, TypeAlias, cast, overload

from hcz import _native
from hcz._arguments import Path, Readable, Writable, byte_limit, is_path, label, thread_count
from hcz._codec import Codebook, native_book

if TYPE_CHECKING:
    from typing_extensions import Buffer

_BinaryMode: TypeAlias = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]
_TextMode: TypeAlias = Literal["rt", "wt", "xt", "at"]

# A pack's usual block. Each call into the native module gives one block at most.
_READ_BUFFER = 64 << 10


class _RawReader(io.RawIOBase):
    mode = "rb"

    def __init__(
        self, reader: _native.Reader, name: str, seekable: bool, release: Callable[[], object]
    ) -> None:
        self._reader: _native.Reader | None = reader
        self._seekable, self._release, self.name = seekable, release, name

    def _open(self) -> _native.Reader:
        if self._reader is None:
            raise ValueError("I/O operation on closed file")
        return self._reader

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._seekable

    def readinto(self, buffer: Buffer, /) -> int:
        with memoryview(buffer) as view, view.cast("B") as room:
            text = self._open().read(len(room))
            room[: len(text)] = text
        return len(text)

    def readall(self) -> bytes:
        text = io.BytesIO()
        while piece := self._open().read(_native.SLICE_BYTES):
            text.write(piece)
        return text.getvalue()

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        return self._open().seek(offset, whence)

    def tell(self) -> int:
        return self._open().tell()

    def close(self) -> None:
        self._reader = None
        super().close()
        self._release()


def buffered(
    reader: _native.Reader,
    name: str,
    seekable: bool = True,
    release: Callable[[], object] = lambda: None,
) -> BinaryIO:
    return io.BufferedReader(_RawReader(reader, name, seekable, release), _READ_BUFFER)


class _Writer(io.BufferedIOBase):
    """Gathers small writes, since each call of the encoder starts a thread."""

    mode = "wb"

    def __init__(self, encoder: _native.Encoder, name: str, release: Callable[[], object]) -> None:
        self._encoder: _native.Encoder | None = encoder
        self._release, self.name = release, name
        self._pending, self._position = bytearray(), 0
        self._lock, self._process = threading.RLock(), os.getpid()

    def _open(self) -> _native.Encoder:
        if self._encoder is None:
            raise ValueError("I/O operation on closed file")
        return self._encoder

    def _take(self) -> bytes:
        text = bytes(self._pending)
        self._pending.clear()
        return text

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        self._open()
        return self._position

    def write(self, data: Buffer, /) -> int:
        with self._lock, memoryview(data) as view:
            encoder = self._open()
            if not view.nbytes:
                return 0
            flat = view.cast("B") if view.c_contiguous else view.tobytes()
            for start in range(0, len(flat), _native.SLICE_BYTES):
                self._pending += flat[start : start + _native.SLICE_BYTES]
                if len(self._pending) >= _native.SLICE_BYTES:
                    encoder.write(self._take(), False)
            self._position += view.nbytes
            return view.nbytes

    def flush(self) -> None:
        """End the block early, so that a reader can decode all that was written so far."""
        with self._lock:
            if self._encoder is not None or self.closed:
                self._open().write(self._take(), True)

    def close(self) -> None:
        with self._lock, contextlib.ExitStack() as afterwards:
            afterwards.callback(super().close)
            afterwards.callback(self._release)
            encoder, self._encoder = self._encoder, None
            # A forked child has the parent's file, and must leave it to the parent.
            if encoder is not None and self._process == os.getpid():
                encoder.finish(self._take())


def parse_mode(mode: str, kinds: str, *text_options: str | None) -> tuple[str, bool]:
    """Which of the letters `kinds` the mode has, and whether it asks for text."""
    kind = mode.replace("t", "", 1) if "t" in mode else mode.replace("b", "", 1)
    if kind not in tuple(kinds):
        raise ValueError(f"invalid mode {mode!r}: expected one of {', '.join(kinds)}, with b or t")
    if "t" not in mode and any(option is not None for option in text_options):
        raise ValueError("encoding, errors and newline need a text mode, such as 'rt'")
    return kind, "t" in mode


def as_text(
    binary: BinaryIO, encoding: str | None, errors: str | None, newline: str | None
) -> TextIO:
    return io.TextIOWrapper(binary, encoding or "utf-8", errors, newline)


@overload
def open(
    file: Path | Readable | Writable,
    mode: _BinaryMode = "rb",
    codebook: Codebook | None = None,
    *,
    best: bool = False,
    limit: int | None = None,
    threads: int | None = 1,
) -> BinaryIO: ...
@overload
def open(
    file: Path | Readable | Writable,
    mode: _TextMode,
    codebook: Codebook | None = None,
    *,
    best: bool = False,
    limit: int | None = None,
    threads: int | None = 1,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> TextIO: ...
def open(
    file: Path | Readable | Writable,
    mode: str = "rb",
    codebook: Codebook | None = None,
    *,
    best: bool = False,
    limit: int | None = None,
    threads: int | None = 1,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> IO[Any]:
    """Open a `.hcz` as `gzip.open` opens a `.gz`: by path, or in a binary file object.

    `mode` is "r", "w", "x" or "a", with "t" for text, which is UTF-8 unless `encoding` is given.
    A reader can seek if `file` can, and gives at most `limit` bytes. A writer takes `best` and
    `threads`, and must be closed. A file object that was passed in is left open.
    """
    kind, is_text = parse_mode(mode, "rwxa", encoding, errors, newline)
    book, most, count = native_book(codebook), byte_limit(limit), thread_count(threads)
    if is_text:
        # Wrong options show before a file is created or emptied.
        as_text(io.BytesIO(), encoding, errors, newline)
    owned = contextlib.ExitStack()
    if is_path(file):
        name = os.fsdecode(file)
        file = owned.enter_context(builtins.open(file, kind + "b", buffering=0))  # noqa: SIM115
    else:
        name = label(file, "read" if kind == "r" else "write")
    if kind == "r":
        seekable = getattr(file, "seekable", lambda: hasattr(file, "seek"))()
        binary = buffered(_native.Reader(file, name, book, most), name, seekable, owned.close)
    else:
        encoder = _native.Encoder(file, book, best, count)
        binary = cast(BinaryIO, _Writer(encoder, name, owned.close))
    return as_text(binary, encoding, errors, newline) if is_text else binary
