"""What a procedure is, and what it is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from core.arrays import Floats, Ints
from core.errors import place
from core.inputs.factor import FactorSection
from core.inputs.input import FactorValue, FittedInput, Input
from core.procedures.made import Made
from core.results import wording
from core.results.result import Notice, Result
from core.running.requests import Batch, Point, Runs, Steps
from core.running.streams import Streams
from core.schema import Section, invalid


class Settings(Section):
    """The keys that every analysis has. A procedure adds its own."""

    name: Annotated[str, Field(min_length=1)]
    procedure: str
    output: Annotated[str, Field(min_length=1)] | None = None
    max_runs: Annotated[int, Field(ge=1)] | None = None


class MadeSettings(Settings):
    """For a procedure that can start from a table of `results`, or from the runs of the analysis `start_from`."""

    factors: Annotated[list[str], Field(min_length=1)] | None = None
    results: Annotated[str, Field(min_length=1)] | None = None
    start_from: Annotated[str, Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if self.start_from and self.factors:
            raise invalid("factors", "They are those that the earlier analysis varied. Leave them out.")
        if self.results and self.start_from:
            raise invalid("start_from", "Give `results` or `start_from`, not both.")
        return self


def table_path(settings: Settings) -> str | None:
    return settings.results if isinstance(settings, MadeSettings) else None


def earlier_name(settings: Settings) -> str | None:
    return settings.start_from if isinstance(settings, MadeSettings) else None


@dataclass
class Experiment:
    """A procedure's view of the study. `base` has each input at its fit and each factor at its value."""

    inputs: Mapping[str, Input]
    base: Point
    streams: Streams
    output: str | None
    unit_of: Callable[[str], str | None]
    factors: Mapping[str, FactorSection]
    takes_any_family: Callable[[str], bool]
    """Whether the model could be given that input in another family."""
    check: Callable[[Point], list[Notice]]
    made: Callable[[], Steps[Made]] | None = None
    """Gives the runs that the analysis starts from."""
    has_model: bool = True
    """Without one, a batch raises `Waiting` in the procedure until a person has brought its results."""
    runs: int = 0
    varied: set[str] = field(default_factory=set)
    notices: dict[str, Notice] = field(default_factory=dict)
    """The model's first warning of each kind about the points that were made with `at`."""

    @property
    def fitted(self) -> list[FittedInput]:
        return [each for each in self.inputs.values() if isinstance(each, FittedInput)]

    @property
    def output_name(self) -> str:
        """Known from the first run on."""
        return self.output or "output"

    @property
    def output_unit(self) -> str | None:
        return self.unit_of(self.output_name)

    def replicate(self, points: Sequence[Point], replications: int | Sequence[int]) -> Steps[Floats]:
        """Independent runs, point by point: the same number at every point, or a number for each."""
        point = np.repeat(np.arange(len(points), dtype=np.int64), replications)
        return self._ask(points, point, self.streams.fresh_seeds(len(point)))

    def share(self, points: Sequence[Point], seeds: Ints) -> Steps[Floats]:
        """A row of runs for each point, with its row of `seeds`. Runs that share a seed share their random numbers."""
        point = np.repeat(np.arange(len(points), dtype=np.int64), seeds.shape[1])
        return (yield from self._ask(points, point, seeds.ravel())).reshape(seeds.shape)

    def at(self, values: Mapping[str, FactorValue]) -> Point:
        """The base with these factors changed, and the inputs that name them."""
        self.varied.update(values)
        factors, inputs = {**self.base.factors, **values}, {}
        for name, each in self.inputs.items():
            if not values.keys().isdisjoint((each.section.parameters or {}).values()):
                with place(f"inputs.{name}"):
                    inputs[name] = each.distribution(factors)
        point = replace(self.base.with_inputs(inputs), factors=factors)
        where = f"At {wording.listing([f'{name} = {value}' for name, value in values.items()])}"
        with place(where):
            for notice in self.check(point):
                self.notices.setdefault(notice.code, Notice(notice.code, f"{where}: {notice.message}"))
        return point

    def _ask(self, points: Sequence[Point], point: Ints, seeds: Ints) -> Steps[Floats]:
        runs: Runs = yield Batch(tuple(points), point, seeds, self.output)
        self.output = runs.output
        self.runs += len(point)
        return runs.values


class Revision(NamedTuple):
    """Brings a result up to date with no new runs, when only these `keys` or the inputs' costs have changed."""

    keys: tuple[str, ...]
    apply: Callable[[Result, Any, Mapping[str, float | None]], Result]


@dataclass(frozen=True)
class Procedure:
    name: str
    question: str
    description: str
    settings: type[Settings]
    steps: Callable[[Any, Experiment], Steps[Result]]
    revision: Revision | None = None
    needs_model: bool = True
    can_look_ahead: bool = True
    """False if its later runs hang on the results so closely that a run sheet cannot forecast them."""
