"""The tables that models draw from, so that they need to know no family."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy import special

from core.arrays import Floats

LOGIT_LIMIT = 24
KNOTS_PER_LOGIT = 8
KNOTS = special.expit(
    np.arange(-LOGIT_LIMIT * KNOTS_PER_LOGIT - 1, LOGIT_LIMIT * KNOTS_PER_LOGIT + 3) / KNOTS_PER_LOGIT
)
"""Probabilities that are evenly spaced in logit(u)."""
MIRRORED = 8
"""Added to a table's kind in a kernel, for an antithetic run."""


class Kind(IntEnum):
    """What a table's numbers are. With the last three, a variate depends on the one before."""

    SMOOTH = 0
    """The quantiles at the `KNOTS`."""
    STEPPED = 1
    """The possible values, then their cumulative probabilities."""
    LINEAR = 2
    """The corners of a cdf: their values, then their cumulative probabilities."""
    CHAIN = 3
    """The count of states, then a stepped table for the first draw, and one for the draw after each state."""
    SERIES = 4
    """The correlation, the marginal's kind, the smooth table of the standard normal, then the marginal's table."""
    SCHEDULE = 5
    """Times from 0 to the end of a cycle, then the arrivals that are expected by each."""


@dataclass(frozen=True)
class QuantileTable:
    kind: Kind
    numbers: Floats


def stepped(values: Floats, weights: Floats) -> QuantileTable:
    cumulative = np.cumsum(weights)
    return QuantileTable(Kind.STEPPED, np.concatenate([values, cumulative / cumulative[-1]]))
