"""Splits lines at their spaces, some of which may lie inside a cell."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Literal

from core.data.cells.names import fold
from core.data.cells.times import is_value

Spacing = Literal["every space", "wide gaps", "whole stamps", "commented header"]

_SPACINGS: tuple[Spacing, ...] = ("every space", "commented header", "wide gaps", "whole stamps")
_WIDE_GAP = re.compile(r"\s{2,}")
_CELL = re.compile(r"(?:\d+[-/.]\w+[-/.]\d+ (?=\d\d?:))?\d\d?:\S+(?: [ap]m\b)?|\S+", re.IGNORECASE)
_SAMPLE_ROWS = 50


def split_at_spaces(lines: Iterable[str], spacing: Spacing) -> Iterator[list[str]]:
    if spacing == "wide gaps":
        return (_WIDE_GAP.split(line.strip()) for line in lines)
    tidy = (" ".join(line.split()) for line in lines)
    if spacing == "whole stamps":
        return map(_CELL.findall, tidy)
    if spacing == "commented header":
        return csv.reader(_without_header_mark(tidy), delimiter=" ")
    return csv.reader(tidy, delimiter=" ")


def find_spacing(sample: list[str], column: str | None) -> Spacing:
    """The first way of splitting that gives the header as many cells as the rows under it, and keeps the `column`."""
    lines = [line for line in sample if line.strip()][:_SAMPLE_ROWS]
    for spacing in _SPACINGS:
        try:
            rows = list(split_at_spaces(lines, spacing))
        except csv.Error:
            continue
        first = next((number for number, row in enumerate(rows) if any(map(is_value, row))), 0)
        if first and 1 < len(rows[first - 1]) == Counter(map(len, rows[first:])).most_common(1)[0][0]:
            is_lost = _has(lines[first - 1].split(), column) and not _has(rows[first - 1], column)
            return "every space" if is_lost else spacing
    return "every space"


def _has(header: list[str], column: str | None) -> bool:
    return column is not None and fold(column) in map(fold, header)


def _without_header_mark(lines: Iterator[str]) -> Iterator[str]:
    """Scientific programs put a # before the names of the columns."""
    for line in lines:
        yield line.removeprefix("# ")
        if line and not line.startswith("#"):
            break
    yield from lines
