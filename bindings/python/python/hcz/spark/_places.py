"""Finds and opens packs through pyarrow's file systems, which Spark's workers have anyway."""

from __future__ import annotations

import errno
import os
import posixpath
from dataclasses import dataclass, replace
from typing import Any

from pyarrow import fs

from hcz._arguments import Seekable

SUFFIX = ".hcp"


@dataclass(frozen=True)
class Place:
    system: Any
    path: str

    @classmethod
    def of(cls, location: str) -> Place:
        if "://" in location or location.startswith("file:"):
            return cls(*fs.FileSystem.from_uri(location))
        return cls(fs.LocalFileSystem(), os.path.abspath(location))

    def __truediv__(self, name: str) -> Place:
        return replace(self, path=posixpath.join(self.path, name))

    def kind(self) -> Any:
        return self.system.get_file_info(self.path).type

    def source(self) -> str | Seekable:
        if isinstance(self.system, fs.LocalFileSystem):
            return self.path
        file: Seekable = self.system.open_input_file(self.path)
        return file

    def packs(self) -> list[Place]:
        """This file, or the packs in this folder. As to Spark, `_x` and `.x` are hidden."""
        kind = self.kind()
        if kind == fs.FileType.NotFound:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), self.path)
        if kind != fs.FileType.Directory:
            return [self]
        entries = self.system.get_file_info(fs.FileSelector(self.path))
        names = sorted(entry.base_name for entry in entries if entry.is_file)
        return [self / name for name in names if name.endswith(SUFFIX) and name[0] not in "_."]
