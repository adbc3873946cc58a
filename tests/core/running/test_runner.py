from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import Cancelled, ModelFailed
from core.running.streams import Streams
from core.study.description import read_description
from core.study.store import Store
from tests.support import TELLER, python_study, run, sample, study_of


@pytest.fixture
def log(tmp_path):
    with closing(Store(tmp_path / "log.db")) as store:
        yield store


def test_seeds_are_in_range_and_never_repeat():
    streams = Streams(0, "any")
    seeds = np.concatenate([streams.fresh_seeds(1_000_000) for _ in range(3)])
    assert len(np.unique(seeds)) == len(seeds)
    assert 1 <= seeds.min() <= seeds.max() <= 2**31 - 1
    assert abs(np.corrcoef(seeds[1:], seeds[:-1])[0, 1]) < 0.005


@given(st.integers(0, 2**63 - 2), st.integers(0, 50))
def test_seeds_depend_on_the_study_seed_and_not_on_the_batching(seed, split):
    whole, parts = Streams(seed, "any").fresh_seeds(50), Streams(seed, "any")
    assert np.array_equal(whole, np.concatenate([parts.fresh_seeds(split), parts.fresh_seeds(50 - split)]))
    assert not np.array_equal(whole, Streams(seed + 1, "any").fresh_seeds(50))


def test_results_are_the_same_on_any_number_of_workers(tmp_path):
    python = read_description(
        python_study(
            tmp_path, "import random\nk = 1 + random.random()\ndef simulate(x): return k * x() + x()", replications=500
        )
    )
    teller = study_of({"interarrival": {"data": sample(mean=1, sd=0.3)}}, model=TELLER, method="random")
    for study in (python, teller):
        assert run(study, workers=1) == run(study, workers=2) == run(study, workers=3)


def test_a_cancelled_analysis_resumes_from_its_log(tmp_path, log):
    source = "import time\ndef simulate(x):\n    time.sleep(0.003)\n    return x()"
    study, made = read_description(python_study(tmp_path, source)), [0]
    with pytest.raises(Cancelled):
        run(study, log=log, workers=2, watch=lambda now: made.append(now.new_runs), cancelled=lambda: made[-1] > 20)
    resumed = run(study, log=log, workers=3)
    assert 20 < made[-1] < 262
    assert resumed.new_runs == resumed.runs - made[-1]
    assert replace(resumed, new_runs=resumed.runs) == run(study)
    assert run(study, log=log).new_runs == 0


def test_the_runs_before_a_failure_are_kept(tmp_path, log):
    source = """
        import itertools, os
        count = itertools.count(1)
        def simulate(x):
            return float("nan") if next(count) == 300 and os.path.exists("broken") else x()
    """
    study = read_description(python_study(tmp_path, source))
    (tmp_path / "broken").touch()
    with pytest.raises(ModelFailed):
        run(study, log=log, workers=1)
    (tmp_path / "broken").unlink()
    retried = run(study, log=log, workers=1)
    assert retried.runs - retried.new_runs == 299


@pytest.mark.parametrize(
    ("file", "addition"), [("model.py", "\n# edited"), ("helper.py", "\nk = 2"), ("k.txt", "2"), ("x.csv", "11\n")]
)
def test_editing_the_model_or_its_data_outdates_the_log(tmp_path, log, file, addition):
    (tmp_path / "k.txt").write_text("1")
    (tmp_path / "helper.py").write_text("k = 1")
    path = python_study(tmp_path, "import helper\ndef simulate(x): return helper.k * x()", {"depends_on": ["k.txt"]})
    before = run(read_description(path), log=log)
    (tmp_path / file).write_text((tmp_path / file).read_text() + addition)
    after = run(read_description(path), log=log)
    assert after.new_runs == after.runs
    assert after.fingerprint != before.fingerprint
