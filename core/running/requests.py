"""What a procedure says to the runner, and what it is told."""

import hashlib
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from core.arrays import Floats, Ints
from core.errors import ModelFailed
from core.inputs.distribution import Distribution
from core.inputs.input import FactorValue
from core.results.chart import Chart


@dataclass(frozen=True)
class Point:
    """Everything that a run is given, but for its seed. `units` has those of the inputs that have one.

    A run that `is_mirrored` draws its inputs from 1 - u, where the same seed otherwise gives u.
    """

    inputs: Mapping[str, Distribution]
    factors: Mapping[str, FactorValue]
    units: Mapping[str, str] = field(default_factory=dict)
    is_mirrored: bool = False

    def with_inputs(self, inputs: Mapping[str, Distribution]) -> Self:
        return replace(self, inputs={**self.inputs, **inputs})


@dataclass(frozen=True)
class Batch:
    """Runs that are wanted: run i is at `points[point[i]]` with `seeds[i]`.

    `output` may be None for a model that has only one. `truncate` is how much of each run's start to leave out.
    For a batch that `wants_series`, each run is answered on its own, with the output's values in their order.
    """

    points: tuple[Point, ...]
    point: Ints
    seeds: Ints
    output: str | None
    truncate: float | None = None
    wants_series: bool = False

    def __len__(self) -> int:
        return len(self.seeds)

    def __getitem__(self, runs: slice) -> Self:
        return replace(self, point=self.point[runs], seeds=self.seeds[runs])

    def compact(self) -> Self:
        """Without the points that none of its runs is at."""
        used, point = np.unique(self.point, return_inverse=True)
        return replace(self, points=tuple(self.points[index] for index in used), point=point)

    @property
    def needs_series(self) -> bool:
        return self.wants_series or bool(self.truncate)

    def from_series(self, outputs: Mapping[str, Sequence[float] | Floats]) -> dict[str, Floats]:
        """One run's answer to a batch that `needs_series`, from the series of its outputs."""
        name = self.output or next(iter(outputs))
        if name not in outputs or (self.output is None and len(outputs) > 1):
            return dict.fromkeys(outputs, np.zeros(1))  # The runner says what is wrong with the name.
        series = np.array(outputs[name], dtype=float)
        if len(series) < 2:
            problem = f"'{name}' is not a series, so it has no start to leave out."
            raise ModelFailed(f"{problem} Return the list of the run's observations, in their order.")
        if self.wants_series:
            return {name: series}
        if len(series) <= (dropped := round(self.truncate or 0)):
            raise ModelFailed(f"'{name}' has {len(series):,} observations, and `truncate` leaves out {dropped:,}.")
        return {name: series[dropped:].mean(keepdims=True)}

    def distributions(self) -> dict[int, Distribution]:
        """Each distribution once, under its `id`. Points share most of theirs."""
        return {id(each): each for point in self.points for each in point.inputs.values()}

    def digest(self, model_fingerprint: str) -> bytes:
        """Names these runs of this model in the log. It changes with anything that could change their outputs."""
        identities = {number: each.identity() for number, each in self.distributions().items()}
        digest = hashlib.sha256(model_fingerprint.encode() + self.point.tobytes() + self.seeds.tobytes())
        for point in self.points:
            inputs = sorted((name, identities[id(each)]) for name, each in point.inputs.items())
            digest.update(repr((inputs, sorted(point.factors.items()))).encode() + b"mirrored" * point.is_mirrored)
        if self.truncate is not None or self.wants_series:
            digest.update(repr((self.output, self.truncate, self.wants_series)).encode())
        return digest.digest()


class Runs(NamedTuple):
    """The answer to a batch: the output's name, and its value in each run, and each run's series if that was wanted."""

    output: str
    values: Floats
    series: tuple[Floats, ...] = ()


@dataclass(frozen=True)
class Stage:
    """News for whoever is watching. `expected_runs` forecasts the whole analysis; `chart` replaces the one before.

    A stage that `is_bill` says what the rest will cost. Work that makes no runs gives the share `done`.
    """

    message: str
    expected_runs: int
    chart: Chart | None = None
    is_bill: bool = False
    done: float | None = None


T = TypeVar("T")
Steps = Generator[Batch | Stage, Any, T]
"""A procedure, or a part of one: it is sent `Runs` for each `Batch` that it yields, and nothing for a `Stage`."""
