"""Turns a plan into the kernel's arrays."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from core.inputs.tables import MIRRORED, QuantileTable, stepped
from core.models.network import records
from core.models.network.plan import Plan, Time
from core.models.network.records import ENDLESS, NONE, Arrays, Records
from core.running.streams import key

_NO_TABLE = stepped(np.ones(1), np.ones(1))


def pack(plan: Plan, marks: Sequence[float]) -> Arrays:
    """`marks` are the ends of the periods that are tallied."""
    network, streams = plan.network, _Streams(plan)
    names, classes = list(network.nodes), network.class_names
    nodes = _nodes(plan)
    mixes = np.zeros((len(plan.mixes), max(len(mix.classes) for mix in plan.mixes.values())), dtype=np.int64)
    for index, (name, mix) in enumerate(plan.mixes.items()):
        mixes[index, : len(mix.classes)] = [classes.index(each) for each in mix.classes]
        nodes["mix"][index] = streams.of_mix(name)

    rules = np.zeros((len(names), len(classes)), records.RULE)
    routes: list[tuple[int, int, float]] = []
    ranks = sorted(set(plan.priorities.values()))
    for (name, entity_class), rule in plan.rules.items():
        row = rules[names.index(name), classes.index(entity_class)]
        _set_time(row, "service", rule.time, streams.of_time(rule.time, name, "service"))
        _set_time(row, "patience", rule.patience, streams.of_time(rule.patience, name, "patience"))
        row["first_route"], row["last_route"] = len(routes), len(routes) + len(rule.ways) - 1
        row["choice"] = streams.add(("route", name), _NO_TABLE) if len(rule.ways) > 1 else NONE
        cumulative = itertools.accumulate(way.probability for way in rule.ways)
        routes += [
            (names.index(w.to), classes.index(w.becomes), up_to) for w, up_to in zip(rule.ways, cumulative, strict=True)
        ]
        if name in network.sources:  # The gap is drawn before the class is.
            _set_time(rules[names.index(name), 0], "service", rule.time, row["service"])
        elif network.stations[name].order == "priority" and ranks:
            row["rank"] = ranks.index(plan.priorities[entity_class])
    return Arrays(
        len(network.sources),
        plan.warm_up + plan.run_length,
        np.array(marks, dtype=float),
        nodes,
        rules,
        np.array(routes, dtype=records.ROUTE),
        mixes,
        *streams.arrays(),
    )


def _nodes(plan: Plan) -> Records:
    network = plan.network
    nodes = np.zeros(len(network.nodes), records.NODE)
    for row, name in zip(nodes, network.nodes, strict=True):
        row["is_sink"] = name in network.sinks
        row["picks_shortest"] = not row["is_sink"] and network.senders[name].choose == "shortest-queue"
        row["limit"] = min(plan.limits.get(name, 0), ENDLESS)
        if size := plan.sizes.get(name):
            row["servers"], row["capacity"] = min(size.servers, ENDLESS), min(size.servers + size.room, ENDLESS)
            row["target"] = size.target
            row["blocks"] = network.stations[name].when_full == "block" and size.room < math.inf
    return nodes


def _set_time(row: Records, name: str, time: Time, stream: int) -> None:
    row[name], row[f"{name}_offset"], row[f"{name}_scale"] = stream, time.offset, time.scale


class _Streams:
    """An input's first use draws what a Python model would. Any further use has a stream of its own."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._tables: dict[tuple[object, ...], QuantileTable] = {}
        self._of_use: dict[tuple[str, ...], int] = {}
        self._uses: Counter[str] = Counter()

    def add(self, identity: tuple[object, ...], table: QuantileTable) -> int:
        self._tables.setdefault(identity, table)
        return list(self._tables).index(identity)

    def of_time(self, time: Time, node: str, purpose: str) -> int:
        return NONE if time.input is None else self._of_input(time.input, node, purpose, time.stretch)

    def of_mix(self, source: str) -> int:
        mix = self._plan.mixes[source]
        if mix.input is not None:
            return self._of_input(mix.input, source, "mix")
        shares = np.array(list(mix.shares.values()))
        return self.add(("mix", source), stepped(np.arange(1.0, len(shares) + 1), shares)) if len(shares) > 1 else NONE

    def arrays(self) -> tuple[Records, Records]:
        streams, start = np.zeros(len(self._tables), records.STREAM), 0
        for row, (identity, table) in zip(streams, self._tables.items(), strict=True):
            row["start"], row["stop"] = start, (start := start + len(table.numbers))
            row["kind"], row["key"] = table.kind + MIRRORED * self._plan.point.is_mirrored, key(*identity)
        return streams, np.concatenate([table.numbers for table in (*self._tables.values(), _NO_TABLE)])

    def _of_input(self, name: str, node: str, purpose: str, stretch: float = 1.0) -> int:
        if (use := (name, node, purpose)) not in self._of_use:
            each = self._plan.point.inputs[name]
            table = (each if stretch == 1 else each.with_mean(stretch * each.moments()[0])).table()
            self._of_use[use] = self.add(use if self._uses[name] else (name,), table)
            self._uses[name] += 1
        return self._of_use[use]
