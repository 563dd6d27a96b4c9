"""The exceptions. The native module raises them by these names."""


class Error(Exception):
    """The base of all errors but the operating system's and those of wrong arguments."""


class NotACodebookError(Error):
    """The bytes given as a codebook are something else."""


class NotCompressedError(Error):
    """The bytes given as compressed data are something else."""


class NotAPackError(Error):
    """The file given as a pack is something else."""


class DamagedError(Error):
    """The data breaks a rule of its format or fails its checksum."""


class CutShortError(DamagedError, EOFError):
    """The data ends before its format says that it should."""


class NewerVersionError(Error):
    """A later release of hcz wrote the data."""


class WrongCodebookError(Error):
    """The data needs the codebook whose id is `needed`. `given` is the one offered, if any."""

    def __init__(self, message: str, needed: str, given: str | None) -> None:
        super().__init__(message, needed, given)
        self.needed = needed
        self.given = given

    def __str__(self) -> str:
        return str(self.args[0])


class OverLimitError(Error):
    """The text would pass the caller's limit."""


class TooLargeError(Error):
    """A pack or a search passes one of hcz's own limits."""


class NothingToTrainOnError(Error, ValueError):
    """Training was given no bytes."""


class BadNameError(Error, ValueError):
    """A pack cannot hold this name."""


class BadPatternError(Error, ValueError):
    """A search pattern or a glob breaks the rules of its syntax."""


class MemberNotFoundError(Error, KeyError):
    """The pack has no member of this name."""

    def __str__(self) -> str:
        return Exception.__str__(self)


class RefusedError(Error):
    """The request cannot be met safely, as when an output would replace a codebook or an input."""
