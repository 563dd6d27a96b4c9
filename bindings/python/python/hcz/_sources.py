"""Where a pack's bytes come from, in a form that threads share and that outlasts `fork`."""

from __future__ import annotations

import io
import os
import stat
import threading
from typing import TYPE_CHECKING, Any, cast

from hcz import _native
from hcz._arguments import NO_LIMIT, Path, Seekable, is_path, label
from hcz._errors import DamagedError

if TYPE_CHECKING:
    from typing_extensions import Buffer

# Enough of a file's start to tell its own bytes from a compressed or encrypted form of them.
_PROBE_BYTES = 64


class Ranges:
    """Positioned reads of a seekable file object."""

    def __init__(self, file: Seekable) -> None:
        self._file = file
        # One for each process: at a fork, a thread that the child lacks may hold the parent's.
        self._locks: dict[int, threading.Lock] = {}
        # The probe itself reads through the object.
        self._is_plain = False
        self._is_plain = self._matches_its_descriptor()

    def _descriptor(self) -> int:
        return cast(io.IOBase, self._file).fileno()

    def _matches_its_descriptor(self) -> bool:
        """If so it is read by `pread`, because forked processes share a descriptor's position."""
        size, start = self.size(), self.read_at(0, _PROBE_BYTES)
        try:
            status = os.fstat(self._descriptor())
            is_as_long = stat.S_ISREG(status.st_mode) and status.st_size == size
            return is_as_long and os.pread(self._descriptor(), _PROBE_BYTES, 0) == start
        except (AttributeError, OSError):
            return False

    def _lock(self) -> threading.Lock:
        return self._locks.setdefault(os.getpid(), threading.Lock())

    def size(self) -> int:
        if self._is_plain:
            return os.fstat(self._descriptor()).st_size
        with self._lock():
            self._file.seek(0, os.SEEK_END)
            return self._file.tell()

    def read_at(self, position: int, size: int) -> Buffer | None:
        if self._is_plain:
            return os.pread(self._descriptor(), size, position)
        with self._lock():
            self._file.seek(position)
            return self._file.read(size)

    def portable(self) -> str | Seekable:
        """What another process can open: the file's path if it has one, or else the object."""
        name = getattr(self._file, "name", None)
        if self._is_plain and isinstance(name, str) and os.path.exists(name):
            is_same = os.path.samestat(os.stat(name), os.fstat(self._descriptor()))
            return os.path.realpath(name) if is_same else self._file
        return self._file


class Source:
    """An open pack that pickles as its place and its size, and so without later appends."""

    def __init__(self, source: Path | Seekable, size: int = NO_LIMIT) -> None:
        self._place: str | Ranges
        if is_path(source):
            self.name = os.fsdecode(source)
            self._place = os.path.realpath(self.name)
            ranges = None
        else:
            self.name = label(source, "read", "seek")
            self._place = ranges = Ranges(cast(Seekable, source))
        self.pack = _native.Pack(self.name, ranges, size)

    def __reduce__(self) -> tuple[Any, ...]:
        place = self._place if isinstance(self._place, str) else self._place.portable()
        return reopen, (place, self.pack.size())


def reopen(place: Path | Seekable, size: int) -> Source:
    """The pack at `place` as it was when it had `size` bytes."""
    try:
        source = Source(place, size)
        if source.pack.size() == size:
            return source
    except DamagedError:
        pass
    name = Source(place).name
    raise DamagedError(f"{name}: has been replaced by another pack; open it anew")
