"""One suite for every kind of model, on one worker, on two and on a Dask cluster."""

import json
import shutil
import socket
import sys
from contextlib import closing

import numpy as np
import pytest
import tomli_w

from core.errors import BadInput, Cancelled
from core.running.requests import Batch
from core.study import cluster as dask
from core.study import remote
from core.study.description import read_description
from core.study.store import Store
from tests.cluster import Cluster
from tests.core.models.network.networks import one_station
from tests.support import column, filled, python_study, read_rows, run, sample, write_rows

DELAY = (
    "import random, sys\ndef simulate(x_mean, seed):\n    return {'delay': x_mean + random.Random(seed).gauss(0, 3)}\n"
)
MAIN = "if sys.argv[1:]: print('delay =', simulate(float(sys.argv[1]), int(sys.argv[2]))['delay'])\n"
MODELS = {
    "python": {"kind": "python", "file": "model.py"},
    "command": {"kind": "command", "command": [sys.executable, "-S", "model.py", "{x_mean}", "{seed}"]},
    "sheet": {"kind": "sheet", "outputs": ["delay"]},
    "network": {"kind": "network", "run_length": 2e4, "outputs": {"delay": "wait"}}
    | one_station({"gap": "x"}, service=7),
    "bank-teller": {"kind": "example", "name": "bank-teller"},
    "call-centre": {"kind": "example", "name": "call-centre"},
    "inventory": {"kind": "example", "name": "inventory"},
}
INPUTS = {"bank-teller": ("interarrival", 1), "call-centre": ("interarrival", 30), "inventory": ("demand_gap", 0.1)}
ANALYSES = [
    {"name": "enough", "procedure": "data-sufficiency", "replications": 4, "shrink": 0.5},
    {"name": "mean", "procedure": "precision", "replications": 24},
]
SLOW = "import time\ndef simulate(x):\n    time.sleep(0.01)\n    return x()"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with closing(Cluster(tmp_path_factory.mktemp("cluster"))) as started:
        yield started.wait_for(2)


def write_study(folder, kind):
    name, mean = INPUTS.get(kind, ("x", 10))
    (folder / "model.py").write_text(DELAY + MAIN)
    (folder / "x.csv").write_text(column(sample(mean=mean, sd=0.3 * mean)))
    inputs = {name: {"data": "x.csv", "family": "exponential"}}
    (folder / "study.toml").write_text(tomli_w.dumps({"model": MODELS[kind], "inputs": inputs, "analyses": ANALYSES}))
    return folder / "study.toml"


def answers(suffice, study, *options):
    """The JSON of a whole study, with a person's round trips where it has a run sheet."""
    saved, runs = study.with_suffix(".suffice"), study.with_name("runs.csv")
    while (done := suffice("run", study, "--json", "--save", saved, *options))[0] == 3:
        assert suffice("sheet", "export", saved, runs)[0] == 0
        assert suffice("sheet", "import", saved, write_rows(runs, filled(read_rows(runs))))[0] == 0
    assert done[0] == 0, done[2]
    return json.loads(done[1])["analyses"]


@pytest.mark.parametrize("kind", MODELS)
def test_every_executor_gives_the_same_and_the_log_gives_it_again(suffice, tmp_path, cluster, kind):
    study = write_study(tmp_path, kind)
    one = answers(suffice, study, "--workers", 1)
    assert one["mean"]["answer"]["sd"]["estimate"] > 0
    assert one == answers(suffice, study, "--fresh", "--workers", 2)
    assert one == answers(suffice, study, "--fresh", "--cluster", cluster.address)
    is_logged = kind != "bank-teller"
    assert answers(suffice, study) == {n: each | ({"new_runs": 0} if is_logged else {}) for n, each in one.items()}


def test_one_simulator_gives_one_answer_however_it_is_reached(suffice, tmp_path_factory):
    found = [
        answers(suffice, write_study(tmp_path_factory.mktemp(kind), kind)) for kind in ("python", "command", "sheet")
    ]
    essentials = [{name: (each["answer"], each["runs"]) for name, each in one.items()} for one in found]
    assert essentials[0] == essentials[1] == essentials[2]


@pytest.mark.parametrize("kind", sorted(MODELS.keys() - {"bank-teller"}))
def test_new_data_outdate_the_runs(suffice, tmp_path, kind):
    study = write_study(tmp_path, kind)
    answers(suffice, study, "--only", "mean")
    (tmp_path / "x.csv").write_text((tmp_path / "x.csv").read_text() + "0.2\n")
    status, printed, _ = suffice("run", study, "--only", "mean", "--json", "--save", study.with_suffix(".suffice"))
    assert status == 3 if kind == "sheet" else json.loads(printed)["analyses"]["mean"]["new_runs"] == 24


def test_a_run_that_fails_on_a_worker_is_reported_as_it_is_here(suffice, tmp_path, cluster):
    source = "import sys\ndef simulate(x):\n    print('boom', file=sys.stderr)\n    return 1 / (x() < 30)"
    study = python_study(tmp_path, source)
    here, there = suffice("run", study, "--workers", 1), suffice("run", study, "--cluster", cluster.address)
    assert (there[0], "boom" in there[2]) == (1, True)
    errors = [said[said.index("suffice: ") :] for said in (here[2], there[2])]  # Slow runs show progress first.
    assert errors[0].splitlines()[:2] == errors[1].splitlines()[:2]


