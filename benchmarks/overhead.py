"""What Suffice adds to a run of a trivial Python model, against calling it in a loop. Target: 50 microseconds."""

import time
from contextlib import closing
from pathlib import Path
from typing import Any

from benchmarks.common import TRIVIAL, Findings, teller_study
from core.study.analysis import run_analysis
from core.study.description import read_description
from core.study.store import Store


def measure(folder: Path) -> Findings:
    study = read_description(teller_study(folder, repeats=101, python=TRIVIAL))
    with closing(Store(folder / "log.db")) as log:
        began = time.perf_counter()
        runs = run_analysis(study, study.setup.analyses[0], log, workers=1).runs
        ours = (time.perf_counter() - began) / runs * 1e6
    model: dict[str, Any] = {}
    exec(TRIVIAL, model)
    began = time.perf_counter()
    for seed in range(runs):
        model["simulate"](interarrival_mean=1.0, seed=seed)
    bare = (time.perf_counter() - began) / runs * 1e6
    yield f"{ours:.1f} µs a run over {runs:,} logged runs; a bare loop {bare:.1f} µs", ours - bare <= 50
