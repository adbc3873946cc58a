"""The scenarios of a comparison, with their runs."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from core.arrays import Floats
from core.errors import BadInput, quoted
from core.inputs.factor import FactorSection
from core.procedures import estimates
from core.procedures.compare.settings import MOST_SCENARIOS, CompareSettings
from core.procedures.design import checked_point
from core.procedures.made import Made
from core.procedures.replicated import Values
from core.procedures.run_table import SCENARIO
from core.results import wording
from core.stats import comparison
from core.stats.intervals import Interval


@dataclass
class Field:
    """Where `is_paired`, the i-th runs of all share their random numbers. A selection leaves its `survivors`."""

    scenarios: dict[str, Values]
    runs: dict[str, Floats]
    is_paired: bool
    survivors: list[str] | None = None
    still_wanted: int = 0
    """The most further runs that a selection, which the cap stopped, could have taken."""

    @classmethod
    def of_table(cls, made: Made, settings: CompareSettings) -> Self:
        if crossed := made.crossed() if settings.common_random_numbers is not False else None:
            found = list(zip(*crossed, strict=True))
        else:
            points = list({tuple(group.point.values()): group.point for group in made.groups}.values())
            if len(points) > MOST_SCENARIOS:
                problem = f"The table has {len(points):,} different settings of {quoted(made.factors)}."
                raise BadInput(f"{problem} Name the `factors` that tell its scenarios apart.", "factors")
            found = [(each, np.concatenate([g.values for g in made.groups if g.point == each])) for each in points]
        named = {_name(point): (point, runs) for point, runs in found}
        if settings.scenarios:
            named = {name: _pick(name, values, made, found) for name, values in settings.scenarios.items()}
        if len(named) < 2:
            raise BadInput("The table has only one scenario.", "results")
        is_told = bool(settings.common_random_numbers) and not crossed
        if is_told and (len({len(runs) for _, runs in named.values()}) > 1 or any(g.marks for g in made.groups)):
            problem = "The scenarios do not all have the same replications, so their runs cannot be paired."
            raise BadInput(
                f"{problem} Complete the table, or turn `common_random_numbers` off.", "common_random_numbers"
            )
        scenarios, runs = ({name: each[part] for name, each in named.items()} for part in (0, 1))
        return cls(scenarios, runs, bool(crossed) or is_told)  # type: ignore[arg-type]

    def ranking(self, sign: int) -> list[str]:
        """Best first. Those that a selection dropped come after those that outlasted them."""
        is_selected = self.survivors is not None
        return sorted(
            self.runs,
            key=lambda n: (
                n not in (self.survivors or [n]),
                -len(self.runs[n]) * is_selected,
                sign * self.runs[n].mean(),
            ),
        )

    def differences(self, sign: int, confidence: float) -> dict[tuple[str, str], Interval]:
        """Of every two, the better less the worse, with intervals that all hold at once."""
        pairs = list(itertools.combinations(self.ranking(sign), 2))
        each = estimates.joint(confidence, len(pairs))
        return {(a, b): comparison.difference(self.runs[a], self.runs[b], self.is_paired, each) for a, b in pairs}

    def twins(self) -> list[tuple[str, str]]:
        return [(a, b) for a, b in itertools.combinations(self.scenarios, 2) if self.scenarios[a] == self.scenarios[b]]

    def variance_saved(self) -> float | None:
        """The share of the differences' variance that pairing took away, from the runs that all have."""
        count = min(map(len, self.runs.values()))
        if not self.is_paired or count < 2:
            return None
        values = np.array([runs[:count] for runs in self.runs.values()])
        apart = 2 * (len(values) - 1) * np.var(values - values[:, :1], axis=1, ddof=1).sum()
        return float(1 - comparison.variances_of_differences(values).sum() / apart) if apart else None


def scenarios_of(settings: CompareSettings, sections: Mapping[str, FactorSection]) -> dict[str, Values]:
    """Each with every factor that any of them sets."""
    if settings.scenarios is None:
        raise BadInput("List the `scenarios`, each with the factors that it changes.", "scenarios")
    given = {n: checked_point(f"Scenario '{n}'", each, sections, "scenarios") for n, each in settings.scenarios.items()}
    usual = {name: sections[name].base_value() for each in given.values() for name in each}
    return {name: usual | each for name, each in given.items()}


def _name(point: Values) -> str:
    return str(point[SCENARIO]) if list(point) == [SCENARIO] else ", ".join(f"{n} = {v}" for n, v in point.items())


def _pick(name: str, values: Values, made: Made, found: list[tuple[Values, Floats]]) -> tuple[Values, Floats]:
    """A factor that a scenario leaves out has its usual value."""
    usual = {key: str(name) if key == SCENARIO else each.base_value() for key, each in made.factors.items()}
    wanted = {key: values.get(key, value) for key, value in usual.items()}
    for point, runs in found:
        if point == wanted:
            return point, runs
    raise BadInput(f"The table has no run of the scenario '{name}', with {wording.settings(wanted)}.", "scenarios")
