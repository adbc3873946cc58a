"""Variates for compiled models. `python/host.py` draws the same ones in plain Python, and a test holds them equal."""

import math
from collections.abc import Sequence

import numba
import numpy as np

from core.arrays import Floats, Ints
from core.inputs.distribution import KNOTS_PER_LOGIT, LOGIT_LIMIT
from core.running.requests import Batch

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def pack(batch: Batch, names: Sequence[str]) -> tuple[Floats, Ints]:
    """All of a batch's quantile tables in one array, and for each point and input: (start, stop, stepped)."""
    tables = {number: distribution.table() for number, distribution in batch.distributions().items()}
    spans, start = {}, 0
    for number, table in tables.items():
        spans[number] = (start, start + len(table.numbers), table.stepped)
        start += len(table.numbers)
    layout = [[spans[id(point.inputs[name])] for name in names] for point in batch.points]
    return np.concatenate([table.numbers for table in tables.values()]), np.array(layout, dtype=np.int64)


@numba.njit(inline="always")
def _mix(bits: np.uint64) -> np.uint64:
    """SplitMix64's output function (Steele, Lea and Flood, 2014)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@numba.njit(inline="always")
def stream(seed: int, input_key: np.uint64) -> np.uint64:
    return _mix(np.uint64(seed) * _GOLDEN + input_key)


@numba.njit(inline="always")
def variate(numbers: Floats, start: int, stop: int, stepped: int, state: np.uint64, draw: int) -> float:
    """Variate number `draw`, counted from 1, of the stream that starts at `state`."""
    u = (float(_mix(state + np.uint64(draw) * _GOLDEN) >> np.uint64(12)) + 0.5) * 2.0**-52
    if stepped:
        count = (stop - start) // 2
        low, high = start + count, stop - 1
        while low < high:
            middle = (low + high) // 2
            if numbers[middle] < u:
                low = middle + 1
            else:
                high = middle
        return numbers[low - count]
    position = (min(max(math.log(u / (1 - u)), -LOGIT_LIMIT), LOGIT_LIMIT) + LOGIT_LIMIT) * KNOTS_PER_LOGIT
    knot = start + int(position)
    t = position - int(position)
    a, b, c, d = numbers[knot], numbers[knot + 1], numbers[knot + 2], numbers[knot + 3]
    cubic = b + t * (c - b + (t - 1) * ((2 - t) * (a - 2 * b + c) + (1 + t) * (b - 2 * c + d)) / 6)
    return min(max(cubic, b), c)
