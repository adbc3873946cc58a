"""Lengths of time, clock times and dates as people spell them. All results are in seconds."""

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

from core.data.numbers import parse_number

DAY = 86400.0

_UNIT_WORDS = {
    **dict.fromkeys(("ms", "msec"), 0.001),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), DAY),
}
_NAMED_UNITS = {
    "seconds": r"(?<![a-z])(?:seconds|secs)(?![a-z])|[(\[_](?:s|sec)[)\]]?$",
    "minutes": r"(?<![a-z])(?:minutes|mins)(?![a-z])|[(\[]min[)\]]$",
    "hours": r"(?<![a-z])(?:hours|hrs)(?![a-z])|[(\[]hr?[)\]]$",
    "days": r"(?<![a-z])days(?![a-z])",
}
_MONTHS = re.findall(r"\w+", "january february march april may june july august september october november december")

_STOPWATCH = re.compile(r"(?:(\d+) days?,? )?(?:(\d+):(?=[0-5]?\d:))?(\d+):([0-5]\d(?:[.,]\d+)?)")
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)*)\s*([a-z]+)\.?\s*")
_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?|\.(?P<m>[0-5]\d)\.(?P<s>[0-5]\d))"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?:z|utc|gmt|(?P<zone>[+-]\d\d):?(?P<zone_minutes>\d\d)?)?"
)
_STAMP = re.compile(r"(?P<date>.+?)(?:(?<=\d)t|,?\s+(?:at\s+)?)(?P<clock>\d{1,2}[:.]\d\d.*)")
_NUMERIC_DATE = re.compile(r"(\d{4}|\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d{1,2})")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]*\s+")


class Moment(NamedTuple):
    """A point in time: its day number if it has a date, its local time of day, and its offset from UTC."""

    day: int | None
    clock: float
    offset: float = 0.0


def is_unit(word: str) -> bool:
    return word.casefold() in _UNIT_WORDS


def unit_in_name(name: str) -> str | None:
    """The unit that a column's name gives its numbers, as in 'wait (min)' or 'seconds_from_opening'."""
    return next((unit for unit, pattern in _NAMED_UNITS.items() if re.search(pattern, name.casefold())), None)


def parse_length(text: str, decimal: str = ".") -> float | None:
    """A length of time: 1:30 (minutes and seconds), 0:01:30, 90 s or 1 min 30 s."""
    text = text.casefold()
    if match := _STOPWATCH.fullmatch(text):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.groups())
        return days * DAY + hours * 3600 + minutes * 60 + seconds
    total, position = 0.0, 0
    while match := _AMOUNT.match(text, position):
        amount = parse_number(match[1], decimal)
        if amount is None or match[2] not in _UNIT_WORDS:
            return None
        total, position = total + amount * _UNIT_WORDS[match[2]], match.end()
    return total if text and position == len(text) else None


def parse_clock(text: str) -> Moment | None:
    """A time of day: 13:05, 13:05:30.5, 1:05 pm or 13:05:30+01:00."""
    match = _CLOCK.fullmatch(text.casefold())
    if match is None:
        return None
    hour = int(match["hour"])
    if match["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (match["half"] == "p")
    second = float((match["second"] or match["s"] or "0").replace(",", "."))
    zone = match["zone"] or "+00"
    offset = int(zone) * 3600 + int(zone[0] + (match["zone_minutes"] or "0")) * 60
    return Moment(None, hour * 3600 + int(match["minute"] or match["m"]) * 60 + second, offset)


def parse_moment(text: str, day_first: bool = True) -> Moment | None:
    """A time of day, a date, or both. `day_first` says how to read 03/04/2025."""
    if clock := parse_clock(text):
        return clock
    text = _WEEKDAY.sub("", text.casefold())
    match = _STAMP.fullmatch(text)
    clock = parse_clock(match["clock"]) if match else None
    day = _parse_date(match["date"] if match and clock else text, day_first)
    return None if day is None else Moment(day, *(clock[1:] if clock else (0.0, 0.0)))


def any_moment(text: str) -> Moment | None:
    """A moment in whichever order of day and month reads, for telling what kind of thing a cell holds."""
    return parse_moment(text, day_first=True) or parse_moment(text, day_first=False)


def is_value(text: str) -> bool:
    """Whether a cell holds a number or a time, and not a name."""
    return any(character.isdigit() for character in text) and (
        parse_number(text) is not None or parse_length(text) is not None or any_moment(text) is not None
    )


@lru_cache(maxsize=1024)
def _parse_date(text: str, day_first: bool) -> int | None:
    if match := _NUMERIC_DATE.fullmatch(text):
        first, second, third = int(match[1]), int(match[3]), int(match[4])
        if len(match[1]) == 4:
            return _day_number(first, second, third)
        return _day_number(third, second, first) if day_first else _day_number(third, first, second)
    words = re.findall(r"[^\W\d]+|\d+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", text))
    months = [index + 1 for word in words for index, name in enumerate(_MONTHS) if word[2:] and name.startswith(word)]
    numbers = [word for word in words if word.isdecimal() and len(word) <= 4]
    if len(words) != 3 or len(months) != 1 or len(numbers) != 2:
        return None
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return _day_number(int(year), months[0], int(day))


def _day_number(year: int, month: int, day: int) -> int | None:
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        return datetime.date(year, month, day).toordinal()
    except ValueError:
        return None
