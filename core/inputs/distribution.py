"""What every distribution can do. A family is a subclass: a frozen dataclass whose fields are its parameters."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Self

import numpy as np
from scipy import special

from core.arrays import Floats
from core.errors import BadInput
from core.results import wording

# Models draw from a table of quantiles, so they need to know no family. Its knots are evenly spaced in logit(u).
LOGIT_LIMIT = 24
KNOTS_PER_LOGIT = 8
_KNOTS = special.expit(
    np.arange(-LOGIT_LIMIT * KNOTS_PER_LOGIT - 1, LOGIT_LIMIT * KNOTS_PER_LOGIT + 3) / KNOTS_PER_LOGIT
)


@dataclass(frozen=True)
class QuantileTable:
    """Quantiles at the knots or, if `stepped`, the possible values followed by their cumulative probabilities."""

    stepped: bool
    numbers: Floats


@dataclass(frozen=True)
class Shape:
    """A parameter other than the mean, with the variance of its estimate times the sample size. It is positive."""

    name: str
    estimate: float
    unit_variance: float


class Distribution(ABC):
    family: ClassVar[str]

    @classmethod
    @abstractmethod
    def fit(cls, values: Floats, weights: Floats) -> Self:
        """The maximum likelihood fit. The weights sum to 1, so a resample of any size costs the same."""

    @property
    @abstractmethod
    def parameters(self) -> dict[str, float]: ...

    @abstractmethod
    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation."""

    @property
    @abstractmethod
    def is_positive(self) -> bool:
        """Whether no value is below 0. Such a distribution's mean is moved by scaling, and any other's by shifting."""

    @abstractmethod
    def with_mean(self, mean: float) -> Self: ...

    @abstractmethod
    def table(self) -> QuantileTable: ...

    def shapes(self, values: Floats) -> tuple[Shape, ...]:
        """The further parameters of this fit to `values`, with variances from the observed information."""
        return ()

    def with_shape(self, name: str, value: float) -> Self:
        """The distribution with one of its `shapes` changed and its mean held."""
        raise KeyError(name)

    def identity(self) -> bytes:
        """For the run log. It leaves out the last digits, in which two machines' fits of the same data can differ."""
        return " ".join([self.family, *(f"{value:.11e}" for value in self.parameters.values())]).encode()

    def describe(self, digits: int = 4) -> str:
        listed = ", ".join(f"{name} {wording.number(value, digits)}" for name, value in self.parameters.items())
        return f"{self.family} ({listed})"


@dataclass(frozen=True)
class Parametric(Distribution):
    """A continuous family with a formula."""

    spellings: ClassVar[tuple[tuple[str, ...], ...]]
    """The sets of parameters that state it. The first is its own fields."""
    unbounded: ClassVar[tuple[str, ...]] = ()
    """The parameters that may be 0 or negative."""
    positive: ClassVar[bool] = True
    allows_zero: ClassVar[bool] = False

    @classmethod
    def stated(cls, parameters: Mapping[str, float]) -> Self:
        """The distribution with these parameters, in any of its spellings."""
        if set(parameters) not in map(set, cls.spellings):
            wanted = ", or ".join(" and ".join(spelling) for spelling in cls.spellings)
            given = wording.listing(list(parameters)) or "none"
            raise BadInput(f"The {cls.family} family takes {wanted}; it was given {given}.", key="parameters")
        for name, value in parameters.items():
            if value <= 0 and name not in cls.unbounded:
                raise BadInput(f"The {name} must be above 0, not {value:g}.", key="parameters")
        try:
            with np.errstate(over="raise"):
                stated = cls(**cls._own_spelling(dict(parameters)))
                if all(map(math.isfinite, stated.moments())) and np.isfinite(stated.table().numbers).all():
                    return stated
        except (OverflowError, FloatingPointError):
            pass
        raise BadInput("These parameters give values too large to compute with.", key="parameters")

    @classmethod
    def _own_spelling(cls, parameters: dict[str, float]) -> dict[str, float]:
        return parameters

    @abstractmethod
    def quantile(self, probabilities: Floats) -> Floats: ...

    @abstractmethod
    def log_density(self, values: Floats) -> Floats: ...

    @property
    def parameters(self) -> dict[str, float]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    @property
    def is_positive(self) -> bool:
        return self.positive

    def with_shape(self, name: str, value: float) -> Self:
        return dataclasses.replace(self, **{name: value}).with_mean(self.moments()[0])

    def table(self) -> QuantileTable:
        return _tabulate(self)


@lru_cache(maxsize=1024)
def _tabulate(distribution: Parametric) -> QuantileTable:
    return QuantileTable(False, distribution.quantile(_KNOTS))
