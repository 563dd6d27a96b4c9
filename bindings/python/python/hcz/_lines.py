"""A member's lines as a sequence."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterator, Sequence
from typing import Any, SupportsIndex, overload

from hcz import _native
from hcz._sources import Source


class Lines(Sequence[bytes]):
    """The lines of a member, without their line feeds. Get it from `Pack.lines`.

    Reading a line decodes only the block that it lies in. Threads and forked processes may share
    the sequence, it pickles, and it outlives the closing of its pack.
    """

    __slots__ = ("_count", "_lines", "_name", "_source")

    def __init__(self, source: Source, name: bytes) -> None:
        self._source, self._name = source, name
        self._lines = source.pack.lines(name)
        self._count = self._lines.count()

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: SupportsIndex) -> bytes: ...
    @overload
    def __getitem__(self, index: slice) -> list[bytes]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> bytes | list[bytes]:
        if isinstance(index, slice):
            numbers = range(self._count)[index]
            if numbers.step == 1:
                return list(self._run(numbers.start, numbers.stop))
            return [self._lines.get(number) for number in numbers]
        number = operator.index(index)
        if not -self._count <= number < self._count:
            raise IndexError(f"line {number} is out of range: there are {self._count}")
        return self._lines.get(number % self._count)

    def __iter__(self) -> Iterator[bytes]:
        return self._run(0, self._count)

    def _run(self, start: int, stop: int) -> Iterator[bytes]:
        """Reads ever more lines at once, until they fill a slice."""
        count = 16
        while start < stop:
            count = min(count, stop - start)
            text = self._lines.read(start, start + count)
            yield from text.removesuffix(b"\n").split(b"\n")
            start += count
            count = max(1, min(2 * count, count * _native.SLICE_BYTES // max(1, len(text))))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._source, self._name)

    def __repr__(self) -> str:
        name = os.fsdecode(self._name)
        return f"<hcz.Lines: {self._count} of {name!r} in {self._source.name!r}>"
