"""What a procedure is, and what it is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from core.arrays import Floats
from core.inputs.input import FittedInput, Input
from core.results.result import Result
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
    runs: int = 0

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
        runs: Runs = yield Batch(tuple(points), point, self.streams.fresh_seeds(len(point)), self.output)
        self.output = runs.output
        self.runs += len(point)
        return runs.values


@dataclass(frozen=True)
class Procedure:
    name: str
    question: str
    description: str
    settings: type[Settings]
    steps: Callable[[Any, Experiment], Steps[Result]]
