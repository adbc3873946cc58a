"""Studies and models that tests share."""

import csv
import os
import random
import sys
import textwrap
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
import tomli_w

from core.data.grid import DataFile
from core.data.observations import Observations, observe
from core.data.selection import Selection
from core.data.table import read_table
from core.inputs.fitting import choice
from core.inputs.fitting.dataset import Dataset
from core.inputs.input import FittedInput, InputSection
from core.running.model import Model, Session
from core.study.analysis import run_analysis
from core.study.setup import Setup
from core.study.study import Study

ROOT = Path(__file__).parent.parent
NO_DISPLAY = {
    key: value for key, value in os.environ.items() if key not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
}
SUFFICE = [sys.executable, "-m", "app"]
TELLER = {"kind": "example", "name": "bank-teller"}
ANALYSIS = {"name": "enough", "procedure": "data-sufficiency"}
NOISY = "def simulate(x_mean, seed):\n    import random\n    return x_mean + random.gauss(0, 1)\n"


def reference(name):
    path = ROOT.parent / "shared" / "reference" / name
    if not path.exists():
        pytest.skip(f"the reference data {name} are not beside the checkout")
    return path


def read(content, **keys):
    selection = Selection.parse(keys)
    return observe(
        read_table(DataFile(content.encode() if isinstance(content, str) else content), selection), selection
    )


def column(values):
    return "x\n" + "".join(f"{float(value)!r}\n" for value in values)


def observed(values):
    return Observations(np.array(values, dtype=float), np.arange(2, len(values) + 2), None, "'x'", {})


def dataset(values, discrete=None):
    return Dataset.of(observed(values), discrete)


def fitted(values, family="best", marginal="best"):
    return choice.fit(dataset(values, choice.needs_counts([family, marginal])), family, marginal)


def fitted_input(content, **keys):
    file = DataFile(content.encode() if isinstance(content, str) else content)
    return FittedInput.read("x", InputSection.parse({"data": "x.csv", **keys}), file)


def sample(size=100, mean=10.0, sd=1.0, seed=0):
    """Normal values with exactly this mean and standard deviation."""
    values = np.random.default_rng(seed).normal(size=size)
    return mean + sd * (values - values.mean()) / values.std(ddof=1)


def study_of(inputs, study_class=Study, seed=1, model=None, factors=None, **settings):
    """`inputs` maps each name to its keys, in which `data` is the values themselves."""
    files = {name: DataFile(column(keys["data"]).encode()) for name, keys in inputs.items() if "data" in keys}
    sections = {name: keys | ({"data": name} if name in files else {}) for name, keys in inputs.items()}
    keys = {
        "seed": seed,
        "model": model,
        "inputs": sections,
        "factors": factors or {},
        "analyses": [ANALYSIS | settings],
    }
    return study_class(Setup.parse(keys), files=files)


def run(study, **options):
    return run_analysis(study, study.setup.analyses[0], **options)


def codes(result):
    return {notice.code for notice in result.warnings}


class Formula(Model, Session):
    """A model whose runs at a point are `function(inputs, standard normal noise)`. It keeps its batches."""

    name = fingerprint = "formula"
    typical_seconds = 0

    def __init__(self, function):
        self.function, self.batches = function, []

    def open(self):
        return self

    def run(self, batch, stopped):
        self.batches.append(batch)
        values = np.random.default_rng(batch.seeds[:4]).normal(size=len(batch))
        for index, point in enumerate(batch.points):
            values[batch.point == index] = self.function(point.inputs, values[batch.point == index])
        yield {"y": values}


def mean(distribution):
    return distribution.moments()[0]


def analyse(function, inputs, **settings):
    model = function if isinstance(function, Formula) else Formula(function)

    @dataclass(frozen=True)
    class FormulaStudy(Study):
        def model(self):
            return model

    return run(study_of(inputs, FormulaStudy, **settings), workers=1)


def python_study(folder, source=NOISY, model=None, inputs=None, factors=None, **settings):
    """Writes a study of a Python model whose input x has 100 observations, and returns its path."""
    (folder / "model.py").write_text(textwrap.dedent(source), encoding="utf-8")
    (folder / "x.csv").write_text(column(sample(sd=3)))
    keys = {
        "model": {"kind": "python", "file": "model.py", "function": "simulate", **(model or {})},
        "inputs": inputs or {"x": {"data": "x.csv", "family": "exponential"}},
        "factors": factors or {},
        "analyses": [ANALYSIS | settings],
    }
    (folder / "study.toml").write_text(tomli_w.dumps(keys), encoding="utf-8")
    return folder / "study.toml"


def wait_until(is_so, seconds=60):
    deadline = time.monotonic() + seconds
    while not is_so():
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.02)


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows, **dialect):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), **dialect)
        writer.writeheader()
        writer.writerows(rows)
    return path


def delay_of(mean, seed):
    """The simulator behind a run sheet."""
    return float(mean) + random.Random(int(seed)).gauss(0, 3)


def filled(rows):
    return [row | {"delay": repr(delay_of(row["x_mean"], row["seed"]))} for row in rows]


def of_table(content, procedure, declared=None, **settings):
    """`content` is a file's bytes, or rows after a line of names."""
    if not isinstance(content, bytes):
        content = "".join(f"{row if isinstance(row, str) else ','.join(map(str, row))}\n" for row in content).encode()
    analysis = {"name": "a", "procedure": procedure, "results": "runs.csv", **settings}
    study = Study(
        Setup.parse({"factors": declared or {}, "analyses": [analysis]}), files={"runs.csv": DataFile(content)}
    )
    return run_analysis(study, study.setup.analyses[0])


def holds(estimate, truth):
    return estimate["low"] <= truth <= estimate["high"]
