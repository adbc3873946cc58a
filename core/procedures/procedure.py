"""What a procedure is, and what it is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from core.arrays import Floats, Ints
from core.errors import place
from core.inputs.factor import FactorSection
from core.inputs.input import FactorValue, FittedInput, Input
from core.results import wording
from core.results.result import Notice, Result
from core.running.requests import Batch, Point, Runs, Steps
from core.running.streams import Streams
from core.schema import Section


class Settings(Section):
    """The keys that every analysis has. A procedure adds its own."""

    name: Annotated[str, Field(min_length=1)]
    procedure: str
    output: Annotated[str, Field(min_length=1)] | None = None
    max_runs: Annotated[int, Field(ge=1)] | None = None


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
    runs: int = 0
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
