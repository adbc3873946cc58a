"""Factors pasted from a spreadsheet: a row for each, with its name, low and high."""

import re
from typing import Any

from core.data.cells.names import fold
from core.data.cells.numbers import decimal_mark, parse_number
from core.errors import BadInput, suggest
from core.inputs.factor import FactorSection
from core.study.study import Study

_USUAL = {2: ("name", "value"), 3: ("name", "low", "high"), 4: ("name", "value", "low", "high")}
_HEADINGS = {key: key for key in ("name", "value", "low", "high", "integer", "levels")}
_HEADINGS |= {"factor": "name", "min": "low", "max": "high", "whole": "integer", "base": "value", "default": "value"}
_YES = ("yes", "y", "true", "1", "x", "whole", "integer")


def with_factors(study: Study, text: str) -> tuple[Study, int]:
    """Returns the study and how many were pasted. A factor that it has already keeps what the text leaves out."""
    separator = next((each for each in "\t;," if each in text), r"\s+")
    lines = enumerate(text.removeprefix("\ufeff").splitlines(), 1)
    split = ((number, re.split(separator, line.strip(" "))) for number, line in lines)
    rows = {number: cells for number, line in split if any(cells := [cell.strip().strip('"') for cell in line])}
    if not rows:
        raise BadInput("There is nothing to paste. Copy a row for each factor, with its name, low and high.")
    keys = _keys(rows)
    numbers = [cell for row in rows.values() for key, cell in zip(keys, row, strict=False) if key in _USUAL[4][1:]]
    mark, known, pasted = decimal_mark(numbers) or ".", study.setup.all_factors(), dict[str, FactorSection]()
    for number, row in rows.items():
        try:
            if any(row[len(keys) :]):
                raise BadInput(f"It has {len(row)} cells, and the first has {len(keys)}.")
            given = {key: cell for key, cell in zip(keys, row, strict=False) if cell}
            if (name := given.pop("name", "")) in pasted or not name:
                raise BadInput(f"'{name}' comes twice." if name else "It has no name.")
            pasted[name] = _section(given, known.get(name), mark)
        except BadInput as error:
            raise BadInput(f"Line {number}{f', {error.key}' if error.key else ''}: {error.message}") from None
    return study.changed(factors=study.setup.factors | pasted), len(pasted)


def _keys(rows: dict[int, list[str]]) -> tuple[str, ...]:
    """From a line of headings, which is then taken out; or else by the number of columns."""
    first = rows[number := min(rows)]
    if len(first) > 1 and fold(first[1]) in _HEADINGS:
        if strays := [cell for cell in first[1:] if fold(cell) not in _HEADINGS]:
            raise BadInput(f"Line {number}: There is no column '{strays[0]}'. {suggest(strays[0], _HEADINGS)}")
        del rows[number]
        return tuple(_HEADINGS.get(fold(cell), "name") for cell in first)
    if len(first) not in _USUAL:
        raise BadInput(f"Line {number}: Give each factor's name, low and high, or start with a line of headings.")
    return _USUAL[len(first)]


def _section(cells: dict[str, str], before: FactorSection | None, mark: str) -> FactorSection:
    def read(text: str) -> int | float | str:
        number = parse_number(text, mark)
        return text if number is None else int(number) if number.is_integer() and abs(number) < 2**53 else number

    keys: dict[str, Any] = {key: read(text) for key, text in cells.items()}
    if "integer" in cells:
        keys["integer"] = fold(cells["integer"]) in _YES
    if "levels" in cells:
        keys |= {"levels": [read(each.strip()) for each in cells["levels"].split(";")], "low": None, "high": None}
    elif isinstance(keys.get("low"), str) and isinstance(keys.get("high"), str):
        keys |= {"levels": [keys["low"], keys["high"]], "low": None, "high": None}
    elif "low" in keys:
        keys["levels"] = None
    return before.changed(**keys) if before else FactorSection.parse({k: v for k, v in keys.items() if v is not None})
