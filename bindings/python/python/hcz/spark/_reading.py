"""Divides packs into partitions, and reads each as Arrow batches."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
from pyspark.sql.datasource import DataSourceReader, Filter, InputPartition, StringContains
from pyspark.sql.types import BinaryType, LongType, StringType, StructField, StructType

from hcz._sources import Source, reopen
from hcz.spark._options import Options
from hcz.spark._places import Place

# Spark's own default for files. Here it counts text, not compressed bytes.
PARTITION_BYTES = 128 << 20


def schema_for(options: Options) -> StructType:
    text = BinaryType() if options.flag("binary") else StringType()
    columns = {"name": text, "line": LongType(), "text": text}
    return StructType([StructField(name, kind) for name, kind in columns.items()])


@dataclass
class Share(InputPartition):
    """The lines that start in a range of a pack's files, laid end to end in name order."""

    place: Place
    # The pack's size at planning, so that an append meanwhile moves no line to another share.
    size: int
    start: int
    stop: int


class Reader(DataSourceReader):
    def __init__(self, options: Options, schema: StructType) -> None:
        kinds = {"name": (StringType, BinaryType), "text": (StringType, BinaryType)}
        for field in schema:
            if not isinstance(field.dataType, (kinds | {"line": (LongType,)}).get(field.name, ())):
                raise TypeError(
                    f"hcz has no column {field.simpleString()}; "
                    "it has line as bigint, and name and text as string or binary"
                )
        self.is_string = {field.name: isinstance(field.dataType, StringType) for field in schema}
        self.places = [Place.of(path) for path in options.paths()]
        self.partition_bytes = options.size("partitionBytes") or PARTITION_BYTES
        self.replaces = options.choice("errors", "strict", "replace") == "replace"
        self.string = options.text("contains").encode()

    def partitions(self) -> list[InputPartition]:
        shares: list[InputPartition] = []
        for place in (pack for given in self.places for pack in given.packs()):
            pack = Source(place.source()).pack
            total, size = pack.total_size(), pack.size()
            count = -(-total // self.partition_bytes)
            for number in range(count):
                start, stop = total * number // count, total * (number + 1) // count
                shares.append(Share(place, size, start, stop))
        return shares

    def read(self, partition: InputPartition) -> Iterator[Any]:
        # With no partitions, Spark asks for one that is None.
        if not isinstance(partition, Share):
            return
        pack = reopen(partition.place.source(), partition.size).pack
        split, has_more = pack.split(partition.start, partition.stop, self.string), True
        while has_more:
            (names, indexes, numbers, offsets, texts), has_more = split.next()
            if names:
                count = len(numbers) // 8
                columns = {
                    "name": pa.array(names, pa.binary()).take(_array(pa.int64(), count, indexes)),
                    "line": _array(pa.int64(), count, numbers),
                    "text": _array(pa.large_binary(), count, offsets, texts).cast(pa.binary()),
                }
                wanted = [
                    self._decoded(name, columns, partition.place) if is_string else columns[name]
                    for name, is_string in self.is_string.items()
                ]
                yield pa.record_batch(wanted, names=list(self.is_string))

    def _decoded(self, column: str, columns: dict[str, Any], place: Place) -> Any:
        try:
            return columns[column].cast(pa.string())
        except pa.ArrowInvalid:
            values = columns[column].to_pylist()
        strings = [value.decode(errors="replace") for value in values]
        if not self.replaces:
            row = next(row for row, text in enumerate(strings) if text.encode() != values[row])
            name = columns["name"][row].as_py().decode(errors="backslashreplace")
            raise UnicodeError(
                f"{place.path}: {name}, line {columns['line'][row]}: the {column} is not UTF-8; "
                'read with option("binary", True) to keep its bytes, '
                'or with option("errors", "replace")'
            )
        return pa.array(strings, pa.string())


class FilteringReader(Reader):
    """Takes the string from the query's filters.

    This cannot be the default. Spark 4.3 keeps one reader for each `load`, the one that was last
    given filters, and also runs it for the frame's other queries, which then lose rows.
    """

    def pushFilters(self, filters: list[Filter]) -> Iterable[Filter]:
        """Looks for the longest string that the text must contain, and leaves all to Spark too."""
        strings = [
            found.value.encode()
            for found in filters
            if isinstance(found, StringContains) and found.attribute == ("text",)
            # The replacement character may stand for other bytes in the pack.
            if isinstance(found.value, str) and "\ufffd" not in found.value
        ]
        self.string = self.string or max(strings, key=len, default=b"")
        return filters


def _array(kind: Any, count: int, *buffers: bytes) -> Any:
    return pa.Array.from_buffers(kind, count, [None, *map(pa.py_buffer, buffers)])
