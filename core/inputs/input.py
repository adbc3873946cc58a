"""An input of a study: what its section says, and the distribution that follows."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from core.data.cells.times import is_unit
from core.data.grid import DataFile
from core.data.observations import Observations, observe
from core.data.selection import Selection
from core.data.table import read_table
from core.errors import BadInput, place, suggest
from core.inputs.distribution import Distribution
from core.inputs.families import BEST, BEST_BASIC, DEPENDENT, FAMILIES, STATED, proper_name
from core.inputs.fitting import choice
from core.inputs.fitting.checks import check_data, unanswered
from core.inputs.fitting.dataset import Dataset
from core.inputs.fitting.fit import Fit
from core.results import wording
from core.results.result import Notice
from core.schema import invalid

FactorValue = int | float | str

GUESSED = "guessed-input"
CHOICES = (BEST, BEST_BASIC, *FAMILIES)
MARGINALS = tuple(name for name in CHOICES if FAMILIES.get(name) not in DEPENDENT)


class InputSection(Selection):
    """Estimated from `data`, and so uncertain, or known from its `parameters`, which may be a `guess`."""

    data: Annotated[str, Field(min_length=1)] | None = None
    family: str = BEST
    discrete: bool | None = None
    marginal: str = BEST
    slot: Annotated[float, Field(gt=0)] | None = None
    parameters: dict[str, float | str] | None = None
    cost: Annotated[float, Field(gt=0)] | None = None
    label: str | None = None
    guess: bool = False

    @field_validator("family", "marginal")
    @classmethod
    def _spell(cls, name: str) -> str:
        return proper_name(name)

    @model_validator(mode="after")
    def _check_input(self) -> Self:
        for key, name, names in (("family", self.family, CHOICES), ("marginal", self.marginal, MARGINALS)):
            if name not in names:
                raise invalid(key, f"There is no {key} '{name}'. {suggest(name, names)}")
        if self.data is not None:
            if self.guess:
                raise invalid("guess", "An input with `data` is no guess.")
            if self.parameters is not None:
                raise invalid("parameters", "An input has `data` or `parameters`, not both.")
        elif self.parameters is None:
            raise invalid("data", "An input needs `data`, or a `family` with its `parameters`.")
        elif self.family not in STATED:
            raise invalid("family", f"An input without data needs a family. {suggest('', STATED)}")
        elif stray := sorted(
            self.written().keys() & {*Selection.model_fields, "discrete", "marginal", "slot"} - {"unit"}
        ):
            raise invalid(stray[0], "This key is only for an input with `data`.")
        return self


@dataclass(frozen=True)
class KnownInput:
    name: str
    section: InputSection

    @property
    def unit(self) -> str | None:
        return self.section.unit

    @property
    def notices(self) -> list[Notice]:
        message = f"Input '{self.name}' is only a first guess. Take it from data, or set its distribution."
        return [Notice(GUESSED, message)] if self.section.guess else []

    def distribution(self, factors: Mapping[str, FactorValue]) -> Distribution:
        """The distribution at these factor values: a parameter may name a factor."""
        parameters = {}
        for parameter, stated in (self.section.parameters or {}).items():
            if isinstance(stated, str) and stated not in factors:
                problem = f"The {parameter} '{stated}' is neither a number nor a factor."
                raise BadInput(f"{problem} {suggest(stated, factors)}" if factors else problem, key="parameters")
            value = factors[stated] if isinstance(stated, str) else stated
            if isinstance(value, str):
                raise BadInput(f"The {parameter} needs a number, but the factor '{stated}' is text.", key="parameters")
            parameters[parameter] = float(value)
        return STATED[self.section.family].stated(parameters)


@dataclass(frozen=True)
class FittedInput:
    name: str
    section: InputSection
    fit: Fit

    @classmethod
    def read(cls, name: str, section: InputSection, file: DataFile) -> Self:
        with place(file_name(section)):
            data = read_dataset(section, file, (section.family, section.marginal))
            fitted = choice.fit(data, section.family, section.marginal, section.slot)
            _check_mean(fitted)
            return cls(name, section, fitted)

    @property
    def observations(self) -> Observations:
        return self.fit.data.observations

    @property
    def unit(self) -> str | None:
        return self.observations.unit

    @property
    def size(self) -> int:
        return self.observations.size

    @property
    def noun(self) -> str:
        """What a person would call several of its observations."""
        words = self.name.replace("_", " ")
        if self.section.label:
            return self.section.label
        if words.casefold().replace("-", "").replace(" ", "") in ("interarrival", "arrival", "arrivals", "gap", "gaps"):
            return "inter-arrival times"
        if self.section.read_as == "arrivals":
            return f"{words} inter-arrival times"
        if self.unit is None:
            return f"observations of {words}"
        if is_unit(words) or words in ("time", "times"):
            return "times"
        return f"{words.removesuffix(' time').removesuffix(' times')} times"

    @cached_property
    def own_notices(self) -> list[Notice]:
        """Warnings about the data and their fit. Their remedies are changes to the input's section."""
        found = (*self.observations.notices, *self.fit.notices, *check_data(self.fit.data))
        return unanswered(found, self.fit.answers)

    @property
    def notices(self) -> list[Notice]:
        """The same warnings as they follow the input into every analysis."""
        return [Notice(notice.code, f"Input '{self.name}': {notice.message}") for notice in self.own_notices]

    def distribution(self, factors: Mapping[str, FactorValue]) -> Distribution:
        return self.fit.distribution


Input = KnownInput | FittedInput


def read_dataset(section: InputSection, file: DataFile, families: Collection[str] = ()) -> Dataset:
    """The `families` that are wanted can settle whether whole numbers are counts."""
    discrete = choice.needs_counts(families) if section.discrete is None else section.discrete
    return Dataset.of(observe(read_table(file, section), section), discrete)


def _check_mean(fitted: Fit) -> None:
    """A poor fit is the user's to choose, but not one whose mean is absurd."""
    sample, mean = fitted.data.sample, fitted.distribution.moments()[0]
    if not abs(mean) <= (1e6 if sample.has_open_ends else 10) * abs(sample.points).max():
        means = f"has mean {wording.number(mean)}, but the data have mean {wording.number(sample.mean)}"
        raise BadInput(f"The fitted {fitted.family} distribution {means}. Choose gamma or empirical.", key="family")


def file_name(section: InputSection) -> str:
    """The data file without its folder, so that a result reads the same wherever the study is kept."""
    return PurePath(section.data or "").name


def describe_source(section: InputSection) -> str:
    if section.data is None:
        stated = ", ".join(f"{key} {value}" for key, value in (section.parameters or {}).items())
        return f"{'a guess' if section.guess else 'known'}: {section.family}, {stated} {section.unit or ''}".strip()
    columns = " to ".join(f"'{name}'" for name in (section.column, section.end) if name)
    return f"{section.read_as} from {f'{columns} of ' if columns else ''}{file_name(section)}"