def test_a_python_model_travels_to_a_worker_that_lacks_it(tmp_path):
    (home := tmp_path / "home").mkdir()
    (home / "helper.py").write_text("k = 2")
    (home / "more.txt").write_text("5")
    source = "import helper\ndef simulate(): return helper.k + float(open('more.txt').read())"
    study = read_description(python_study(home, source, {"depends_on": ["more.txt"]}))
    model, base = study.model(), study.base()[1]
    keys, contents = study.setup.model.written(), model.files()
    shutil.rmtree(home)
    order = remote.Order(Batch((base,), np.array([0]), np.array([1]), None))
    pieces, failure = remote.make_runs(remote.Parcel("a", keys, str(home), model.fingerprint, contents), order)
    remote.finish("a")
    assert (pieces[0]["value"].tolist(), failure) == ([7.0], None)
    assert "does not have the same model" in remote.make_runs(remote.Parcel("b", keys, str(home), "", {}), order)[1][1]


def test_a_cluster_that_cannot_be_reached(suffice, tmp_path, monkeypatch):
    monkeypatch.setattr(dask, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address in (f"127.0.0.1:{closed.getsockname()[1]}", "tcp://127.0.0.1:port"):
            status, _, error = suffice("run", python_study(tmp_path), "--cluster", address)
            assert (status, f"{address} cannot be reached" in error, "Traceback" in error) == (2, True, False)


def test_the_death_of_a_worker_changes_nothing_and_that_of_the_cluster_keeps_the_runs(tmp_path, monkeypatch):
    monkeypatch.setattr(dask, "_PATIENCE_SECONDS", 1)
    study = read_description(python_study(tmp_path, SLOW, procedure="precision", replications=150))
    expected = run(study).answer
    with closing(Cluster(tmp_path, workers=3)) as cluster, closing(Store(tmp_path / "log.db")) as log:
        cluster.wait_for(3)

        def killing(processes, after):
            watch = lambda now: now.runs > after and [each.kill() for each in processes]  # noqa: E731
            return {"cluster": cluster.address, "watch": watch}

        assert run(study, **killing(cluster.workers[:1], 30)).answer == expected
        asked = iter(range(10**9))
        with pytest.raises(Cancelled):
            run(study, cluster=cluster.address, cancelled=lambda: next(asked) > 20)
        with pytest.raises(BadInput, match="lost all its workers"):
            run(study, log=log, **killing(cluster.workers, 20))
        cluster.add_worker()
        cluster.wait_for(1)
        with pytest.raises(BadInput, match="The finished runs are kept"):
            run(study, log=log, **killing([cluster.scheduler], 60))
        resumed = run(study, log=log)
    assert (resumed.answer, resumed.new_runs < 90) == (expected, True)


SERIES = """import random
def simulate(k, seed):
    draw = random.Random(seed)
    return [k * k + 9 / (i + 1) + draw.random() for i in range(60)]
"""
RANGE = {"k": {"value": 2, "low": 1, "high": 3}, "j": {"low": 0, "high": 1}}
EXPERIMENTS = [
    {"procedure": "compare", "scenarios": {"a": {"k": 1}, "b": {"k": 1.1}}, "replications": 5, "indifference": 0.5},
    {"procedure": "screening", "threshold": 1, "replications": 3},
    {"procedure": "factorial", "replications": 3},
    {"procedure": "response-surface", "replications": 2},
    {"procedure": "optimise", "max_runs": 100},
]


def experiments(folder, model, analyses, factors=RANGE):
    named = [each | {"name": each["procedure"]} for each in analyses]
    (folder / "study.toml").write_text(tomli_w.dumps({"model": model, "factors": factors, "analyses": named}))
    return folder / "study.toml"


@pytest.mark.parametrize("kind", ["python", "network"])
def test_series_and_their_truncation_are_the_same_on_every_executor(suffice, tmp_path, cluster, kind):
    (tmp_path / "model.py").write_text(SERIES)
    model = MODELS[kind] | (one_station({"gap": "gap"}, service="k") if kind == "network" else {})
    analyses = [{"procedure": "warm-up", "replications": 6}, *(each | {"truncate": 10} for each in EXPERIMENTS)]
    study = experiments(tmp_path, model, analyses)
    if kind == "network":
        study.write_text(study.read_text() + '[inputs.gap]\nfamily = "exponential"\nparameters = { mean = 4 }\n')
    one = answers(suffice, study, "--workers", 1)
    assert one["factorial"]["answer"]["important"] == ["k"]
    assert one == answers(suffice, study, "--fresh", "--workers", 2)
    assert one == answers(suffice, study, "--fresh", "--cluster", cluster.address)
    assert answers(suffice, study) == {name: each | {"new_runs": 0} for name, each in one.items()}


def test_the_experiments_give_the_same_by_run_sheet(suffice, tmp_path_factory):
    found = []
    for kind in ("python", "sheet"):
        ((folder := tmp_path_factory.mktemp(kind)) / "model.py").write_text(DELAY)
        analyses = json.loads(json.dumps(EXPERIMENTS).replace('"k"', '"x_mean"'))
        study = experiments(folder, MODELS[kind], analyses, {"x_mean": RANGE["k"], "j": RANGE["j"]})
        found.append({name: (each["answer"], each["runs"]) for name, each in answers(suffice, study).items()})
    assert found[0] == found[1]
