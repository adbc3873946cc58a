"""An input of a study: what its section says, and the distribution that follows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Annotated, Self

from pydantic import Field, model_validator

from core.data.grid import DataFile
from core.data.observations import Observations, observe
from core.data.selection import Selection
from core.data.table import read_table
from core.errors import BadInput, place, suggest
from core.inputs.distribution import Distribution
from core.inputs.families import BEST, FAMILIES, PARAMETRIC
from core.inputs.fitting import Fit, fit
from core.results.result import Notice
from core.schema import invalid

FactorValue = int | float | str


class InputSection(Selection):
    """Estimated from `data`, and so uncertain, or known from its `parameters`."""

    data: Annotated[str, Field(min_length=1)] | None = None
    family: str = BEST
    parameters: dict[str, float | str] | None = None
    cost: Annotated[float, Field(gt=0)] | None = None
    label: str | None = None

    @model_validator(mode="after")
    def _check_input(self) -> Self:
        if self.family != BEST and self.family not in FAMILIES:
            raise invalid("family", f"There is no family '{self.family}'. {suggest(self.family, [BEST, *FAMILIES])}")
        if self.data is not None:
            if self.parameters is not None:
                raise invalid("parameters", "An input has `data` or `parameters`, not both.")
        elif self.parameters is None:
            raise invalid("data", "An input needs `data`, or a `family` with its `parameters`.")
        elif self.family not in PARAMETRIC:
            raise invalid("family", f"An input without data needs a family. {suggest('', PARAMETRIC)}")
        elif stray := sorted(self.written().keys() & Selection.model_fields.keys() - {"unit"}):
            raise invalid(stray[0], "This key is only for an input with `data`.")
        return self


@dataclass(frozen=True)
class KnownInput:
    name: str
    section: InputSection

    @property
    def unit(self) -> str | None:
        return self.section.unit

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
        return PARAMETRIC[self.section.family].stated(parameters)


@dataclass(frozen=True)
class FittedInput:
    name: str
    section: InputSection
    observations: Observations
    fit: Fit

    @classmethod
    def read(cls, name: str, section: InputSection, file: DataFile) -> Self:
        with place(file_name(section)):
            observations = observe(read_table(file, section), section)
            return cls(name, section, observations, fit(observations, section.family))

    @property
    def unit(self) -> str | None:
        return self.observations.unit

    @property
    def size(self) -> int:
        return len(self.observations.values)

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
        return f"{words.removesuffix(' time').removesuffix(' times')} times"

    @property
    def notices(self) -> list[Notice]:
        """Warnings about the data, which follow the input into every analysis."""
        own = (*self.observations.notices, *self.fit.notices)
        return [replace(notice, message=f"Input '{self.name}': {notice.message}") for notice in own]

    def distribution(self, factors: Mapping[str, FactorValue]) -> Distribution:
        return self.fit.distribution


Input = KnownInput | FittedInput


def file_name(section: InputSection) -> str:
    """The data file without its folder, so that a result reads the same wherever the study is kept."""
    return PurePath(section.data or "").name
