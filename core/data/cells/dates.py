"""Dates as people spell them, read as day numbers."""

import datetime
import re
import unicodedata
from functools import lru_cache
from typing import Literal

DateOrder = Literal["day-first", "month-first", "year-first"]

# In English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_NUMERIC = re.compile(r"(\d{4}|\d{1,2})([-/.]|\. )(\d{1,2})\2(\d{4}|\d{1,2})")
_EAST_ASIAN = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]")
_FILLERS = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b")
_COMPACT = re.compile(r"\d{5,6}|\d{8}")


@lru_cache(maxsize=4096)
def parse_date(text: str, order: DateOrder) -> int | None:
    """The day of a date in lower case. `order` settles one that is all numbers, unless it starts with a full year."""
    if match := _NUMERIC.fullmatch(text):
        return _in_order(match[1], match[3], match[4], "year-first" if len(match[1]) == 4 else order)
    if match := _EAST_ASIAN.fullmatch(text):
        return _in_order(match[1], match[2], match[3], "year-first")
    if not text.isascii():
        text = "".join(letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))
    words = re.findall(r"[^\W\d]+|\d+", _FILLERS.sub("", text))
    numbers = [word for word in words if word.isdecimal() and len(word) <= 4]
    if len(words) != 3 or len(numbers) != 2:
        return None
    name = next(word for word in words if word not in numbers)
    months = [month for month, names in enumerate(_MONTHS, 1) if name[2:] and f" {name}" in f" {names}"]
    if len(months) != 1:
        return None
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return _day_number(int(year), months[0], int(day))


def parse_compact_date(text: str, order: DateOrder) -> int | None:
    """The day of a date with no separators: 990201 or 19990201. A spreadsheet drops the leading zero of 050201."""
    if not _COMPACT.fullmatch(text):
        return None
    text = text.zfill(6)
    parts = (text[:-4], text[-4:-2], text[-2:]) if order == "year-first" else (text[:2], text[2:4], text[4:])
    year = max(parts, key=len)
    return _in_order(*parts, order) if len(year) == 2 or year.startswith(("19", "20")) else None


def _in_order(first: str, second: str, third: str, order: DateOrder) -> int | None:
    if order == "year-first":
        return _day_number(int(first), int(second), int(third))
    day, month = (first, second) if order == "day-first" else (second, first)
    return _day_number(int(third), int(month), int(day))


def _day_number(year: int, month: int, day: int) -> int | None:
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        return datetime.date(year, month, day).toordinal()
    except ValueError:
        return None
