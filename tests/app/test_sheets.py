import json
import random
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pytest
import tomli_w

from core.models.sheet.independence import shared_numbers
from core.models.sheet.ledger import Ledger, Run, Wanted
from core.study.sheets import import_results
from core.study.workspace import Workspace
from tests.support import column, delay_of, filled, read_rows, sample, write_rows

ENOUGH = {"name": "enough", "procedure": "data-sufficiency", "replications": 30, "shrink": 0.7}


class Trips:
    """A study with a run sheet, and the person who carries it."""

    def __init__(self, suffice, folder, analysis=ENOUGH, model=None, **keys):
        folder.mkdir(exist_ok=True)
        self.suffice, self.folder, self.saved, self.runs = suffice, folder, folder / "s.suffice", folder / "runs.csv"
        (folder / "x.csv").write_text(column(sample(size=30, sd=3)))
        keys = {
            "model": {"kind": "sheet", "outputs": ["delay"], "dialect": "arena"} | (model or {}),
            "inputs": {"x": {"data": "x.csv", "family": "exponential"}},
            "factors": {"beds": {"value": 3}, "rule": {"value": "=first"}},
            "analyses": [analysis],
        } | keys
        (folder / "study.toml").write_text(tomli_w.dumps(keys))
        self.first = suffice("run", folder / "study.toml", "--save", self.saved)

    def export(self, *options):
        assert self.suffice("sheet", "export", self.saved, self.runs, *options)[0] == 0
        return read_rows(self.runs)

    def bring(self, rows, *options, **dialect):
        return self.bring_file(write_rows(self.folder / "back.csv", rows, **dialect), *options)

    def bring_file(self, path, *options):
        return self.suffice("sheet", "import", self.saved, path, *options)

    def finish(self, *options, simulate=filled):
        self.count = 0
        while (done := self.suffice("run", self.saved, "--json"))[0] == 3:
            self.count += 1
            assert self.bring(simulate(self.export(*options)))[0] == 0
        return json.loads(done[1])["analyses"]["enough"]


@pytest.fixture
def trips(suffice, tmp_path):
    return Trips(suffice, tmp_path / "one")


@pytest.fixture
def mean(suffice, tmp_path):
    return Trips(suffice, tmp_path / "mean", {"name": "enough", "procedure": "precision", "replications": 100})


def test_a_sheet_has_a_row_for_each_run_grouped_by_scenario(trips):
    assert (trips.first[0], "60 runs in 2 scenarios" in trips.first[2]) == (3, True)
    rows = trips.export()
    assert [(row["scenario"], row["replication"]) for row in rows] == [(s, str(r)) for s in "12" for r in range(1, 31)]
    assert list(rows[0])[:4] == ["run", "scenario", "replication", "seed"]
    assert (rows[0]["beds"], rows[0]["rule"], rows[0]["delay"]) == ("3", "'=first", "")
    assert float(rows[0]["x_expression"].removeprefix("EXPO(").removesuffix(")")) == pytest.approx(
        float(rows[0]["x_mean"])
    )
    assert len({row["seed"] for row in rows}) == 60
    assert trips.export() == rows


def test_a_set_number_of_runs_takes_one_trip(mean):
    rows = filled(mean.export())
    assert mean.finish()["answer"]["mean"]["estimate"] == pytest.approx(np.mean([float(row["delay"]) for row in rows]))
    assert (len(rows), mean.count) == (100, 1)
    assert "No more runs are wanted" in mean.suffice("sheet", "export", mean.saved, mean.runs)[1]


def test_stages_ahead_save_trips_and_leave_the_answer_as_it_is(suffice, tmp_path):
    trips, ahead = (Trips(suffice, tmp_path / name, ENOUGH | {"replications": 600}) for name in ("one", "two"))
    assert trips.finish() == ahead.finish("--stages", 8)
    assert ahead.count <= 2 < 5 <= trips.count


