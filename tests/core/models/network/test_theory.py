"""The kernel against queueing theory."""

import numpy as np
import pytest

from core.models.network.traffic import loads
from core.models.network.trial import series, trial
from tests.core.models.network.networks import LONG, Runs, exponential, one_station
from tests.support import codes, run, study_of


def birth_and_death(arrival, service, servers, most=400, giving_up=0.0):
    """The long-run probability of each number present, and the queue that goes with it."""
    present = np.arange(most + 1)
    queue = np.maximum(present - servers, 0)
    weights = np.cumprod([1, *(arrival / ((present - queue) * service + queue * giving_up)[1:])])
    return weights / weights.sum(), queue


@pytest.mark.parametrize("servers", [1, 3, 12])
def test_m_m_c(servers):
    rate = 0.75 * servers
    chance, queue = birth_and_death(rate, 1, servers)
    runs = Runs(
        LONG | one_station(servers=servers, wait_target=0.2), {"gap": exponential(1 / rate), "work": exponential(1)}
    )
    assert runs.agree_with(
        {
            "wait": chance @ queue / rate,
            "desk.wait": chance @ queue / rate,
            "desk.queue": chance @ queue,
            "in_system": chance @ queue + rate,
            "time_in_system": chance @ queue / rate + 1,
            "desk.utilisation": 0.75,
            "throughput": rate,
            "desk.service_level": 1 - chance[servers:].sum() * np.exp(-0.2 * (servers - rate)),
        }
    )


def test_erlang_b_holds_for_any_service_time():
    work = {"family": "lognormal", "parameters": {"mean": 4, "sd": 5}}
    runs = Runs(LONG | one_station(servers=5, waiting_room=0), {"gap": exponential(1), "work": work})
    assert runs.agree_with({"loss": 0.199067, "desk.turned_away": 5000 * 0.199067, "desk.present": 4 * 0.800933})
    assert not runs["desk.max_wait"].any()


def test_a_finite_waiting_room():
    chance, queue = birth_and_death(2.5, 1, 2, most=5)
    runs = Runs(LONG | one_station(servers=2, waiting_room=3), {"gap": exponential(0.4), "work": exponential(1)})
    assert runs.agree_with({"desk.loss": chance[-1], "desk.wait": chance @ queue / (2.5 * (1 - chance[-1]))})


def test_erlang_a():
    chance, queue = birth_and_death(5, 1, 4, giving_up=0.5)
    inputs = {"gap": exponential(0.2), "work": exponential(1), "patience": exponential(2)}
    runs = Runs(LONG | one_station(servers=4, patience="patience"), inputs)
    assert runs.agree_with({"desk.queue": chance @ queue, "loss": 0.5 * chance @ queue / 5})


@pytest.mark.parametrize(
    ("service", "square"), [(0.7, 0.49), ("work", 0.49 + 0.98), ("0.5 * work + 0.35", 0.49 + 0.245)]
)
def test_pollaczek_khinchine(service, square):
    work = {"family": "gamma", "parameters": {"shape": 0.5, "scale": 1.4}}
    runs = Runs(LONG | one_station(service=service), {"gap": exponential(1), "work": work})
    assert runs.agree_with({"wait": square / (2 * 0.3)})


def test_a_jackson_network_with_feedback_and_two_sources():
    network = {
        "sources": {"one": {"gap": "gap", "routes": ["a"]}, "two": {"gap": "2 * gap", "routes": ["b"]}},
        "stations": {
            "a": {"service": "work", "routes": [{"to": "b", "probability": "p"}, "c"]},
            "b": {
                "service": "work",
                "routes": [{"to": "b", "probability": 0.2}, {"to": "a", "probability": 0.1}, "out"],
            },
            "c": {"service": "3 * work", "servers": "unlimited", "routes": ["away"]},
        },
        "sinks": {"out": {}, "away": {}},
    }
    runs = Runs(LONG | network, {"gap": exponential(1), "work": exponential(0.5)}, factors={"p": 0.6})
    a, b, c = np.linalg.solve(np.eye(3) - np.array([[0, 0.6, 0.4], [0.1, 0.2, 0], [0, 0, 0]]).T, [1, 0.5, 0])
    present = {"a.present": a / (2 - a), "b.present": b / (2 - b), "c.present": 1.5 * c}
    assert runs.agree_with(present | {"time_in_system": sum(present.values()) / 1.5, "away.throughput": c})
    assert loads(runs.plan) == pytest.approx({("a", ""): a / 2, ("b", ""): b / 2, ("c", ""): 1.5 * c})


@pytest.mark.parametrize("mix", [{"high": 0.3, "low": "rest"}, "kind"])
def test_priorities_without_preemption_follow_cobham(mix):
    network = one_station({"mix": mix}, order="priority", service={"high": "work", "low": 0.6})
    kind = {"family": "categorical", "parameters": {"p_low": 0.7, "p_high": 0.3}}
    inputs = {"gap": exponential(1), "work": exponential(1), "kind": kind}
    runs = Runs(LONG | network | {"classes": {"low": 2, "high": 1}}, inputs)
    residual = (0.3 * 2 + 0.7 * 0.36) / 2
    assert runs.agree_with({"high.wait": residual / 0.7, "low.wait": residual / (0.7 * 0.28), "high.served": 1500})


