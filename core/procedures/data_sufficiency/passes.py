"""What is kept of each pass, and the answer that the passes give together."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from core.procedures.data_sufficiency.method import Effect, Sizes
from core.procedures.data_sufficiency.ranges import Spread

Ending = Literal["enough", "max_runs", "max_observations", "no noise"]


@dataclass
class Pass:
    """Only the passes that are drawn keep `effects`, and none keeps its runs, so memory does not grow with them."""

    spreads: list[Spread] = field(default_factory=list)
    effects: list[list[Effect]] = field(default_factory=list)
    ending: Ending = "enough"
    short: set[int] = field(default_factory=set)
    """The inputs that still needed more when the pass was cut off."""
    failed: set[str] = field(default_factory=set)
    """The assumptions that did not hold where it stopped."""

    @property
    def sizes(self) -> Sizes:
        return self.spreads[-1].sizes


@dataclass(frozen=True)
class Need:
    """An input's median need over the passes, with the 10th and 90th percentiles. If `open`, the need is larger."""

    have: int
    need: int
    low: int
    high: int
    open: bool

    @property
    def more(self) -> int:
        return self.need - self.have


def needs(passes: Sequence[Pass]) -> list[Need]:
    found = []
    for index, have in enumerate(passes[0].spreads[0].sizes):
        sizes = [each.sizes[index] for each in passes]
        need, high = (int(size) for size in np.quantile(sizes, [0.5, 0.9], method="higher"))
        is_open = any(index in each.short and each.sizes[index] <= need for each in passes)
        found.append(Need(have, need, int(np.quantile(sizes, 0.1, method="lower")), high, is_open))
    return found


def median_path(passes: Sequence[Pass], most: int) -> list[Sizes]:
    """Up to `most` sets of sizes on the way from today's to the answer."""
    path: dict[Sizes, None] = {}
    for stage in range(max(len(each.spreads) for each in passes)):
        sizes = [each.spreads[min(stage, len(each.spreads) - 1)].sizes for each in passes]
        path[tuple(np.quantile(sizes, 0.5, axis=0, method="higher").tolist())] = None
    steps = list(path)
    return [steps[i] for i in np.unique(np.linspace(0, len(steps) - 1, most).round().astype(int))]
