"""What can be seen to be wrong with a network before it runs."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from core.models.network.plan import NEVER, Plan, Size
from core.results import wording
from core.results.result import Notice

_ROUNDS = 500
_IDLE = 0.02
_NEGATIVE = 0.01

State = tuple[str, str]
"""A node and a class."""


class Doubt(NamedTuple):
    nodes: tuple[str, ...]
    notice: Notice


def doubts(plan: Plan) -> list[Doubt]:
    return [*_of_routes(plan), *_of_loads(plan), *_of_times(plan)]


def loads(plan: Plan) -> dict[State, float]:
    """The servers that each class would keep busy at each station in the long run, from the traffic equations.

    What a station loses is reckoned as if its times were exponential, and a shortest queue as evening out the load.
    """
    means = {state: rule.time.mean(plan.point) for state, rule in plan.rules.items()}
    shares = {state: {(way.to, way.becomes): 0.0 for way in rule.ways} for state, rule in plan.rules.items()}
    for state, rule in plan.rules.items():
        for way in rule.ways:
            shares[state][way.to, way.becomes] += way.probability
    born = {
        (name, each): share / means[name, each] if means[name, each] > 0 else 0.0
        for name, mix in plan.mixes.items()
        for each, share in mix.shares.items()
    }
    choosers = [s for s in shares if len(shares[s]) > 1 and plan.network.senders[s[0]].choose == "shortest-queue"]
    flows: dict[State, float] = born
    work: dict[State, float] = {}
    for _ in range(_ROUNDS):
        work = {state: flow * means[state] for state, flow in flows.items() if state[0] in plan.sizes and flow}
        totals = _by_station(plan, work)
        shares |= {state: _evened(plan, shares[state], totals) for state in choosers}
        passing = {name: _passing(plan, name, load) for name, load in totals.items()}
        before, flows = flows, defaultdict(float, born)
        for state, flow in before.items():
            for following, share in shares.get(state, {}).items():
                flows[following] += flow * passing.get(state[0], 1.0) * share
        if all(math.isclose(flow, before.get(state, -1), rel_tol=1e-9) for state, flow in flows.items()):
            break
    return work


def _by_station(plan: Plan, work: Mapping[State, float]) -> dict[str, float]:
    totals = dict.fromkeys(plan.sizes, 0.0)
    for (name, _), load in work.items():
        totals[name] += load
    return totals


def _evened(plan: Plan, shares: Mapping[State, float], totals: Mapping[str, float]) -> dict[State, float]:
    """A small step towards the stations that are less busy."""
    busy = {state: min(totals[state[0]] / plan.sizes[state[0]].servers, 1e9) for state in shares}
    weights = {state: share * (0.1 + busy[state]) ** -0.3 for state, share in shares.items()}
    return {state: weight / sum(weights.values()) for state, weight in weights.items()}


def _passing(plan: Plan, name: str, load: float) -> float:
    size = plan.sizes[name]
    if plan.network.stations[name].when_full == "turn-away" and size.servers + size.room < 10_000:
        return 1 - _chance_of_full(size, min(load, 1e9))
    return size.servers / load if load > size.servers else 1.0


def _chance_of_full(size: Size, load: float) -> float:
    """In M/M/c/K, by the recursion that gives Erlang's B where K is c."""
    chance = 1.0
    for present in range(1, int(size.servers + size.room) + 1):
        chance = load * chance / (min(present, size.servers) + load * chance)
    return chance


def _of_loads(plan: Plan) -> Iterator[Doubt]:
    by_class = loads(plan)
    work = _by_station(plan, by_class)
    staying = _by_station(plan, {state: load for state, load in by_class.items() if _stays(plan, state)})
    for name, load in work.items():
        size = plan.sizes[name]
        if (
            size.servers * (1 - 1e-6) <= (staying[name] if size.room == math.inf else load)
            and size.servers < math.inf
            and _backs_up(plan, name, set())
        ):
            growth = "its queue grows" if size.room == math.inf else "a queue before it grows"
            message = (
                f"'{name}' is overloaded: it gets work for about {wording.number(load, 3)} servers and has "
                f"{size.servers:,}, so {growth} for as long as entities arrive. Check its servers, times and units."
            )
            yield Doubt((name,), Notice("overloaded", message))
    shares = [load / plan.sizes[name].servers for name, load in work.items() if plan.sizes[name].servers < math.inf]
    come_at_once = any(rule.time.mean(plan.point) == 0 for (n, _), rule in plan.rules.items() if n in plan.mixes)
    if shares and 0 < max(shares) < _IDLE and not come_at_once:
        message = (
            f"No server is busy for even {_IDLE:.0%} of the time, so hardly anyone waits. Check the inputs' units: "
            f"a time without one is taken as {plan.network.unit}."
        )
        yield Doubt((), Notice("underloaded", message))


def _stays(plan: Plan, state: State) -> bool:
    return plan.rules[state].patience == NEVER


def _backs_up(plan: Plan, name: str, seen: set[str]) -> bool:
    """Whether what a station cannot serve piles up, there or in those that it blocks, instead of being lost."""
    seen.add(name)
    station = plan.network.stations[name]
    if plan.sizes[name].room == math.inf:
        return any(_stays(plan, state) for state in plan.rules if state[0] == name)
    feeders = {one for one, other in plan.links if other == name and one in plan.sizes}
    return station.when_full == "block" and any(_backs_up(plan, each, seen) for each in feeders - seen)


def _of_routes(plan: Plan) -> Iterator[Doubt]:
    network, links = plan.network, plan.links
    reached = {to for _, to in links}
    for name in (*network.stations, *network.sinks):
        if name not in reached:
            yield Doubt((name,), Notice("unreachable", f"Nobody can reach '{name}'. Add a route to it, or remove it."))
    if trapped := plan.trapped():
        message = f"No route leads from {_listed(trapped)} to a sink, so those who come there never leave."
        yield Doubt(tuple(trapped), Notice("no-way-out", message))
    blocking = {
        n for n, each in network.stations.items() if each.when_full == "block" and plan.sizes[n].room < math.inf
    }
    ring = {(one, other) for one, other in links if one != other and {one, other} <= blocking}
    while ring != (kept := {link for link in ring if _goes_on(link, ring)}):
        ring = kept
    if names := [name for name in network.stations if any(name in link for link in ring)]:
        message = (
            f"{_listed(names)} can block each other for ever, which is a deadlock. A run that ends in one fails. "
            "Give one of them an unlimited waiting room, or let it turn arrivals away."
        )
        yield Doubt(tuple(names), Notice("deadlock", message))


def _goes_on(link: tuple[str, str], links: set[tuple[str, str]]) -> bool:
    return any(link[1] == start for start, _ in links) and any(link[0] == end for _, end in links)


def _of_times(plan: Plan) -> Iterator[Doubt]:
    times = {time: name for (name, _), rule in plan.rules.items() for time in (rule.time, rule.patience)}
    for time, name in times.items():
        if time.input is not None and time.scale > 0:
            share = plan.point.inputs[time.input].cdf(np.array([-time.offset / time.scale - 1e-9]))[0]
            if share > _NEGATIVE:
                message = (
                    f"{share:.0%} of the times that '{name}' draws from '{time.input}' are below 0, and count as 0."
                )
                yield Doubt((name,), Notice("negative-times", f"{message} Choose a family that stays above 0."))


def _listed(names: list[str]) -> str:
    return wording.listing([f"'{name}'" for name in names])
