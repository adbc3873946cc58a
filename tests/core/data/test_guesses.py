"""What is proposed for a file, and which column is taken when none is named."""

import pytest

from core.data.grid import DataFile
from core.data.guessing.column import only_column
from core.data.guessing.proposals import propose_inputs
from core.data.observations import list_activities
from core.data.selection import Selection
from core.data.table import read_table
from tests.support import read

STEPS = "patient,step,at\n" + "".join(
    f"p{i},{step},2026-01-05 1{i}:{minute}\n"
    for i in range(4)
    for step, minute in (("Leave", 50), ("Sign in", 10), ("Seen", 20 + i))
)


def table_of(content):
    return read_table(DataFile(content.encode()), Selection())


def lines(name, values):
    return "\n".join(map(str, [name, *values]))


def values_of(column, **keys):
    return {"column": column, "read_as": "values"} | keys


@pytest.mark.parametrize(
    ("content", "proposed"),
    [
        ("Group size,Frequency\n1,30\n2,41\n3,5\n", {"group_size": values_of("Group size", counts="Frequency")}),
        ("day,count\n1,30\n2,41\n3,5\n", {"count": values_of("count")}),
        ("wait,n\n0-1,30\n1-2,41\n>2,5\n", {"wait": values_of("wait", read_as="intervals", counts="n")}),
        ("way,count\nbus,30\nfoot,41\n", {"way": values_of("way", read_as="categories", counts="count")}),
        ("from,to,n\n0,1,30\n1,2,41\n2,,5\n", {"value": values_of("from", read_as="intervals", end="to", counts="n")}),
        ("lower_age,upper_age\nNA,3\n2,5\n", {"value": values_of("lower_age", read_as="intervals", end="upper_age")}),
        ("left,right\n9,3\n2,5\n7,1\n", {"left": values_of("left"), "right": values_of("right")}),
        ("id,load\n1,12 kg\n2,7 kg\n3,9 kg\n", {"load": values_of("load")}),
        ("id,way\n1,bus\n2,foot\n3,bus\n4,bus\n", {"way": values_of("way", read_as="categories")}),
        ("1.5 0.2 7\n3 4.5 0.9\n", {"all_numbers": values_of("all numbers")}),
        (lines("3rd wait", [3, 1, 2]), {"input_3rd_wait": values_of("3rd wait")}),
        (lines("strength", [2, 4, 5, 8, 13, 30]), {"strength": values_of("strength")}),
        (lines("service time", [2, 4, 5, 8, 13, 30]), {"service": values_of("service time")}),
        (lines("arrived", [2, 4, 5, 8, 13, 30]), {"interarrival": values_of("arrived", read_as="arrivals")}),
        (lines("x", range(0, 120, 3)), {"interarrival": values_of("x", read_as="arrivals")}),
        (lines("x", [i**4 for i in range(40)]), {"x": values_of("x")}),
    ],
)
def test_proposals(content, proposed):
    assert propose_inputs(table_of(content)) == proposed
    assert all(read(content, **keys).size for keys in proposed.values())


def test_an_event_log_proposes_its_first_step():
    ((name, keys),) = propose_inputs(table_of(STEPS)).items()
    assert (name, keys["case"], keys["activity"]) == ("sign_in_to_seen", "patient", "step")
    assert read(STEPS, **keys).values.tolist() == [600, 660, 720, 780]


def test_a_log_of_arrivals_at_desks_is_no_event_log():
    log = "desk,kind,at\n" + "".join(f"{i % 2 + 1},{'ab'[i // 2 % 2]},9:{i + 10}:00\n" for i in range(40))
    assert propose_inputs(table_of(log))["interarrival"] == {"column": "at", "read_as": "arrivals"}


@pytest.mark.parametrize("keys", [{}, {"activity": "STEP"}])
def test_the_activities_can_be_listed(keys):
    selection = Selection.parse({"read_as": "events"} | keys)
    assert list_activities(table_of(STEPS), selection) == ["Leave", "Sign in", "Seen"]


@pytest.mark.parametrize(
    ("content", "keys", "column"),
    [
        ("n,size\n30,1\n41,2\n", {"counts": "n"}, "size"),
        ("left,right\n,3\n,5\n1,9\n", {"read_as": "intervals"}, "left"),
        ("age,wait\n31,0-1\n58,1-2\n", {"read_as": "intervals"}, "wait"),
        (STEPS, {"read_as": "events"}, "at"),
    ],
)
def test_the_only_column(content, keys, column):
    assert only_column(table_of(content), Selection.parse(keys)) == column
