"""Field logs and published samples, which are kept beside the checkout."""

import csv

import numpy as np
import pytest

from core.data.grid import DataFile
from core.data.guessing.proposals import propose_inputs
from core.data.selection import Selection
from core.data.table import read_table
from tests.support import read, reference

ENTRIES = {"column": "vru_entry", "read_as": "arrivals"}
SERVICES = {"column": "wmd", "read_as": "durations", "end": "wsd"}
SAMPLES = ["groundbeef", "toxocara", "pollution", "glass-fibres", "ball-bearings"]


def proposed(name):
    return propose_inputs(read_table(DataFile(reference(name).read_bytes()), Selection()))


@pytest.mark.parametrize(
    ("name", "keys", "figures"),
    [
        ("canteen.csv", {"column": "wk", "read_as": "arrivals"}, {"count": 80, "mean": 44.5875, "sd": 43.0639}),
        ("canteen.csv", SERVICES, {"count": 81, "mean": 31.3951, "sd": 9.2110}),
        ("call-centre.txt", ENTRIES, {"count": 1566, "mean": 54.6520}),
        ("call-centre.txt", ENTRIES | {"between": ["10:00", "12:00"]}, {"count": 241, "mean": 29.5353, "zeros": 4}),
        (
            "call-centre.txt",
            {"column": "ser_time", "where": {"outcome": "AGENT"}},
            {"count": 1354, "mean": 163.9601, "zeros": 4},
        ),
        ("grill-arrivals.csv", {"read_as": "arrivals"}, {"count": 1433, "mean": 33.6420, "zeros": 93}),
        ("grill-service.csv", {}, {"count": 110, "mean": 59.7091}),
    ],
)
def test_field_logs(name, keys, figures):
    values = read(reference(f"logs/{name}").read_bytes(), **keys).values
    found = {"count": len(values), "mean": values.mean(), "sd": values.std(ddof=1), "zeros": np.sum(values == 0)}
    assert {figure: found[figure] for figure in figures} == pytest.approx(figures, abs=5e-5)


def test_a_second_day_of_calls_is_kept_apart_by_its_compact_date():
    day = reference("logs/call-centre.txt").read_text()
    gaps = read(day, **ENTRIES, between=["10:00", "12:00"]).values.tolist()
    both = day + day.split("\n", 1)[1].replace("\t990201\t", "\t990202\t")
    assert read(both, **ENTRIES, between=["10:00", "12:00"]).values.tolist() == 2 * gaps


@pytest.mark.parametrize("name", SAMPLES)
def test_a_published_sample_is_read_and_proposed_as_it_stands(name):
    path = reference(f"fitting/{name}.csv")
    header, *cells = path.read_text().split()
    observations = read(path.read_bytes())
    assert (observations.values.tolist(), observations.notices) == (list(map(float, cells)), ())
    assert proposed(f"fitting/{name}.csv") == {header: {"column": header, "read_as": "values"}}


def test_the_mean_count_of_parasites():
    assert read(reference("fitting/toxocara.csv").read_bytes()).values.mean() == pytest.approx(8.679, abs=5e-4)


@pytest.mark.parametrize("keys", [{}, {"end": "right"}, {"column": "left"}, {"column": "left", "end": "right"}])
def test_salinity_is_read_as_intervals(keys):
    path = reference("fitting/salinity.csv")
    rows = list(csv.reader(path.read_text().splitlines()))[1:]
    observations = read(path.read_bytes(), read_as="intervals", **keys)
    assert observations.values.tolist() == [float(left or "-inf") for left, _ in rows]
    assert observations.upper.tolist() == [float(right or "inf") for _, right in rows]


@pytest.mark.parametrize(
    ("name", "inputs"),
    [
        ("logs/canteen.csv", [{"column": "wk", "read_as": "arrivals"}, SERVICES]),
        (
            "logs/call-centre.txt",
            [ENTRIES, {"column": "ser_start", "read_as": "durations", "end": "ser_exit", "skip_zeros": True}],
        ),
        ("logs/grill-arrivals.csv", [{"column": "seconds_from_opening", "read_as": "arrivals"}]),
        ("logs/grill-service.csv", [{"column": "seconds", "read_as": "values"}]),
        ("fitting/salinity.csv", [{"column": "left", "read_as": "intervals", "end": "right"}]),
        (
            "logs/emergency-events.csv",
            [
                {"column": "Complete Timestamp", "read_as": "events", "case": "Case ID", "activity": "Activity"}
                | {"start_activity": "ER Registration", "end_activity": "ER Triage"}
            ],
        ),
    ],
)
def test_what_is_proposed_can_be_read(name, inputs):
    assert list(proposed(name).values()) == inputs
    assert all(read(reference(name).read_bytes(), **keys).size >= 80 for keys in inputs)
