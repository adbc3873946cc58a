"""The settings of an optimisation."""

from typing import Annotated

from pydantic import Field

from core.procedures.procedure import Confidence, Goal, Settings

NAME = "optimise"
DEFAULT_BUDGET = 2000


class OptimiseSettings(Settings):
    """`max_runs` is the budget, which it spends. A constraint is linear, such as "S - s >= 10"."""

    goal: Goal = "minimise"
    factors: Annotated[list[str], Field(min_length=1)] | None = None
    constraints: list[str] = Field(default_factory=list)
    confidence: Confidence = 0.95

    @property
    def run_cap(self) -> int:
        return self.max_runs or DEFAULT_BUDGET

    @property
    def sign(self) -> int:
        """Times which less is better."""
        return 1 if self.goal == "minimise" else -1
