"""What some runs' series show of where they settle."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from core.arrays import Floats
from core.procedures.estimates import excludes_zero
from core.stats import intervals, steady_state
from core.stats.intervals import Interval

SHORTEST = 40
_DRIFT_CONFIDENCE = 0.999


@dataclass(frozen=True)
class Settling:
    """`average` is over the runs, as far as the shortest goes. The first `dropped` values of each are left out."""

    runs: Sequence[Floats]
    average: Floats
    dropped: int

    @classmethod
    def of(cls, runs: Sequence[Floats], dropped: int | None) -> Self:
        shortest = min(map(len, runs))
        average = sum((run[:shortest] for run in runs), np.zeros(shortest)) / len(runs)
        return cls(runs, average, steady_state.mser(average) if dropped is None else dropped)

    @property
    def is_late(self) -> bool:
        return 2 * self.dropped > len(self.average)

    @property
    def batches(self) -> steady_state.Batches:
        """Of the first run."""
        return steady_state.batches(self.runs[0][self.dropped :])

    def mean(self, confidence: float) -> Interval:
        """By replication and deletion, or by batch means where there is one run."""
        if len(self.runs) == 1:
            return intervals.of_mean(self.batches.means, confidence)
        return intervals.of_mean(np.array([run[self.dropped :].mean() for run in self.runs]), confidence)

    def drift(self) -> float:
        """How far the second half of what is kept lies above its first half, if that is more than chance."""
        halves = [np.array_split(run[self.dropped :], 2) for run in self.runs]
        found = intervals.of_mean(np.array([late.mean() - early.mean() for early, late in halves]), _DRIFT_CONFIDENCE)
        is_real = excludes_zero(found) and abs(found.estimate or 0) > 1e-9 * np.abs(self.average).max()
        return (found.estimate or 0.0) if is_real else 0.0
