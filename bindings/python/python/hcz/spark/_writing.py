"""Writes each partition as a pack, in two phases, as Hadoop's file committer does.

Each attempt at a task writes a file of its own into the job's hidden folder. Spark names one
attempt for each partition, and the driver moves only those into place.
"""

from __future__ import annotations

import contextlib
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import fs
from pyspark import TaskContext
from pyspark.sql.datasource import DataSourceArrowWriter, WriterCommitMessage
from pyspark.sql.types import BinaryType, StringType, StructType

from hcz._writer import PackWriter
from hcz.spark._options import Options
from hcz.spark._places import SUFFIX, Place


@dataclass
class Written(WriterCommitMessage):
    """An attempt's file and the name that it is to get. A partition with no rows has neither."""

    staged: Place | None = None
    name: str = ""


class Writer(DataSourceArrowWriter):
    def __init__(self, options: Options, schema: StructType, overwrite: bool) -> None:
        found = [field for field in schema if field.name.lower() == "text"]
        if len(found) != 1 or not isinstance(found[0].dataType, StringType | BinaryType):
            raise ValueError(
                f"hcz writes one column called text, of strings or binaries, but the frame is "
                f'{schema.simpleString()}; select a column with .alias("text")'
            )
        self.column, self.overwrite, self.job = found[0].name, overwrite, uuid.uuid4().hex
        self.folder = Place.of(options.paths()[0])
        if self.folder.kind() == fs.FileType.File:
            raise NotADirectoryError(f"{self.folder.path}: is a file, but hcz writes a folder")
        self.staging = self.folder / f"_temporary-{self.job}"
        self.index, self.best = options.flag("index"), options.flag("best")
        self.block_size = options.size("blockSize")

    def write(self, iterator: Iterator[Any]) -> Written:
        text = _Joined(_text(batch[self.column]) for batch in iterator if len(batch))
        if text.is_at_end():
            return Written()
        task = TaskContext.get()
        stem = f"part-{task.partitionId() if task else 0:05}-{self.job}"
        staged = self.staging / uuid.uuid4().hex
        staged.system.create_dir(self.staging.path)
        with (
            staged.system.open_output_stream(staged.path, compression=None) as file,
            PackWriter(
                file, self.index, best=self.best, block_size=self.block_size, threads=1
            ) as writer,
        ):
            writer.add(f"{stem}.txt", text)
        return Written(staged, stem + SUFFIX)

    def commit(self, messages: list[WriterCommitMessage | None]) -> None:
        system = self.folder.system
        system.create_dir(self.folder.path)
        old = self.folder.packs() if self.overwrite else []
        with contextlib.ExitStack() as undo:
            for message in messages:
                if isinstance(message, Written) and message.staged is not None:
                    path = (self.folder / message.name).path
                    system.move(message.staged.path, path)
                    undo.callback(system.delete_file, path)
            undo.pop_all()
        for pack in old:
            system.delete_file(pack.path)
        self.abort(messages)

    def abort(self, messages: list[WriterCommitMessage | None]) -> None:
        # An attempt that is still running can keep the folder alive, but no reader looks into it.
        with contextlib.suppress(OSError):
            self.staging.system.delete_dir(self.staging.path)


def _text(column: Any) -> memoryview:
    """The rows of `column`, each with a line feed."""
    rows = column.cast(pa.large_binary())
    if rows.null_count:
        raise ValueError("a text is null, which no line can be; drop or fill the nulls first")
    nothing, line_feed = (pa.scalar(value, pa.large_binary()) for value in (b"", b"\n"))
    lines = pc.binary_join_element_wise(rows, nothing, line_feed)
    text = lines.buffers()[2][: lines.total_values_length].to_pybytes()
    if text.count(b"\n") != len(rows):
        raise ValueError(
            "a text has a line feed, and would come back as two rows; "
            "split it, or escape it as to_json does"
        )
    return memoryview(text)


class _Joined:
    """Pieces of bytes as a file object."""

    def __init__(self, pieces: Iterable[memoryview]) -> None:
        self._pieces, self._piece = iter(pieces), memoryview(b"")

    def is_at_end(self) -> bool:
        self._piece = self._piece or next(self._pieces, self._piece)
        return not self._piece

    def read(self, size: int, /) -> memoryview:
        self.is_at_end()
        taken, self._piece = self._piece[:size], self._piece[size:]
        return taken
