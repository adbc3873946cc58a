"""Turns the cells of one column into numbers."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.arrays import Floats
from core.data.numbers import decimal_mark, parse_number, reads_both_ways
from core.data.selection import Selection
from core.data.table import DataTable
from core.data.times import DAY, Moment, parse_length, parse_moment
from core.errors import BadInput
from core.results.result import Notice

Kind = Literal["numbers", "lengths", "clock times", "dates"]

_SERIAL_1970, _SERIAL_2100 = 25569, 73051


@dataclass(frozen=True)
class Column:
    """A value for each row, NaN where there is none. Plain numbers are as written, and all else is in seconds."""

    name: str
    kind: Kind
    values: Floats
    time_of_day: Floats | None = None


class ColumnReader:
    """Reads columns of some rows of a table, and notes in `left_out` why a row gave no value."""

    def __init__(self, table: DataTable, rows: Sequence[int], selection: Selection, left_out: dict[int, str]) -> None:
        self.table, self.rows, self.selection, self.left_out = table, rows, selection, left_out
        self.notices: list[Notice] = []

    def amounts(self, index: int) -> Column:
        """Numbers, or lengths of time."""
        cells = self._cells(index)
        decimal = self._decimal(index, cells)
        if _mostly_numbers(cells):
            return self._column(index, "numbers", [parse_number(cell, decimal) for cell in cells], "a number")
        lengths = [parse_length(cell, decimal) for cell in cells]
        wanted = "a length of time" if any(length is not None for length in lengths) else "a number"
        return self._column(index, "lengths", lengths, wanted)

    def moments(self, index: int) -> Column:
        """Points in time: numbers, clock times or dates."""
        cells = self._cells(index)
        if _mostly_numbers(cells):
            return self._spreadsheet_dates(self.amounts(index))
        moments = self._moments(index, cells)
        dated = sum(1 if moment.day else -1 for moment in moments if moment) > 0
        moments = [moment if moment and bool(moment.day) == dated else None for moment in moments]
        seconds = [None if at is None else (at.day or 0) * DAY + at.clock - at.offset for at in moments]
        column = self._column(index, "dates" if dated else "clock times", seconds, "a date" if dated else "a time")
        return Column(column.name, column.kind, column.values, np.array([m.clock if m else np.nan for m in moments]))

    def fault(self, row: int, index: int, problem: str, key: str) -> BadInput:
        cell = self.table.rows[row][index]
        return BadInput(f"Row {row}, column '{self.table.columns[index]}': '{cell[:60]}' {problem}", key=key)

    def _spreadsheet_dates(self, column: Column) -> Column:
        """A spreadsheet that loses a column's format shows its dates as days since 1900, such as 46083.33397."""
        days = column.values[~np.isnan(column.values)]
        if len(days) < 3 or days.min() < _SERIAL_1970 or days.max() > _SERIAL_2100 or self.selection.unit == "days":
            return column
        seconds = np.round(column.values * DAY)
        # Any number with few decimals is a whole number of seconds too, so it is no evidence.
        if np.nanmax(np.abs(column.values * DAY - seconds)) < 0.06 and np.mean(np.round(days, 4) != days) > 0.5:
            return Column(column.name, "dates", seconds, seconds % DAY)
        if np.median(np.diff(np.sort(days))) < 0.1 and (days % 1).any():
            message = f"'{column.name}' looks like spreadsheet dates, but was read as plain numbers."
            self.notices.append(Notice("date-serials", f"{message} If they are dates, set the `unit` to days."))
        return column

    def _cells(self, index: int) -> list[str]:
        return [self.table.rows[row][index] for row in self.rows]

    def _decimal(self, index: int, cells: list[str]) -> str:
        amounts = [cell.rstrip("abcdefghijklmnopqrstuvwxyz ") for cell in cells]
        if mark := self.selection.decimal or decimal_mark(amounts) or self.table.decimal:
            return mark
        for row, cell in zip(self.rows, amounts, strict=True):
            if "," in cell and reads_both_ways(cell):
                readings = f"{cell.replace(',', '')} or {cell.replace(',', '.')}"
                raise self.fault(row, index, f"could be {readings}. Name the `decimal` mark.", "decimal")
        return "."

    def _moments(self, index: int, cells: list[str]) -> list[Moment | None]:
        order = self.selection.date_order
        moments = [parse_moment(cell, order != "month-first") for cell in cells]
        if order or not any(
            cell[:4].strip("0123456789") and ("/" in cell or "." in cell or "-" in cell) for cell in cells
        ):
            return moments
        swapped = [parse_moment(cell, day_first=False) for cell in cells]
        if swapped.count(None) != moments.count(None):
            return min(moments, swapped, key=lambda reading: reading.count(None))
        # Within one day the order of day and month cannot matter, and dates with dots always start with the day.
        if len({moment.day for moment in moments if moment}) > 1:
            for row, cell, one, other in zip(self.rows, cells, moments, swapped, strict=True):
                if one != other and "." not in cell[:3]:
                    problem = "could start with the day or the month. Name the `date_order`."
                    raise self.fault(row, index, problem, "date_order")
        return moments

    def _column(self, index: int, kind: Kind, values: Sequence[float | None], wanted: str) -> Column:
        for row, value in zip(self.rows, values, strict=True):
            if value is None:
                cell = self.table.rows[row][index]
                if cell and not self.selection.skip_text:
                    problem = f"is not {wanted}. Correct it, or set `skip_text` to leave such rows out."
                    raise self.fault(row, index, problem, "skip_text")
                self.left_out.setdefault(row, "text" if cell else "a blank cell")
        return Column(self.table.columns[index], kind, np.array(values, dtype=float))


def _mostly_numbers(cells: Sequence[str]) -> bool:
    sample = list(itertools.islice(filter(None, cells), 200))
    numbers = sum(parse_number(cell) is not None for cell in sample)
    times = sum(parse_length(cell) is not None or parse_moment(cell) is not None for cell in sample)
    return numbers > 0 and numbers >= times
