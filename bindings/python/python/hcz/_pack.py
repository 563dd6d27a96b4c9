"""Reading packs."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import IO, TYPE_CHECKING, Any, BinaryIO, Literal, NamedTuple, TextIO, overload

from hcz._arguments import Path, Seekable, as_paths, is_path, thread_count
from hcz._files import as_text, buffered, parse_mode
from hcz._lines import Lines
from hcz._sources import Source

if TYPE_CHECKING:
    from typing_extensions import Self


class Member(NamedTuple):
    """A file, folder or symbolic link in a pack. What was not stored is None."""

    name: str
    kind: Literal["file", "folder", "link"]
    size: int
    mode: int | None
    mtime: float | None
    link_target: str | None


class Match(NamedTuple):
    """A line that a search found: its file's name, its number from 1, and its text."""

    name: str
    line: int
    text: bytes


class Pack:
    """An open pack: a tree of files in one file, with every member and line at hand.

    It shows the pack as it was when it was opened, whatever is appended later. Threads and forked
    processes may share it. It pickles as its path, or with its file object if that pickles.
    Names are `str` as `os.fsdecode` gives them, and may also be passed as `bytes`.
    """

    def __init__(self, source: Path | Seekable) -> None:
        """Open a pack by its path, or in a seekable binary file object, which is read by ranges."""
        self._source: Source | None = Source(source)

    def _open(self) -> Source:
        if self._source is None:
            raise ValueError("I/O operation on a closed pack")
        return self._source

    @property
    def has_index(self) -> bool:
        """Whether it has a search index."""
        return self._open().pack.has_index()

    def names(self) -> list[str]:
        """The names of its files, in byte order."""
        return self._open().pack.names()

    def members(self) -> list[Member]:
        """Its files, folders and links, in the byte order of their names."""
        return [Member(*fields) for fields in self._open().pack.members()]

    def member(self, name: Path) -> Member | None:
        """The file, folder or link called `name`, if there is one."""
        fields = self._open().pack.member(os.fsencode(name))
        return None if fields is None else Member(*fields)

    def read(self, name: Path) -> bytes:
        """All bytes of a file. If the pack is not trusted, look at the member's size first."""
        return self._open().pack.read(os.fsencode(name))

    @overload
    def open(self, name: Path, mode: Literal["r", "rb"] = "rb") -> BinaryIO: ...
    @overload
    def open(
        self,
        name: Path,
        mode: Literal["rt"],
        *,
        encoding: str | None = None,
        errors: str | None = None,
        newline: str | None = None,
    ) -> TextIO: ...
    def open(
        self,
        name: Path,
        mode: str = "rb",
        *,
        encoding: str | None = None,
        errors: str | None = None,
        newline: str | None = None,
    ) -> IO[Any]:
        """A seekable file object for a file. With "rt" it gives text, by default from UTF-8."""
        _, is_text = parse_mode(mode, "r", encoding, errors, newline)
        binary = buffered(self._open().pack.reader(os.fsencode(name)), os.fsdecode(name))
        return as_text(binary, encoding, errors, newline) if is_text else binary

    def lines(self, name: Path) -> Lines:
        """The lines of a file, as a sequence. Keep it, since making it decodes two blocks."""
        return Lines(self._open(), os.fsencode(name))

    def search(
        self,
        pattern: str | bytes,
        *,
        ignore_case: bool = False,
        fixed: bool = False,
        whole_words: bool = False,
        threads: int | None = None,
    ) -> Iterator[Match]:
        """The lines that match, as `hcz -g` finds them: lazily, and by the index if there is one.

        The syntax is that of Rust's `regex` crate, unless the pattern is a `fixed` string.
        """
        if isinstance(pattern, str):
            pattern = pattern.encode(errors="surrogateescape")
        pack, count = self._open().pack, thread_count(threads)
        matches = pack.search(pattern, ignore_case, fixed, whole_words, count)
        return map(Match._make, iter(matches.next, None))

    def extract(
        self,
        folder: Path = ".",
        members: Path | Iterable[Path] | None = None,
        *,
        overwrite: bool = False,
        threads: int | None = None,
    ) -> None:
        """Restore all members below `folder`, or only `members` and what is in them.

        Nothing is written outside `folder` or through a link. A file that is there with other
        content is replaced only with `overwrite`. All that can be restored is, and then the first
        failure is raised, with the next ones in its `__notes__`.
        """
        pack, count = self._open().pack, thread_count(threads)
        names = [os.fsencode(name) for name in as_paths(() if members is None else members)]
        if members is None or names:
            pack.extract(os.fsdecode(folder), names, overwrite, count)

    def verify(self, *, threads: int | None = None) -> None:
        """Check every byte. A `DamagedError` names lost members in its `__notes__`."""
        self._open().pack.verify(thread_count(threads))

    def close(self) -> None:
        """Let go of the file, which closes once no open member, `Lines` or search needs it.

        A file object that was passed in is left open.
        """
        self._source = None

    def __contains__(self, name: object) -> bool:
        return is_path(name) and self.member(name) is not None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<hcz.Pack {self._source.name!r}>" if self._source else "<hcz.Pack, closed>"
