"""The data themselves as a distribution."""

import hashlib
import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from core.arrays import Floats
from core.inputs.distribution import Distribution, QuantileTable
from core.results import wording


@dataclass(frozen=True, eq=False)
class Empirical(Distribution):
    """Draws the observed values, each as often as it was seen. `values` are distinct and in order."""

    values: Floats
    weights: Floats

    family = "empirical"

    @classmethod
    def fit(cls, values: Floats, weights: Floats) -> Self:
        distinct, position = np.unique(values[weights > 0], return_inverse=True)
        return cls(distinct, np.bincount(position, weights[weights > 0]).astype(float))

    @property
    def parameters(self) -> dict[str, float]:
        return {}

    def moments(self) -> tuple[float, float]:
        mean = float(self.weights @ self.values)
        return mean, math.sqrt(self.weights @ np.square(self.values - mean))

    @property
    def is_positive(self) -> bool:
        return bool(self.values[0] >= 0)

    def with_mean(self, mean: float) -> Self:
        now = self.moments()[0]
        return replace(self, values=self.values * (mean / now) if self.is_positive else self.values + (mean - now))

    def table(self) -> QuantileTable:
        cumulative = np.cumsum(self.weights)
        return QuantileTable(True, np.concatenate([self.values, cumulative / cumulative[-1]]))

    def identity(self) -> bytes:
        return hashlib.sha256(self.values.tobytes() + self.weights.tobytes()).digest()

    def describe(self, digits: int = 4) -> str:
        return f"empirical (mean {wording.number(self.moments()[0], digits)})"
