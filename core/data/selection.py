"""The keys of an input that say how to read its file, and which of its cells to use."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from core.data.times import parse_clock
from core.schema import Section, invalid

Unit = Literal["seconds", "minutes", "hours", "days"]
SECONDS_IN: dict[str, float] = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86400.0}


class Selection(Section):
    sheet: str | None = None
    encoding: str | None = None
    separator: Literal[",", ";", "\t", "|", " ", "none"] | None = None
    header_row: Annotated[int, Field(ge=0)] | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    clock: Literal["h:mm", "m:ss"] | None = None

    column: str | None = None
    read_as: Literal["values", "arrivals", "durations"] = "values"
    end: str | None = None
    unit: Unit | None = None

    where: dict[str, str | int | float] = Field(default_factory=dict)
    between: list[str] | None = None
    skip_rows: list[int] = Field(default_factory=list)
    skip_text: bool = False

    @model_validator(mode="after")
    def _check_selection(self) -> Self:
        if self.end is not None and self.read_as != "durations":
            raise invalid("end", 'An end column is only used with read_as = "durations".')
        if self.between is not None:
            if len(self.between) != 2 or any(parse_clock(time) is None for time in self.between):
                raise invalid("between", "Give two times of day, such as 10:00 and 12:00.")
            if self.read_as == "values":
                raise invalid("between", "Times of day can only select arrivals or durations.")
        return self
