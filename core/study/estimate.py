"""How many runs an analysis will make, and how long they will take."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from core.errors import Cancelled
from core.procedures.procedure import Settings
from core.results import wording
from core.running.runner import Progress
from core.study.analysis import run_analysis
from core.study.study import Study

_TRIAL_SECONDS = 1.0


@dataclass(frozen=True)
class Estimate:
    runs: int
    seconds: float

    def describe(self) -> str:
        return f"about {wording.about(self.runs)} runs, {wording.duration(self.seconds)}"


def estimate(
    study: Study,
    settings: Settings,
    cancelled: Callable[[], bool],
    workers: int | None = None,
    cluster: str | None = None,
) -> Estimate:
    """What an analysis will cost, from making its first runs for a moment."""
    seen: list[tuple[float, Progress]] = []  # The first progress that had runs, and the latest.
    began = time.perf_counter()

    def watch(progress: Progress) -> None:
        if progress.runs:
            seen[1:] = [(time.perf_counter(), progress)]

    def enough() -> bool:
        return cancelled() or (bool(seen) and time.perf_counter() - seen[0][0] > _TRIAL_SECONDS)

    with suppress(Cancelled):
        result = run_analysis(study, settings, None, workers, watch, enough, cluster)
        return Estimate(result.runs, time.perf_counter() - began)
    if cancelled():
        raise Cancelled
    # The time to the first run includes starting up and compiling, so it counts only when there is nothing else.
    (first_at, first), (last_at, last) = seen[0], seen[-1]
    is_timed = last.runs > first.runs and last_at - first_at > _TRIAL_SECONDS / 2
    per_run = (last_at - first_at) / (last.runs - first.runs) if is_timed else (last_at - began) / last.runs
    return Estimate(last.stage.expected_runs, last.stage.expected_runs * per_run)
