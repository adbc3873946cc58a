"""The settings of the coverage lab."""

from typing import Annotated

from pydantic import Field

from core.procedures.coverage_lab.cases import Noise
from core.procedures.procedure import Confidence, Settings

NAME = "coverage-lab"


class LabSettings(Settings):
    macro_replications: Annotated[int, Field(ge=1, le=1_000_000)] = 1000
    noise: Noise = "normal"
    confidence: Confidence = 0.95
