"""The uncertain parameters that fixed effects move, and their intervals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from scipy import special

from core.inputs.input import FittedInput

MEAN = "mean"
_NEARLY = 0.9


@dataclass(frozen=True)
class Parameter:
    """`spread` is the interval's half-width for one observation; `input` is the position of its input."""

    input: int
    name: str
    label: str
    estimate: float
    spread: float
    positive: bool

    def half_width(self, size: int) -> float:
        return self.spread / math.sqrt(size)

    def interval(self, size: int) -> tuple[float, float]:
        """Formed on the log scale where it would otherwise leave the parameter's range, or very nearly."""
        half_width = self.half_width(size)
        if self.positive and half_width >= _NEARLY * self.estimate:
            factor = math.exp(half_width / self.estimate)
            return self.estimate / factor, self.estimate * factor
        return self.estimate - half_width, self.estimate + half_width


def parameters_of(inputs: Sequence[FittedInput], alpha: float) -> list[Parameter]:
    """Each input's mean and then its further parameters, with intervals that hold together at level `alpha`."""
    shapes = [each.fit.distribution.shapes(each.fit.values) for each in inputs]
    z = float(special.ndtri(1 - alpha / (2 * (len(inputs) + sum(map(len, shapes))))))
    parameters = []
    for index, (each, further) in enumerate(zip(inputs, shapes, strict=True)):
        fitted = each.fit.distribution
        sd = float(each.observations.values.std(ddof=1))
        label = f"{each.name} mean" if further else each.name
        parameters.append(Parameter(index, MEAN, label, fitted.moments()[0], z * sd, fitted.is_positive))
        for shape in further:
            spread = z * math.sqrt(shape.unit_variance)
            parameters.append(Parameter(index, shape.name, f"{each.name} {shape.name}", shape.estimate, spread, True))
    return parameters