def test_the_shortest_of_two_queues_matches_its_markov_chain():
    size = 25
    rates = np.zeros((size,) * 4)
    for i, j in np.ndindex(size - 1, size - 1):
        rates[i, j, i + 1, j] += 1.4 * ((i < j) + (i == j) / 2)
        rates[i, j, i, j + 1] += 1.4 * ((j < i) + (i == j) / 2)
    for i, j in np.ndindex(size - 1, size):
        rates[i + 1, j, i, j] = rates[j, i + 1, j, i] = 1
    flow = rates.reshape(size**2, -1).T - np.diag(rates.sum(axis=(2, 3)).ravel())
    flow[0] = 1
    each = np.linalg.solve(flow, np.eye(size**2)[0]).reshape(size, size).sum(axis=1) @ np.arange(size)
    network = one_station({"routes": ["desk", "other"], "choose": "shortest-queue"})
    network["stations"]["other"] = network["stations"]["desk"]
    runs = Runs(LONG | network, {"gap": exponential(1 / 1.4), "work": exponential(1)})
    assert runs.agree_with({"desk.present": each, "other.present": each, "other.throughput": 0.7})


def test_a_series_follows_the_filling_of_m_m_infinity():
    inputs = {"gap": exponential(0.1), "work": exponential(2)}
    runs = Runs(one_station(servers="unlimited") | {"run_length": 6}, inputs, count=4000)
    edges = np.arange(7.0)
    [present] = series(runs.plan, ["in_system"], edges[1:], runs.seeds)
    assert present.mean(axis=0) == pytest.approx(20 * (1 + 2 * np.diff(np.exp(-edges / 2))), rel=0.02)
    assert present.mean(axis=1) == pytest.approx(runs["in_system"])
    assert trial(runs.plan, 1).answer["in_system"] == pytest.approx(runs["in_system"].mean(), rel=0.07)


def test_times_are_converted_to_the_unit_of_the_network():
    minutes = Runs(LONG | one_station(), {"gap": exponential(2), "work": exponential(1.5)}, count=3)
    mixed = {"gap": exponential(120, unit="seconds"), "work": exponential(0.025, unit="hours")}
    assert Runs(LONG | one_station(), mixed, count=3)["wait"] == pytest.approx(minutes["wait"])


@pytest.mark.parametrize(
    ("keys", "exact"),
    [
        ({"run_length": 10.5}, {"arrivals": 10, "served": 4, "wait": 1.5, "duration": 10.5, "desk.max_wait": 4}),
        (
            {"run_length": 10.5, "finish": True},
            {"served": 10, "wait": 4.5, "duration": 21, "desk.utilisation": 20 / 21},
        ),
        (
            {"run_length": 6, "warm_up": 4.5},
            {"arrivals": 6, "served": 3, "wait": 2, "desk.wait": 3, "desk.utilisation": 1},
        ),
    ],
)
def test_what_counts_in_a_run(keys, exact):
    """Number n arrives at n, starts at 2n - 1 and leaves at 2n + 1."""
    runs = Runs(one_station({"gap": 1}, service=2) | keys, {}, count=2)
    assert {name: runs[name][1] for name in exact} == pytest.approx(exact)


def test_a_service_ends_before_an_arrival_at_the_same_moment():
    assert not Runs(one_station({"gap": 1, "limit": 9}, service=1, waiting_room=0), {}, count=1)["turned_away"]


def test_a_run_that_outgrows_its_arrays_is_the_same_run():
    runs = Runs(one_station({"gap": 0, "limit": 5000}, service=1), {}, count=3)
    assert runs["wait"].tolist() == [2499.5] * 3


def example(name, replications, **factors):
    values = {key: {"value": value} for key, value in factors.items()}
    model = {"kind": "example", "name": name}
    return run(study_of({}, model=model, factors=values, procedure="precision", replications=replications))


def test_critical_care_turns_away_its_known_number():
    centre, busier = example("critical-care", 60), example("critical-care", 20, arrival_rate=3.63)
    assert centre.answer["mean"]["estimate"] == pytest.approx(57.6, abs=0.2)
    assert centre.answer["sd"]["estimate"] == pytest.approx(0.42, abs=0.11)
    assert busier.answer["mean"]["estimate"] == pytest.approx(57.6 + 9.92, abs=0.4)
    assert not codes(centre)


@pytest.mark.parametrize(
    ("s", "up_to", "cost"), [(20, 40, 125.16), (20, 60, 118.94), (40, 80, 125.46), (60, 100, 144.21)]
)
def test_the_inventory_has_its_known_costs(s, up_to, cost):
    assert example("inventory", 8000, s=s, S=up_to).answer["mean"]["estimate"] == pytest.approx(cost, abs=0.15)