def test_partial_shuffled_and_repeated_sheets(trips):
    rows = filled(trips.export())
    random.Random(0).shuffle(rows)
    assert "25 runs" in trips.bring([*rows[:25], *rows[:5], *(row | {"delay": ""} for row in rows[25:])])[1]
    assert {row["run"] for row in trips.export()} == {row["run"] for row in rows[25:]}
    assert "35 runs. 25 results came a second time" in trips.bring(rows)[1]
    assert {row["scenario"] for row in trips.export()} == {"3", "4"}


def german(row):
    numbers = {key: f"{float(row[key]):.7g}".replace(".", ",") for key in ("x_mean", "x_sd")}
    return row | numbers | {"delay": row["delay"].replace(".", ","), "rule": "=first"}


def simio(row):
    return {"Scenario": f"Scenario{row['scenario']}", "Replication": row["replication"], "Delay": row["delay"]}


@pytest.mark.parametrize(
    ("rewrite", "dialect"),
    [
        (german, {"delimiter": ";"}),
        (german, {}),
        (lambda row: {"delay": row["delay"], "run": row["run"]}, {"delimiter": "\t"}),
        (simio, {}),
        (lambda row: simio(row) | {"Scenario": "001"}, {}),
    ],
)
def test_a_sheet_reads_the_same_however_it_was_saved(mean, rewrite, dialect):
    rows = filled(mean.export())
    assert mean.bring([rewrite(row) for row in reversed(rows)], **dialect)[0] == 0
    assert "100 results came a second time" in mean.bring(rows)[1]


def test_a_jaamsim_table(suffice, tmp_path):
    name = "[Queue].AverageQueueTime/1[min]"
    trips = Trips(suffice, tmp_path, model={"columns": {"delay": name}})
    rows, lines = filled(trips.export()), [f"Scenario\tReplication\t[Beds].Value\t{name}\t\t[Server].Utilisation\t"]
    for row in rows:
        lines.append(f"{row['scenario']}\t{row['replication']}\t3.0\t{row['delay']}\t\t0.5\t")
        if row["replication"] == "30":
            lines.append(f"{row['scenario']}\t\t3.0\t999.5\t0.25\t0.5\t0.0")
    (tmp_path / "model.dat").write_text("\n".join(lines))
    said = trips.bring_file(tmp_path / "model.dat")[1]
    assert ("of 60 runs." in said, "Left out rows 32 and 63" in said) == (True, True)
    assert "60 results came a second time" in trips.bring(rows)[1]


def test_a_workbook_goes_out_and_comes_back(mean):
    path = mean.folder / "runs.xlsx"
    assert mean.suffice("sheet", "export", mean.saved, path)[0] == 0
    book = openpyxl.load_workbook(path)
    names = [cell.value for cell in book["runs"][1]]
    for cells in book["runs"].iter_rows(min_row=2):
        cells[-1].value = delay_of(cells[names.index("x_mean")].value, cells[3].value)
    book.save(path)
    assert "100 runs" in mean.bring_file(path)[1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"beds": "4"}, "'beds' is 4, but the run was asked for with 3"),
        ({"rule": "last"}, "'rule' is last"),
        ({"x_mean": "6.5"}, "'x_mean' is 6.5"),
        ({"x_expression": "EXPO(7)"}, "'x_expression'"),
        ({"seed": "5"}, "'seed' is 5"),
        ({"scenario": "2"}, "'scenario' is 2"),
        ({"delay": "NaN"}, "'delay' is 'NaN', which is no number"),
        ({"run": "7"}, "This study has no run 7"),
        ({"run": "", "replication": "31"}, "This study has not asked for replication 31"),
    ],
)
def test_a_faulty_row_is_refused_by_number_and_nothing_is_imported(trips, change, message):
    rows = filled(trips.export())
    before = trips.saved.read_bytes()
    status, _, error = trips.bring([*rows[:3], rows[3] | change, *rows[4:]])
    assert (status, f"Row 5: {message}" in error, trips.saved.read_bytes() == before) == (2, True, True)


