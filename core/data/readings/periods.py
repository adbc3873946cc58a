"""When a log was being kept: the selected hours, midnight, and closed nights."""

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.data.cells.times import DAY, parse_clock
from core.data.columns import Column, ColumnReader
from core.data.left_out import NOT_SELECTED
from core.data.readings.base import unit_of
from core.data.selection import Selection
from core.errors import BadInput

_CLOSED = 2 * 3600.0
_ELAPSED = 100 * 3600.0  # A clock that shows this many hours does not start again at midnight.


def within_hours(reader: ColumnReader, column: Column, kept: Bools) -> Bools:
    if reader.selection.between is None:
        return kept
    if column.time_of_day is None:
        raise BadInput(f"'{column.name}' holds plain numbers, which have no time of day.", key="between")
    start, length = _hours(reader.selection)
    inside = (column.time_of_day - start) % DAY < length
    reader.leave_out(kept & ~inside, NOT_SELECTED)
    return kept & inside


def unwind(column: Column, kept: Bools) -> Floats:
    """The kept times, carried on past midnight where a log in time order (either way) runs through it."""
    times = column.values[kept]
    if column.kind == "clock times" and len(times) > 1 and times.max() < _ELAPSED:
        unwound = np.unwrap(times, period=DAY)
        steps = np.diff(unwound)
        if (steps > -3600).all() or (steps < 3600).all():
            return unwound
    return times


def closed_periods(reader: ColumnReader, column: Column, kept: Bools, times: Floats, order: Ints) -> Bools:
    """Which gaps between the sorted times span closed hours, or the hours that `between` leaves out."""
    gaps = np.diff(times[order])
    if column.time_of_day is None or not len(gaps):
        return np.zeros(len(gaps), dtype=bool)
    clock = column.time_of_day[kept][order][:-1]
    if reader.selection.between is not None:
        start, length = _hours(reader.selection)
        return (clock - start) % DAY + gaps >= length
    short = gaps[gaps <= _CLOSED]
    if len(short) < 0.75 * len(gaps):  # With only a few arrivals a day, hours without one are an ordinary gap.
        return np.zeros(len(gaps), dtype=bool)
    has_several_days = gaps.sum() > DAY
    return (has_several_days | (clock + gaps >= DAY)) & (gaps > max(_CLOSED, 15 * short.mean()))


def pace(reader: ColumnReader, start: Column, kept: Bools) -> float | None:
    """The seconds of observing from one kept start to the next."""
    times = unwind(start, kept)
    order = np.argsort(times, kind="stable")
    gaps = np.diff(times[order])[~closed_periods(reader, start, kept, times, order)]
    unit, seconds = unit_of(reader.selection, start)
    return float(gaps.mean()) * seconds if unit and gaps.any() else None


def _hours(selection: Selection) -> tuple[float, float]:
    """When the selected part of the day starts, and how long it lasts."""
    start, end = (clock.clock for clock in map(parse_clock, selection.between or ()) if clock)
    return start, (end - start) % DAY or DAY
