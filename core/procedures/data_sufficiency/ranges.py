"""How far apart the data leave the expected output, at any amount of data, from the runs already made."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from core.arrays import Floats
from core.stats.anova import pure_error

_BANDWIDTH = 0.3  # In log observations: stages within about a third of the size count most.


@dataclass(frozen=True, slots=True)
class Spread:
    """One stage's cell means: their average, how far the extremes lie from it, and their variance.

    `noise` is the part of `variance` that the runs' own randomness would give, which has `df` degrees of freedom.
    """

    sizes: tuple[int, ...]
    centre: float
    below: float
    above: float
    variance: float
    noise: float
    df: int

    @classmethod
    def of(cls, sizes: tuple[int, ...], blocks: Sequence[Floats]) -> Self:
        """Each block has a row of runs for each cell. Several blocks vary different inputs, whose variances add."""
        means = [block.mean(axis=1) for block in blocks]
        return cls(
            sizes,
            centre=float(np.mean(means)),
            below=math.hypot(*(each.mean() - each.min() for each in means)),
            above=math.hypot(*(each.max() - each.mean() for each in means)),
            variance=float(sum(each.var(ddof=1) for each in means)),
            noise=sum(pure_error(block).value / block.shape[1] for block in blocks),
            df=sum(len(each) - 1 for each in means),
        )


def output_ranges(spreads: Sequence[Spread], targets: Sequence[tuple[int, ...]]) -> list[tuple[float, float]]:
    """The lowest and highest expected output at each of `targets`, the first of which is today's sizes.

    Near the answer, the cell means differ as much by chance as by effect, and their raw range would be about twice too
    wide. So stages of similar size are pooled, and the range is narrowed by the share of its variance that is noise.
    """
    logs = np.log([spread.sizes for spread in spreads])
    grown = np.log(targets[-1]) - np.log(targets[0])
    importance = grown / grown.sum() if grown.any() else np.full(len(grown), 1 / len(grown))
    fields = [(s.centre, s.below, s.above, s.variance, s.noise, s.df) for s in spreads]
    centre, below, above, variance, noise, df = np.array(fields).T
    ranges = []
    for target in targets:
        apart = logs - np.log(target)
        if target == targets[0]:  # Every pass starts here, and here the output is least linear: take no neighbours.
            weights = np.array([spread.sizes == target for spread in spreads], dtype=float)
        else:
            distances = np.square(apart) @ importance
            weights = np.exp((distances.min() - distances) / (2 * _BANDWIDTH**2))
        weights /= weights.sum()
        # An effect's variance falls as 1 / observations. It is never claimed to be less than its standard error.
        signal = weights @ (variance - noise) / (weights @ np.exp(-apart @ importance))
        signal = max(signal, math.sqrt(2 * np.square(weights * noise) @ (1 / df)))
        scale = math.sqrt(signal / (weights @ variance)) if weights @ variance > 0 else 0.0
        ranges.append((float(weights @ (centre - scale * below)), float(weights @ (centre + scale * above))))
    return ranges
