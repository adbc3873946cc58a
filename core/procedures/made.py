"""Runs that an analysis starts from: those of a table, of an earlier analysis, or of its own first stage."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np

from core.arrays import Floats
from core.errors import BadInput, quoted
from core.inputs.factor import FactorSection
from core.inputs.input import FactorValue
from core.procedures.factors import Values
from core.results.result import Notice
from core.running.requests import Batch, Runs, Stage, Steps

Reading = Literal["design", "scenarios", "output"]
"""How a table is read: a factor has two texts at most, or any number; or it has no factors."""


class Group(NamedTuple):
    """The runs at one point in one block. Blocks are numbered from 0.

    `marks` has each run's seed or replication, where that is known. Runs with one mark may share random numbers.
    """

    point: Values
    block: int
    values: Floats
    marks: tuple[Hashable, ...] = ()


@dataclass(frozen=True)
class Made:
    """`factors` are those that the groups' points have. `source` says where the runs came from."""

    output: str
    factors: dict[str, FactorSection]
    groups: list[Group]
    source: str
    notices: tuple[Notice, ...] = ()
    has_blocks: bool = False
    undeclared: frozenset[str] = frozenset()
    """The factors whose range is only that of a table's column."""

    @property
    def count(self) -> int:
        return sum(len(group.values) for group in self.groups)

    @property
    def has_marks(self) -> bool:
        return all(group.marks for group in self.groups)

    def with_groups(self, groups: Iterable[Group]) -> Self:
        return replace(self, groups=gathered([*self.groups, *groups]))

    def varying(self) -> Self:
        """Without the factors that have one value in all its runs."""
        fixed = [name for name in self.factors if len({group.point[name] for group in self.groups}) == 1]
        if len(fixed) == len(self.factors):
            raise BadInput(f"No factor varies in {self.source}.", "results")
        left_out = (Notice("constant-column", f"{quoted(fixed)} never changes in these runs, and was left out."),)
        kept = self.only([name for name in self.factors if name not in fixed])
        return replace(kept, notices=self.notices + left_out) if fixed else self

    def matched(self, by_mark: bool = True) -> tuple[list[Values], Floats]:
        """The points, and a column for each set of runs that has one at every point, in one block and with one mark.

        Runs without a mark are matched in their order.
        """
        rows: dict[tuple[FactorValue, ...], dict[Hashable, float]] = {}
        for group in self.groups:
            marks = ((group.block, mark) for mark in (group.marks * by_mark or range(len(group.values))))
            rows.setdefault(tuple(group.point.values()), {}).update(zip(marks, group.values.tolist(), strict=True))
        sets = [mark for mark in next(iter(rows.values())) if all(mark in row for row in rows.values())]
        points = [dict(zip(self.groups[0].point, point, strict=True)) for point in rows]
        return points, np.array([[row[mark] for mark in sets] for row in rows.values()])

    def crossed(self) -> tuple[list[Values], Floats] | None:
        """Its matched runs, where their marks show that all the points were run together, several times."""
        if not self.has_marks:
            return None
        points, values = self.matched()
        return (points, values) if values.size == self.count and values.shape[1] > 1 else None

    def only(self, factors: Sequence[str]) -> Self:
        groups = (group._replace(point={name: group.point[name] for name in factors}) for group in self.groups)
        return replace(self, factors={name: self.factors[name] for name in factors}, groups=gathered(groups))


def gathered(groups: Iterable[Group]) -> list[Group]:
    """With one group for each point and block."""
    alike: dict[tuple[object, ...], list[Group]] = {}
    for group in groups:
        alike.setdefault((group.block, *group.point.values()), []).append(group)
    return [_joined(each) for each in alike.values()]


def _joined(groups: Sequence[Group]) -> Group:
    marks = tuple(mark for group in groups for mark in group.marks) if all(group.marks for group in groups) else ()
    return groups[0]._replace(values=np.concatenate([group.values for group in groups]), marks=marks)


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
            output = reply.output
            for i in np.unique(step.point).tolist():
                runs = step.point == i
                groups.append(
                    Group(dict(step.points[i].factors), 0, reply.values[runs], tuple(step.seeds[runs].tolist()))
                )
    varied = [name for name in factors if len({group.point[name] for group in groups}) > 1]
    return Made(output, dict(factors), groups, source).only(varied)