@pytest.mark.parametrize("keys", [{"seed": 2}, {"title": "Another"}])
def test_the_sheet_of_another_study_is_refused(suffice, tmp_path, trips, keys):
    trips.export()
    status, _, error = trips.bring(filled(Trips(suffice, tmp_path / "other", **keys).export()))
    assert (status, "60 rows cannot be used" in error, "another study" in error) == (2, True, True)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"Scenario": "1", "Response": "delay", "Mean": "3.5"}], "not a summary"),
        ([{"Scenario": "1", "Replication": "1", "Wait": "3.5"}], "no column for the output 'delay'"),
        ([{"Scenario": "1", "Replication": "1", "delay": ""}], "no results yet"),
        ([{"Scenario": "1", "Replication": "1", "delay": value} for value in "34"], "in an earlier row"),
    ],
)
def test_tables_that_cannot_be_used(trips, rows, message):
    trips.export()
    assert message in trips.bring(rows)[2]


def test_a_result_is_replaced_only_on_request(mean):
    rows = filled(mean.export())
    before = mean.finish()["answer"]["mean"]["estimate"]
    mended = [rows[0] | {"delay": float(rows[0]["delay"]) + 100}]
    assert "add --replace" in mean.bring(mended)[2]
    assert mean.bring(mended, "--replace")[0] == 0
    assert mean.finish()["answer"]["mean"]["estimate"] == pytest.approx(before + 1)


def test_an_export_does_not_overwrite_results(trips):
    rows = filled(trips.export())
    write_rows(trips.runs, rows)
    trips.export()
    assert read_rows(trips.folder / "runs-filled.csv") == rows


def test_a_new_version_of_the_model_asks_again_and_the_old_results_stay(suffice, mean):
    rows = filled(mean.export())
    analysis = {"name": "enough", "procedure": "precision", "replications": 100}
    Trips(suffice, mean.folder, analysis, model={"version": "2"})
    assert "outdated-runs" in mean.bring(rows)[2]
    assert suffice("run", mean.saved)[0] == 3
    assert Trips(suffice, mean.folder, analysis).first[0] == 0
    assert suffice("run", mean.saved, "--fresh")[0] == 0


def test_a_copy_of_the_study_can_take_the_results(trips):
    rows = filled(trips.export())
    shutil.copytree(trips.folder, elsewhere := trips.folder.with_name("moved"))
    assert trips.suffice("sheet", "import", elsewhere / "s.suffice", write_rows(elsewhere / "r.csv", rows))[0] == 0


def test_ledgers_that_numbered_their_runs_apart_are_joined_by_point_and_seed():
    ours, theirs = Ledger(), Ledger()
    [mine] = ours.issue([Wanted("a", 1, {})], "", "")
    for number, value in zip(theirs.issue([Wanted("b", 2, {}), Wanted("a", 1, {})], "", ""), (2.0, 1.0), strict=True):
        theirs.runs[number].outputs["y"] = value
    ours.take(theirs)
    assert {key: ours.runs[number].outputs["y"] for key, number in ours.numbers().items()} == {("a", 1): 1, ("b", 2): 2}
    assert ours.numbers()["a", 1] == mine


def test_a_simulator_that_reuses_its_seeds_is_found_out(trips):
    result = trips.finish(simulate=lambda rows: [r | {"delay": delay_of(r["x_mean"], r["replication"])} for r in rows])
    assert "shared-random-numbers" in [each["code"] for each in result["warnings"]]


def results(values):
    return [(Run(s, r, 1000 * s + r, ""), value) for (s, r), value in np.ndenumerate(values)]


@pytest.mark.parametrize("shape", [(2, 100), (32, 5), (1, 300)])
def test_independent_runs_are_not_suspected(shape):
    generator = np.random.default_rng(0)
    draws = (generator.normal, lambda size: generator.lognormal(0, 2, size), lambda size: generator.poisson(4, size))
    assert not any(shared_numbers(results(draw(size=shape))) for draw in draws for _ in range(50))


