"""The settings of a run-counts analysis."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from core.procedures.design import DesignSettings
from core.procedures.procedure import Confidence
from core.schema import invalid

NAME = "run-counts"

Method = Literal["two-stage", "sequential"]


class CountsSettings(DesignSettings):
    """With a `batch` above 1, each observation is the mean of so many runs, and the `pilot` counts observations."""

    method: Method = "two-stage"
    pilot: int = 25
    batch: Annotated[int, Field(ge=1)] = 1
    confidence: Confidence = 0.95
    joint: bool = False

    @model_validator(mode="after")
    def _check_pilot(self) -> Self:
        if self.pilot < 2:
            raise invalid("pilot", "A variance needs at least 2 runs at each point. 25 is usual.")
        return self
