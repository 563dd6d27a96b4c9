"""Arrow arrays through the batch calls. pyarrow imports and exports them, and is loaded late."""

from __future__ import annotations

import bisect
from collections.abc import Iterator
from typing import Any, Protocol, TypeAlias

from hcz import _native

# The most that the 32-bit offsets of Arrow's `binary` reach.
_MAX_SMALL_COLUMN = 2**31 - 1
# A slice is copied on its way in and out. At this size the copies stay in the processor's cache.
_SLICE_BYTES = 128 << 10
# The results' buffer grows by at most this factor at once. Pages that stay unused cost no memory.
_MAX_GROWTH = 32


class ArrayExporter(Protocol):
    def __arrow_c_array__(self) -> tuple[object, object]: ...


class StreamExporter(Protocol):
    def __arrow_c_stream__(self) -> object: ...


Column: TypeAlias = ArrayExporter | StreamExporter


def is_column(records: object) -> bool:
    return hasattr(records, "__arrow_c_array__") or hasattr(records, "__arrow_c_stream__")


def convert(batch: _native.Batch, column: object) -> Any:
    """What `batch` makes of `column`: an array of an array, and a chunked array of a stream."""
    pa = _pyarrow()
    imported = _imported(column)
    results = [_convert_array(batch, chunk) for chunk in imported.chunks]
    is_large = imported.type in (pa.large_binary(), pa.large_string()) or any(
        result.buffers()[2].size > _MAX_SMALL_COLUMN for result in results
    )
    chunked = pa.chunked_array(results, pa.large_binary())
    if not is_large:
        chunked = chunked.cast(pa.binary())
    if hasattr(column, "__arrow_c_array__"):
        return chunked.chunk(0) if chunked.num_chunks else pa.array([], chunked.type)
    return chunked


def texts(column: object) -> Iterator[bytes]:
    """The texts of `column`, without its nulls."""
    for chunk in _imported(column).chunks:
        array = chunk.cast("large_binary").drop_null()
        for start, stop in _slices(array, _SLICE_BYTES):
            yield from array[start:stop].to_pylist()


def _pyarrow() -> Any:
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("Arrow arrays need pyarrow; install it, or pass a list") from error
    return pyarrow


def _imported(column: object) -> Any:
    pa = _pyarrow()
    if hasattr(column, "__arrow_c_array__"):
        column = [column if isinstance(column, pa.Array) else pa.array(column)]
    chunked = column if isinstance(column, pa.ChunkedArray) else pa.chunked_array(column)
    kind = chunked.type.value_type if pa.types.is_dictionary(chunked.type) else chunked.type
    strings = pa.string(), pa.large_string(), pa.string_view()
    binaries = pa.binary(), pa.large_binary(), pa.binary_view()
    if kind not in (*strings, *binaries, pa.null()) and not pa.types.is_fixed_size_binary(kind):
        raise TypeError(f"expected an Arrow array of strings or binaries, not of {chunked.type}")
    return chunked


def _offsets(array: Any) -> memoryview:
    raw = memoryview(array.buffers()[1]).cast("B")
    return raw[8 * array.offset : 8 * (array.offset + len(array) + 1)].cast("q")


def _slices(array: Any, size: int) -> Iterator[tuple[int, int]]:
    """Ranges of records with about `size` bytes of text, or of offsets."""
    start = 0
    while start < len(array):
        offsets, most = _offsets(array), min(len(array), start + size // 8)
        stop = bisect.bisect_left(offsets, offsets[start] + size, start + 1, most)
        yield start, stop
        start = stop


def _convert_array(batch: _native.Batch, chunk: Any) -> Any:
    pa = _pyarrow()
    array = chunk.cast(pa.large_binary())
    validity = array.is_valid() if array.null_count else None
    flags = validity.cast(pa.uint8()).buffers()[1] if validity else None
    data = memoryview(array.buffers()[2] or b"")
    results, end = pa.allocate_buffer(0, resizable=True), 0
    ends = pa.allocate_buffer(8 * (len(array) + 1))
    _put(ends, 0, bytes(8))
    for start, stop in _slices(array, _SLICE_BYTES * batch.threads):
        offsets = _offsets(array)[start : stop + 1]
        text = bytes(data[offsets[0] : offsets[-1]])
        result, result_ends = batch.column(
            text, bytes(offsets), bytes(flags[start:stop]) if flags else None, end
        )
        needed = end + len(result)
        if needed > results.size:
            # A quarter over the forecast seldom has to move again. One huge record misleads it.
            forecast = needed * len(array) // stop
            results.resize(min(forecast + forecast // 4, _MAX_GROWTH * needed))
        _put(results, end, result)
        _put(ends, 8 * (start + 1), result_ends)
        end = needed
    results.resize(end)
    buffers = [validity and validity.buffers()[1], ends, results]
    return pa.Array.from_buffers(pa.large_binary(), len(array), buffers)


def _put(buffer: Any, position: int, data: bytes) -> None:
    if data:
        memoryview(buffer).cast("B")[position : position + len(data)] = data
