"""What every reader returns: rows of text, before anything is known of headers."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

from core.errors import BadInput

MAX_ROWS = 5_000_000


@dataclass(frozen=True)
class DataFile:
    """A study's own copy of a data file, or of pasted cells."""

    content: bytes = field(repr=False)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


@dataclass(frozen=True)
class Grid:
    """Row i is row i + 1 of the file. `understood` says what the reader detected, for the preview."""

    rows: list[list[str]]
    understood: str
    sheets: tuple[str, ...] = ()
    decimal: str | None = None


def check_size(rows: int) -> None:
    if rows > MAX_ROWS:
        raise BadInput(f"It has more than the limit of {MAX_ROWS:,} rows.")
