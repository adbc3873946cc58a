"""Runs that an analysis starts from: those of a table, of an earlier analysis, or of its own first stage."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from core.arrays import Floats
from core.inputs.factor import FactorSection
from core.inputs.input import FactorValue
from core.results.result import Notice
from core.running.requests import Batch, Runs, Stage, Steps


class Group(NamedTuple):
    """The runs at one point in one block. Blocks are numbered from 0."""

    point: dict[str, FactorValue]
    block: int
    values: Floats


@dataclass(frozen=True)
class Made:
    """`factors` are those that the groups' points have. `source` says where the runs came from."""

    output: str
    factors: dict[str, FactorSection]
    groups: list[Group]
    source: str
    notices: tuple[Notice, ...] = ()
    has_blocks: bool = False

    @property
    def count(self) -> int:
        return sum(len(group.values) for group in self.groups)

    def with_groups(self, groups: Iterable[Group]) -> Self:
        return replace(self, groups=gathered([*self.groups, *groups]))

    def only(self, factors: Sequence[str]) -> Self:
        groups = (group._replace(point={name: group.point[name] for name in factors}) for group in self.groups)
        return replace(self, factors={name: self.factors[name] for name in factors}, groups=gathered(groups))


def gathered(groups: Iterable[Group]) -> list[Group]:
    """With one group for each point and block."""
    alike: dict[tuple[object, ...], list[Group]] = {}
    for group in groups:
        alike.setdefault((group.block, *group.point.values()), []).append(group)
    return [each[0]._replace(values=np.concatenate([group.values for group in each])) for each in alike.values()]


def recorded(steps: Steps[object], factors: Mapping[str, FactorSection], source: str) -> Steps[Made]:
    """The runs of another analysis, which the log answers if they have been made."""
    groups: list[Group] = []
    reply: Runs | None = None
    output = ""
    while True:
        try:
            step = steps.send(reply)
        except StopIteration:
            break
        reply = yield step if isinstance(step, Batch) else Stage(f"Taking up {source}", step.expected_runs)
        if isinstance(step, Batch) and reply is not None:
            output, runs = reply.output, np.unique(step.point).tolist()
            groups += [Group(dict(step.points[i].factors), 0, reply.values[step.point == i]) for i in runs]
    varied = [name for name in factors if len({group.point[name] for group in groups}) > 1]
    return Made(output, dict(factors), groups, source).only(varied)