def test_replications_that_start_again_are_found_out():
    values = np.random.default_rng(0).normal(size=(1, 30))
    assert "repeat its earlier ones" in shared_numbers(results(np.hstack([values, values])))[0].message


@pytest.mark.parametrize(
    ("cells", "dialect", "outcome"),
    [
        (["17,666", "6,213"], {}, "Row 2: 'delay' is 17,666, which can mean 17.666 or 17666"),
        (["6.25", "17,666"], {}, "Row 3: 'delay' is 17,666, which can mean"),
        (["6,25", "17.666"], {"delimiter": ";"}, "Row 3: 'delay' is 17.666, which can mean"),
        (["17.666", "6.213"], {}, "from 6.213 to 17.666"),
        (["950.5", "1,020"], {}, "from 950.5 to 1020"),
        (["6,25", "17,666"], {"delimiter": ";"}, "from 6.25 to 17.666"),
    ],
)
def test_a_result_is_never_read_a_thousand_times_too_large(mean, cells, dialect, outcome):
    rows = [row | {"delay": cell} for row, cell in zip(mean.export(), cells, strict=False)]
    assert outcome in "".join(mean.bring(rows, **dialect)[1:])


def test_a_lost_decimal_mark_is_pointed_out_in_the_result_too(mean):
    rows = filled(mean.export())
    assert "leap from" in mean.bring([*rows[:-1], rows[-1] | {"delay": "621300"}])[2]
    assert "odd-results" in [each["code"] for each in mean.finish()["warnings"]]


def test_one_value_filled_down_is_pointed_out(mean):
    assert "filled down" in mean.bring([row | {"delay": "4.5"} for row in mean.export()])[2]


@pytest.mark.parametrize(("asked", "found"), [("A+", "A-"), ("<5", ">5"), ("v1.25", "v12.5")])
def test_levels_that_differ_by_a_sign_are_different(suffice, tmp_path, asked, found):
    trips = Trips(suffice, tmp_path, factors={"rule": {"value": asked}})
    assert f"'rule' is {found}" in trips.bring([row | {"rule": found} for row in filled(trips.export())])[2]


def test_a_small_correction_is_one(mean):
    row = mean.export()[0]
    mean.bring([row | {"delay": "100000"}])
    assert "add --replace" in mean.bring([row | {"delay": "100040"}])[2]
    assert "1 of them replace" in mean.bring([row | {"delay": "100000.4"}], "--replace")[1]


def test_a_copy_that_was_open_meanwhile_does_not_undo_a_correction(mean, tmp_path):
    row = mean.export()[0]
    mean.bring([row | {"delay": "1"}])
    stale = Workspace.open(mean.saved, tmp_path / "private")
    mean.bring([row | {"delay": "2"}], "--replace")
    stale.save(mean.saved)
    stale.store.close()
    assert "came a second time" in mean.bring([row | {"delay": "2"}])[1]


def test_an_export_overwrites_only_an_untouched_sheet(mean):
    mean.runs.write_text("my,notes\n1,2\n")
    mean.export()
    mean.export()
    assert [path.read_text() for path in mean.folder.glob("runs-*")] == ["my,notes\n1,2\n"]


def test_copies_that_go_different_ways_do_not_share_run_numbers():
    ours, theirs = Ledger(), Ledger()
    first = [each.issue([Wanted("a", 1, {})], "", "") for each in (ours, theirs)]
    assert first[0] == first[1]
    assert ours.issue([Wanted("b", 2, {})], "", "") != theirs.issue([Wanted("c", 2, {})], "", "")


def test_imports_at_one_time_are_all_kept(mean, tmp_path):
    rows = filled(mean.export())
    copies = [Workspace.open(mean.saved, tmp_path / f"private-{index}") for index in range(5)]
    for index, each in enumerate(copies):
        import_results(each, write_rows(tmp_path / "part.csv", rows[index::5]))
    with ThreadPoolExecutor(5) as pool:
        list(pool.map(lambda each: (each.save(mean.saved), each.store.close()), copies))
    assert mean.suffice("run", mean.saved)[0] == 0
