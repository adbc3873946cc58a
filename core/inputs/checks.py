"""Checks of the observations themselves, whatever family is fitted to them."""

import math
from collections.abc import Iterator

import numpy as np

from core.arrays import Floats
from core.results.result import Notice

_SMALL_SAMPLE = 30
_Z = 2.576  # A false alarm for one sample in a hundred.
_WORTH_MENTION = 0.1


def check_data(values: Floats) -> Iterator[Notice]:
    if len(values) < _SMALL_SAMPLE:
        message = f"With only {len(values)} observations, the fit and its intervals are rough."
        yield Notice("small-sample", f"{message} Run the analysis again when you have more.")
    correlation = _serial_correlation(values)
    is_sorted = (np.diff(values) >= 0).all() or (np.diff(values) <= 0).all()  # Then the order in time is lost.
    if abs(correlation) > max(_WORTH_MENTION, _Z / math.sqrt(len(values))) and not is_sorted:
        yield Notice(
            "autocorrelated",
            f"Neighbouring observations are related (rank correlation {correlation:.2f}), as when the rate changes "
            "during the day. They are treated as independent, so the intervals may be too narrow. If the plot of the "
            "data in order shows busy and quiet spells, select the one that you want to simulate.",
        )


def _serial_correlation(values: Floats) -> float:
    """Between the ranks of neighbours, which a long tail cannot sway."""
    _, position, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2)[position] - len(values) / 2
    return float(ranks[1:] @ ranks[:-1] / (ranks @ ranks))
