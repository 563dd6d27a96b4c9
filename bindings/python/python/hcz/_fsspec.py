"""A pack as a read-only file system of fsspec, which finds it by the package's entry point."""

from __future__ import annotations

import errno
import os
from typing import Any, BinaryIO

import fsspec
from fsspec.archive import AbstractArchiveFileSystem
from fsspec.implementations.local import LocalFileSystem

from hcz._arguments import is_path
from hcz._pack import Member, Pack

_TYPES = {"file": "file", "folder": "directory", "link": "link"}


def _details(member: Member) -> dict[str, Any]:
    name, kind, size, mode, mtime, _ = member
    return {"name": name, "type": _TYPES[kind], "size": size, "mode": mode, "mtime": mtime}


class PackFileSystem(AbstractArchiveFileSystem):  # type: ignore[misc]
    """The members of the pack `fo`, which is a URL, a path or a seekable file object."""

    protocol = "hcz"
    root_marker = ""
    # A later open should see what has been appended since.
    cachable = False

    def __init__(
        self,
        fo: Any = "",
        target_protocol: str | None = None,
        target_options: dict[str, Any] | None = None,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.fo = fo
        self.dir_cache: dict[str, dict[str, Any]] | None = None
        if is_path(fo):
            fo = fsspec.open(os.fsdecode(fo), protocol=target_protocol, **(target_options or {}))
        if isinstance(fo, fsspec.core.OpenFile):
            fo = fo.path if isinstance(fo.fs, LocalFileSystem) else fo.fs.open(fo.path, "rb")
        self._pack = Pack(fo)

    @classmethod
    def _strip_protocol(cls, path: Any) -> Any:
        if isinstance(path, list):
            return [cls._strip_protocol(one) for one in path]
        return super()._strip_protocol(path).lstrip("/")

    def _get_dirs(self) -> None:
        if self.dir_cache is None:
            members = {member.name: _details(member) for member in self._pack.members()}
            implied = self._all_dirnames(members)
            folders = {name: {"name": name, "type": "directory", "size": 0} for name in implied}
            self.dir_cache = folders | members

    def info(self, path: str, **options: Any) -> Any:
        """A member is looked up, and only a folder that is implied needs a list of them all."""
        member = self._pack.member(self._strip_protocol(path))
        return super().info(path, **options) if member is None else _details(member)

    def ls(self, path: str, detail: bool = True, **options: Any) -> Any:
        return super().ls(self._strip_protocol(path), detail, **options)

    def _open(self, path: str, mode: str = "rb", **options: Any) -> BinaryIO:
        if mode != "rb":
            raise OSError(errno.EROFS, "fsspec only reads packs; write with hcz.PackWriter", path)
        if self.info(path)["type"] == "directory":
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), path)
        return self._pack.open(self._strip_protocol(path))
