"""The points of a regression experiment and its terms, as procedures share them."""

import itertools
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from core.arrays import Floats
from core.errors import BadInput, suggest
from core.inputs.factor import FactorSection
from core.inputs.input import FactorValue
from core.procedures.procedure import Settings
from core.results import wording
from core.schema import invalid
from core.stats import designs
from core.stats.aliasing import Term, word_lengths
from core.stats.regression import first_dependence

INTERCEPT = "intercept"
MOST_POINTS, _MOST_SEARCHED, _MOST_IN_FULL = 4096, 256, 5
_MOST_NOTED, _MOST_PAIRS = 16, 5000
_POWER = re.compile(r"(.+?)\s*\^\s*([2-9])")

Resolution = Annotated[int, Field(ge=3, le=12)]


def check_size(points: object) -> None:
    if isinstance(points, int) and not (2 <= points <= MOST_POINTS and points.bit_count() == 1):
        raise invalid("points", f"A two-level design has 2, 4, 8, 16 or so on up to {MOST_POINTS:,} points.")


class DesignSettings(Settings):
    """`points` is the size of a two-level design, or the user's own points."""

    factors: Annotated[list[str], Field(min_length=1)] | None = None
    points: int | list[dict[str, FactorValue]] | None = None
    resolution: Resolution | None = None
    terms: Annotated[list[str], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _check_design(self) -> Self:
        if isinstance(self.points, list) and self.resolution is not None:
            raise invalid("resolution", "Give your own `points` or a `resolution`, not both.")
        check_size(self.points)
        if isinstance(self.points, list) and not 2 <= len(self.points) <= MOST_POINTS:
            raise invalid("points", f"List from 2 to {MOST_POINTS:,} points.")
        return self

    @property
    def makes_design(self) -> bool:
        return True


@dataclass(frozen=True)
class Design:
    """`coded` has -1 for a factor's low level and +1 for its high one. `terms` starts with the intercept."""

    factors: list[str]
    levels: list[tuple[FactorValue, FactorValue]]
    points: list[dict[str, FactorValue]]
    coded: Floats
    terms: dict[str, Term]
    description: str

    @classmethod
    def of(cls, settings: DesignSettings, sections: Mapping[str, FactorSection]) -> Self:
        own = settings.points if isinstance(settings.points, list) else None
        if stray := [name for point in own or () for name in point if name not in sections]:
            raise BadInput(f"There is no factor '{stray[0]}'. {suggest(stray[0], sections)}", "points")
        names = factor_names(settings.factors or [name for point in own or () for name in point], sections)
        terms = _terms(settings.terms or names, names)
        if own:
            points = [_own_point(number, point, names, sections) for number, point in enumerate(own, 1)]
            levels = [levels_of(name, sections[name], [point[name] for point in points]) for name in names]
            coded = np.array(
                [[coded_value(point[n], *each) for n, each in zip(names, levels, strict=True)] for point in points]
            )
            description = f"{len(points):,} points of your own"
        else:
            levels = [levels_of(name, sections[name]) for name in names]
            size = settings.points if isinstance(settings.points, int) else None
            coded = regular(len(names), size, settings.resolution, max(4, 2 * max(map(len, terms.values())) + 1))
            points = at_levels(coded, dict(zip(names, levels, strict=True)))
            kind = "a full factorial" if len(points) == 2 ** len(names) else "a two-level fraction"
            description = f"{kind} of {len(points):,} points"
        design = cls(names, levels, points, coded, terms, description)
        design._check_terms()
        return design

    @property
    def matrix(self) -> Floats:
        return term_matrix(self.coded, list(self.terms.values()))

    def separates(self, terms: Sequence[str]) -> bool:
        return first_dependence(term_matrix(self.coded, list(_terms(terms, self.factors).values()))) is None

    def aliases(self) -> dict[str, list[str]]:
        """For each term that has some, the two-factor interactions outside the terms whose columns are its own."""

        def pattern(term: Term) -> bytes:
            column = self.coded[:, list(term)].prod(axis=1)
            return np.round(column * math.copysign(1, column[np.abs(column).argmax()]) + 2, 9).tobytes()

        own, found = {pattern(term): name for name, term in self.terms.items() if term}, dict[str, list[str]]()
        for pair in itertools.islice(itertools.combinations(range(len(self.factors)), 2), _MOST_PAIRS):
            if pair not in self.terms.values() and (name := own.get(pattern(pair))):
                found.setdefault(name, []).append(term_name(pair, self.factors))
        return found

    def _check_terms(self) -> None:
        if (found := first_dependence(self.matrix)) is not None:
            names = [f"'{name}'" for name in self.terms]
            others = wording.listing([names[index] for index in found[1]]) or "nothing"
            cure = (
                "A square needs three levels: list your own `points`."
                if "^" in names[found[0]]
                else "Use more `points`."
            )
            problem = f"These {len(self.points):,} points cannot separate {names[found[0]]} from {others}."
            raise BadInput(f"{problem} {cure} Or drop one of the `terms`.", "terms")


def term_matrix(coded: Floats, terms: Sequence[Term]) -> Floats:
    return np.column_stack([coded[:, list(term)].prod(axis=1) for term in terms])


def term_name(term: Term, names: Sequence[str]) -> str:
    powers = ((names[index], len(list(same))) for index, same in itertools.groupby(term))
    return ":".join(name + f"^{times}" * (times > 1) for name, times in powers)


def factor_columns(names: Sequence[str], taken: Collection[str]) -> dict[str, str]:
    """For a table whose other columns have `taken` some keys."""
    return {f"factor {name}" if name in taken else name: name for name in names}


def levels_note(names: Sequence[str], levels: Sequence[tuple[FactorValue, FactorValue]]) -> str:
    shown = [f"{name} {low} and {high}" for name, (low, high) in zip(names[:_MOST_NOTED], levels, strict=False)]
    listed = "; ".join(shown) + "; and so on" * (len(names) > _MOST_NOTED)
    coded = "" if set(levels) == {(-1, 1)} else f"The coded levels −1 and +1 are: {listed}. "
    return f"{coded}A factor's effect from low to high is twice its coefficient."


def varied(sections: Mapping[str, FactorSection]) -> list[str]:
    """The factors of a design that names none: those with a range, or with two levels."""
    return [name for name, each in sections.items() if each.low is not None or len(each.levels or ()) == 2]


def has_middle(section: FactorSection) -> bool:
    """Whether it has a range with a value between its ends."""
    return section.low is not None and not (section.integer and section.high == section.low + 1)


def factor_names(given: Sequence[str] | None, sections: Mapping[str, FactorSection]) -> list[str]:
    for name in given or ():
        if name not in sections:
            raise BadInput(f"There is no factor '{name}'. {suggest(name, sections)}", "factors")
    if not (ranged := varied(sections)) and not given:
        raise BadInput("No factor has a range, so there is nothing to vary. Give one its `low` and `high`.", "factors")
    return list(dict.fromkeys(given or ranged))


def _terms(written: Sequence[str], names: list[str]) -> dict[str, Term]:
    terms: dict[str, Term] = {INTERCEPT: ()}
    for text in (each for each in written if each != INTERCEPT):
        factors: list[int] = []
        for part in [text] if text in names else map(str.strip, text.split(":")):
            power = _POWER.fullmatch(part)
            name, times = (power[1], int(power[2])) if power and part not in names else (part, 1)
            if name not in names:
                raise BadInput(f"There is no varied factor '{name}'. {suggest(name, names)}", "terms")
            factors += [names.index(name)] * times
        terms[term_name(tuple(sorted(factors)), names)] = tuple(sorted(factors))
    return terms


def levels_of(name: str, section: FactorSection, used: Sequence[FactorValue] = ()) -> tuple[FactorValue, FactorValue]:
    """Its range; else its two levels; else the range of the user's own points."""
    if section.low is not None and section.high is not None:
        return section.typed(section.low), section.typed(section.high)
    values = list(dict.fromkeys(section.levels or used))
    numbers = [value for value in values if not isinstance(value, str)]
    if len(values) == 2 and (section.levels or len(numbers) < 2):
        return values[0], values[1]
    if used and len(numbers) == len(values) > 1:
        return min(numbers), max(numbers)
    raise BadInput(f"The factor '{name}' needs a `low` and a `high`, or two `levels`.", "factors")


def _own_point(
    number: int, given: Mapping[str, FactorValue], names: Sequence[str], sections: Mapping[str, FactorSection]
) -> dict[str, FactorValue]:
    if stray := [name for name in given if name not in names]:
        raise BadInput(f"Point {number} has '{stray[0]}', which is not among the `factors`.", "points")
    return checked_point(
        f"Point {number}", {name: sections[name].base_value() for name in names} | dict(given), sections, "points"
    )


def checked_point(
    label: str, given: Mapping[str, FactorValue], sections: Mapping[str, FactorSection], key: str
) -> dict[str, FactorValue]:
    """With each value as the model is given it."""
    point = {}
    for name, value in given.items():
        if name not in sections:
            raise BadInput(f"{label}: There is no factor '{name}'. {suggest(name, sections)}", key)
        try:
            point[name] = sections[name].changed(value=value).base_value()
        except BadInput as error:
            raise BadInput(f"{label}, factor '{name}': {error.message}", key) from None
    return point


def coded_value(value: FactorValue, low: FactorValue, high: FactorValue) -> float:
    if value in (low, high) or isinstance(value, str) or isinstance(low, str) or isinstance(high, str):
        return 1.0 if value == high else -1.0
    return (2 * value - low - high) / (high - low)


def regular(factors: int, points: int | None, resolution: int | None, usual: int = 4) -> Floats:
    """Given neither, the full factorial of a few factors, or else the smallest fraction of the `usual` resolution."""
    if points is not None:
        if points <= factors:
            raise BadInput(f"{factors:,} factors need at least {2 ** factors.bit_length():,} `points`.", "points")
        if points > 2**factors:
            problem = f"The full factorial of {wording.count(factors, 'factor')} has only {2**factors} points."
            raise BadInput(problem, "points")
    elif resolution is None and factors <= _MOST_IN_FULL:
        points = 2**factors
    resolution = resolution or (3 if points else usual)
    fewest = _fewest_points(factors, resolution)
    if (points := points or fewest) <= min(_MOST_SEARCHED, fewest) or fewest < points <= MOST_POINTS:
        matrix = designs.least_aberration(factors, points).matrix()
        if min(word_lengths(matrix, resolution), default=resolution) >= resolution:
            return matrix
    if fewest > MOST_POINTS:
        problem = f"Resolution {resolution} for {factors:,} factors takes over {MOST_POINTS:,} points."
        raise BadInput(f"{problem} Vary fewer `factors`, or lower the `resolution`.", "factors")
    if points < fewest:
        problem = f"{points:,} points cannot give {factors:,} factors resolution {resolution}."
        raise BadInput(f"{problem} The smallest design that does has {fewest:,} `points`.", "resolution")
    return designs.fraction(factors, resolution).matrix()


def at_levels(coded: Floats, levels: Mapping[str, tuple[FactorValue, FactorValue]]) -> list[dict[str, FactorValue]]:
    """The points of a two-level design, as the model is given them."""
    return [{name: ends[x > 0] for (name, ends), x in zip(levels.items(), row, strict=True)} for row in coded.tolist()]


def _fewest_points(factors: int, resolution: int) -> int:
    """Rao's bound comes first, as finding a far larger fraction would take too long."""
    if sum(math.comb(factors, size) for size in range((resolution + 1) // 2)) > MOST_POINTS:
        return 2 * MOST_POINTS
    return designs.fraction(factors, resolution).points
