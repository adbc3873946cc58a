import pytest

from core.data.grid import DataFile
from core.errors import BadInput
from core.models.network.arrangement import positions
from core.models.network.draft import Draft
from core.study import drawing, edits
from core.study.description import read_description, write_description
from core.study.study import Study
from tests.support import run, study_of


def example(name):
    return study_of({}, model={"kind": "example", "name": name}, procedure="precision", replications=3)


def edited(study, change):
    change(draft := Draft(drawing.network_of(study)))
    return drawing.with_draft(study, draft)


@pytest.mark.parametrize("name", ["critical-care", "call-centre"])
def test_an_example_that_is_edited_becomes_the_studys_own_and_gives_the_same(name, tmp_path):
    before = example(name)
    after = edited(before, lambda draft: draft.move(next(iter(draft.nodes)), (5, 5)))
    write_description(after, tmp_path / "study.toml")
    again = read_description(tmp_path / "study.toml")
    assert again.setup.model.kind == "network"
    assert (run(again).answer, run(again).fingerprint) == (run(before).answer, run(before).fingerprint)


def test_a_station_goes_into_a_route_and_comes_out_again():
    first = drawing.with_first_network(Study())
    longer, name = drawing.with_node(first, "stations", ("station", 0))
    network = drawing.network_of(longer)
    assert [each.routes[0].to for each in network.senders.values()] == ["station", name, "exit"]
    assert sorted(positions(network), key=positions(network).get) == ["arrivals", "station", name, "exit"]
    shorter = edited(longer, lambda draft: draft.remove(name))
    assert (shorter.model().fingerprint, shorter.setup.inputs) == (first.model().fingerprint, first.setup.inputs)


def test_new_names_are_followed_everywhere():
    before = example("call-centre")
    after = edited(before, lambda draft: (draft.rename("desk", "help desk"), draft.set_classes({"vip": 1, "other": 2})))
    after = edits.with_name_followed(after, "agents", "staff")
    after = edits.rename_input(after, "patience", "temper")
    network = drawing.network_of(after)
    station = network.stations["help desk"]
    assert (station.waiting_room, station.patience) == ("lines - staff", "temper")
    assert (network.outputs, list(network.sources["calls"].mix)) == (
        {"service_level": "help desk.service_level"},
        ["vip", "other"],
    )
    with pytest.raises(BadInput, match="already"):
        edited(after, lambda draft: draft.rename("done", "vip"))


def test_a_class_that_goes_takes_its_routes_and_times_with_it():
    after = edited(example("critical-care"), lambda draft: draft.set_classes({"icu_only": 1, "icu_first": 1}))
    assert [route.to for route in drawing.network_of(after).sources["patients"].routes] == ["intensive"]
    assert "iccu" not in after.model().arguments()


def test_a_guess_is_warned_of_and_goes_with_its_use_but_an_input_of_the_users_stays():
    first = drawing.with_first_network(Study())
    first = edits.with_analysis(first, "", {"name": "a", "procedure": "precision", "output": "wait"})
    kept = edits.with_remedy(first, "service", {"guess": None})
    assert [[n.code for n in run(each).warnings].count("guessed-input") for each in (first, kept)] == [2, 1]
    after = [drawing.with_time(each, "station", "service", "typo") for each in (first, kept)]
    assert ["service" in each.setup.inputs for each in after] == [False, True]


def test_each_time_takes_another_column_of_one_log():
    rows = "".join(f"9:{i:02}:00,{2.5 + i % 3},{7.5 + 3 * i % 5},{4.25 + i % 4}\n" for i in range(30))
    file = DataFile(f"arrived,triage,visit,x-ray\n{rows}".encode())
    study, columns = drawing.with_first_network(Study()).with_file("log.csv", file), []
    for _ in range(3):
        study, node = drawing.with_node(study, "stations")
        study, name = drawing.with_data(study, node, "service", "log.csv", edits.propose_all(file))
        columns.append(study.setup.inputs[name].column)
    assert columns == ["triage", "visit", "x-ray"]
