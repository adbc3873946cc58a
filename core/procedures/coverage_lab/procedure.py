"""The procedure itself: every case in turn, and what they show together."""

from collections.abc import Iterator, Sequence
from typing import Annotated, NamedTuple, get_args

import numpy as np
from pydantic import Field
from scipy import special

from core.arrays import Ints
from core.procedures.coverage_lab.cases import PILOTS, Case, Noise, all_cases, repeat
from core.procedures.procedure import Experiment, Procedure, Settings
from core.procedures.registry import QUESTIONS
from core.procedures.run_counts.settings import Method
from core.results.chart import Axis, Chart, Series
from core.results.result import Notice, Result, Table
from core.running.requests import Stage, Steps

NAME = "coverage-lab"
_AT_ONCE, _LEVEL, _FEW = 500, 0.05, 100
_COLUMNS = {
    "design": "Design",
    "heterogeneity": "Heterogeneity",
    "pilot": "Pilot",
    "method": "Method",
    "coverage_t": "With t",
    "coverage_z": "With z",
    "p_t": "p for t",
    "p_z": "p for z",
    "mean_runs": "Mean runs",
}


class LabSettings(Settings):
    macro_replications: Annotated[int, Field(ge=1, le=1_000_000)] = 1000
    noise: Noise = "normal"
    confidence: Annotated[float, Field(ge=0.5, le=0.9999)] = 0.95


class _Row(NamedTuple):
    case: Case
    coverage_t: float
    coverage_z: float
    p_t: float
    p_z: float
    mean_runs: float


def coverage_lab(settings: LabSettings, experiment: Experiment) -> Steps[Result]:
    cases, repeats, rows = list(all_cases()), settings.macro_replications, list[_Row]()
    for case in cases:
        generator, scores = experiment.streams.generator(*case), []
        for done in range(0, repeats, _AT_ONCE):
            yield Stage(f"Case {len(rows) + 1} of {len(cases)}", 0, done=(len(rows) + done / repeats) / len(cases))
            scores.append(repeat(case, min(_AT_ONCE, repeats - done), settings.noise, settings.confidence, generator))
        with_t, with_z, runs = (np.sum(each, axis=0) for each in zip(*scores, strict=True))
        p_t, p_z = (_p_value(each, repeats, settings.confidence) for each in (with_t, with_z))
        rows.append(
            _Row(case, float(with_t.mean()) / repeats, float(with_z.mean()) / repeats, p_t, p_z, int(runs) / repeats)
        )
        yield Stage(f"Case {len(rows)} of {len(cases)}", 0, _chart(rows, settings), done=len(rows) / len(cases))
    return _report(rows, settings)


def _p_value(held: Ints, repeats: int, confidence: float) -> float:
    """The binomial test that no term's interval covers too rarely, with Bonferroni's allowance for their number."""
    return min(1.0, len(held) * float(special.bdtr(held.min(), repeats, confidence)))


def _report(rows: Sequence[_Row], settings: LabSettings) -> Result:
    table = Table(
        "The cases",
        _COLUMNS,
        [(*row.case, *row[1:]) for row in rows],
        "Coverage is the mean over the terms, with Student's t, as Suffice uses, and with the normal z. A small p "
        "says that some term's interval covers too rarely.",
        decimals=dict.fromkeys(("coverage_t", "coverage_z", "p_t", "p_z"), 3) | {"mean_runs": 0},
    )
    with_t, few = [row.coverage_t for row in rows], settings.macro_replications < _FEW
    is_short = min(row.p_t for row in rows) < _LEVEL / len(rows)
    level, span = f"{100 * settings.confidence:g}%", f"{min(with_t):.0%} to {max(with_t):.0%}"
    return Result(
        procedure=NAME,
        question=QUESTIONS[NAME].text,
        headline=f"With {settings.noise} noise, the {level} intervals held the truth {span} of the time.",
        answer={"cases": table.records()},
        tone="doubt" if is_short or few else "good",
        summary=tuple(_summary(rows, is_short)),
        warnings=(Notice("few-repeats", f"So few repeats say little about coverage. Make at least {_FEW}."),) * few,
        tables={"cases": table},
        charts=(_chart(rows, settings),),
        method=(
            "Kleijnen and Van Groenendaal's experiment, on synthetic responses with known coefficients: three designs, "
            "three spreads of the variances and three pilots, for both methods. Heterogeneity is (largest − "
            "smallest) / smallest variance, rounded. Skewed noise is exponential. The runs are "
            "shared out and analysed by the code that a run-counts analysis uses, under its usual cap.",
        ),
        settings={"Repeats of each case": f"{settings.macro_replications:,}", "Noise": settings.noise},
    )


def _summary(rows: Sequence[_Row], is_short: bool) -> Iterator[str]:
    for pilot in (PILOTS[0], PILOTS[-1]):
        means = (
            np.mean([r.coverage_t for r in rows if (r.case.method, r.case.pilot) == (m, pilot)])
            for m in get_args(Method)
        )
        listed = (f"{mean:.0%} for {method}" for mean, method in zip(means, get_args(Method), strict=True))
        yield f"With a pilot of {pilot}, that is {' and '.join(listed)} on average."
    if is_short:
        yield (
            "Some cover too rarely. With such an output, use a large pilot and the two-stage method, or batches of "
            "runs."
        )


def _chart(rows: Sequence[_Row], settings: LabSettings) -> Chart:
    series = [Series("limit", (0.6, len(PILOTS) + 0.4), (100 * settings.confidence,) * 2, "Stated")]
    kinds = [(method, key) for key in ("t", "z") for method in get_args(Method)]
    for colour, (method, key) in enumerate(kinds):
        own = [row for row in rows if row.case.method == method]
        x = tuple(PILOTS.index(row.case.pilot) + 0.73 + 0.18 * colour for row in own)
        y = tuple(100 * getattr(row, f"coverage_{key}") for row in own)
        series.append(Series("marks", x, y, f"{method}, {key}", colour))
    x_axis = Axis("Pilot runs at each point", names=tuple(map(str, PILOTS)))
    return Chart(
        "How often the intervals hold the truth", x_axis, Axis("Coverage (%)"), tuple(series), "Each mark is one case."
    )


PROCEDURE = Procedure(LabSettings, coverage_lab, needs_model=False)
