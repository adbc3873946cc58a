"""The continuous families."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from core.arrays import Floats
from core.inputs.distribution import Parametric, Shape

_NEWTON_STEPS = 100
_LARGEST_LOG = 709.0  # Of a double.
_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True)
class Exponential(Parametric):
    mean: float

    family = "exponential"
    spellings = (("mean",), ("rate",))
    allows_zero = True

    @classmethod
    def _own_spelling(cls, parameters: dict[str, float]) -> dict[str, float]:
        return {"mean": 1 / parameters["rate"]} if "rate" in parameters else parameters

    @classmethod
    def fit(cls, values: Floats, weights: Floats) -> Self:
        return cls(float(weights @ values))

    def moments(self) -> tuple[float, float]:
        return self.mean, self.mean

    def with_mean(self, mean: float) -> Self:
        return replace(self, mean=mean)

    def quantile(self, probabilities: Floats) -> Floats:
        return -self.mean * np.log1p(-probabilities)

    def log_density(self, values: Floats) -> Floats:
        return -values / self.mean - math.log(self.mean)


@dataclass(frozen=True)
class Gamma(Parametric):
    shape: float
    scale: float

    family = "gamma"
    spellings = (("shape", "scale"),)

    @classmethod
    def fit(cls, values: Floats, weights: Floats) -> Self:
        """Solves log(shape) - digamma(shape) = log(mean) - mean(log x), from Minka's (2002) starting point."""
        mean = float(weights @ values)
        ratios = values / mean
        gap = max(float(weights @ (ratios - 1 - np.log(ratios))), 1e-30)
        shape = (3 - gap + math.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
        # For a huge shape the start is already exact to more digits than Newton's differences would keep.
        for _ in range(_NEWTON_STEPS if shape < 1e5 else 0):
            step = float((math.log(shape) - special.digamma(shape) - gap) / (shape - shape**2 * special.zeta(2, shape)))
            shape = 1 / (1 / shape + step)
            if abs(step) * shape < 1e-9:
                break
        return cls(shape, mean / shape)

    def moments(self) -> tuple[float, float]:
        return self.shape * self.scale, math.sqrt(self.shape) * self.scale

    def with_mean(self, mean: float) -> Self:
        return replace(self, scale=mean / self.shape)

    def shapes(self, values: Floats) -> tuple[Shape, ...]:
        information = special.zeta(2, self.shape) - 1 / self.shape if self.shape < 1e5 else 0.5 / self.shape**2
        return (Shape("shape", self.shape, float(1 / information)),)

    def quantile(self, probabilities: Floats) -> Floats:
        return self.scale * special.gammaincinv(self.shape, probabilities)

    def log_density(self, values: Floats) -> Floats:
        scaled = values / self.scale
        return (self.shape - 1) * np.log(scaled) - scaled - math.lgamma(self.shape) - math.log(self.scale)


@dataclass(frozen=True)
class Normal(Parametric):
    mean: float
    sd: float

    family = "normal"
    spellings = (("mean", "sd"),)
    unbounded = ("mean",)
    positive = False
    allows_zero = True

    @classmethod
    def fit(cls, values: Floats, weights: Floats) -> Self:
        mean = float(weights @ values)
        return cls(mean, math.sqrt(weights @ np.square(values - mean)))

    def moments(self) -> tuple[float, float]:
        return self.mean, self.sd

    def with_mean(self, mean: float) -> Self:
        return replace(self, mean=mean)

    def shapes(self, values: Floats) -> tuple[Shape, ...]:
        return (Shape("sd", self.sd, self.sd**2 / 2),)

    def quantile(self, probabilities: Floats) -> Floats:
        return self.mean + self.sd * special.ndtri(probabilities)

    def log_density(self, values: Floats) -> Floats:
        return -0.5 * np.square((values - self.mean) / self.sd) - math.log(self.sd) - _LOG_ROOT_2PI


@dataclass(frozen=True)
class Lognormal(Parametric):
    mu: float
    sigma: float

    family = "lognormal"
    spellings = (("mu", "sigma"), ("mean", "sd"))
    unbounded = ("mu",)

    @classmethod
    def _own_spelling(cls, parameters: dict[str, float]) -> dict[str, float]:
        if "mu" in parameters:
            return parameters
        variance = math.log1p((parameters["sd"] / parameters["mean"]) ** 2)
        return {"mu": math.log(parameters["mean"]) - variance / 2, "sigma": math.sqrt(variance)}

    @classmethod
    def fit(cls, values: Floats, weights: Floats) -> Self:
        return cls(*Normal.fit(np.log(values), weights).moments())

    def moments(self) -> tuple[float, float]:
        mean = math.exp(min(self.mu + self.sigma**2 / 2, _LARGEST_LOG))
        return mean, mean * math.sqrt(math.expm1(min(self.sigma**2, _LARGEST_LOG)))

    def with_mean(self, mean: float) -> Self:
        return replace(self, mu=math.log(mean) - self.sigma**2 / 2)

    def shapes(self, values: Floats) -> tuple[Shape, ...]:
        return (Shape("sigma", self.sigma, self.sigma**2 / 2),)

    def quantile(self, probabilities: Floats) -> Floats:
        return np.exp(Normal(self.mu, self.sigma).quantile(probabilities))

    def log_density(self, values: Floats) -> Floats:
        logs = np.log(values)
        return Normal(self.mu, self.sigma).log_density(logs) - logs


@dataclass(frozen=True)
class Weibull(Parametric):
    shape: float
    scale: float

    family = "weibull"
    spellings = (("shape", "scale"),)

    @classmethod
    def fit(cls, values: Floats, weights: Floats) -> Self:
        """Newton's method on the profile score, which rises with the shape; a step that leaves the bracket bisects."""
        values, weights = values[weights > 0], weights[weights > 0]
        largest = float(values.max())
        logs = np.log(values / largest)
        mean_log, sd_log = Normal.fit(logs, weights).moments()
        shape, low, high = math.pi / (math.sqrt(6) * sd_log), 0.0, math.inf
        for _ in range(_NEWTON_STEPS):
            tilted = weights * np.exp(shape * logs)
            tilted_mean, tilted_sd = Normal.fit(logs, tilted / tilted.sum()).moments()
            score = tilted_mean - mean_log - 1 / shape
            step = score / (tilted_sd**2 + shape**-2)
            if abs(step) < 1e-11 * shape:
                break
            low, high = (low, shape) if score > 0 else (shape, high)
            shape = shape - step if low < shape - step < high else (low + high) / 2
        return cls(shape, largest * float(weights @ np.exp(shape * logs)) ** (1 / shape))

    def moments(self) -> tuple[float, float]:
        first, second = math.lgamma(1 + 1 / self.shape), math.lgamma(1 + 2 / self.shape)
        mean = self.scale * math.exp(first)
        return mean, mean * math.sqrt(max(0.0, math.expm1(second - 2 * first)))

    def with_mean(self, mean: float) -> Self:
        return replace(self, scale=mean / math.gamma(1 + 1 / self.shape))

    def shapes(self, values: Floats) -> tuple[Shape, ...]:
        logs = np.log(values / self.scale)
        tilted = np.exp(self.shape * logs)
        _, tilted_sd = Normal.fit(logs, tilted / tilted.sum()).moments()
        return (Shape("shape", self.shape, 1 / (tilted_sd**2 + self.shape**-2)),)

    def quantile(self, probabilities: Floats) -> Floats:
        return self.scale * (-np.log1p(-probabilities)) ** (1 / self.shape)

    def log_density(self, values: Floats) -> Floats:
        logs = np.log(values / self.scale)
        return math.log(self.shape / self.scale) + (self.shape - 1) * logs - np.exp(self.shape * logs)
