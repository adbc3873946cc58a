"""The wizard for "How often should I run it?"."""

from typing import Any

from core.errors import BadInput
from core.procedures.precision.settings import DEFAULT_RUNS, FIRST_RUNS, MOST_RUNS
from core.procedures.procedure import Settings
from ui.widgets import fields
from ui.widgets.fields import Choice, Number, Text
from ui.widgets.form import Form
from ui.wizards.wizard import Step, Wizard

_RULES = {"replications": "A set number of times", "half_width": "Until the mean is precise enough"}


class PrecisionWizard(Wizard):
    def steps(self) -> list[Step]:
        self._runs = Number("replications", "Runs", "Each has its own random numbers.")
        self._question = Form(
            [
                self.output_field(),
                Choice("rule", "Run it", "", _RULES),
                Number(
                    "half_width", "Half-width", "The ± that you want on the mean, in the output's unit.", "such as 0.5"
                ),
                self._runs,
            ],
            [
                Text(
                    "quantiles", "Quantiles", "Of a run's output. Such as: 0.5; 0.9", "none", _read_shares, _show_shares
                ),
                Number("threshold", "Threshold", "Gives the probability that a run's output is above it.", "none"),
                self.confidence_field(),
            ],
            "Quantiles, a probability and the confidence",
        )
        return [Step("the question", self._question), Step("the run", Form(self.common_fields(f"{MOST_RUNS:,}")))]

    def to_fields(self, settings: Settings) -> dict[str, Any]:
        values = settings.written()
        return values | {"rule": "half_width" if "half_width" in values else "replications"}

    def from_fields(self, values: dict[str, Any]) -> dict[str, Any]:
        if values.pop("rule", None) == "half_width" and values["half_width"] is None:
            raise BadInput("Say how precise the mean must be.", key="half_width")
        return values

    def adapt(self) -> None:
        has_target = self._question.fields["rule"].value() == "half_width"
        self._question.hide_only([] if has_target else ["half_width"])
        self._runs.title.setText("Fewest runs" if has_target else "Runs")
        self._runs.editor.setPlaceholderText(str(FIRST_RUNS if has_target else DEFAULT_RUNS))


def _read_shares(text: str) -> list[int | float]:
    return [fields.read_number(each) for each in fields.read_list(text, r";|,?\s+")]


def _show_shares(shares: list[float]) -> str:
    return "; ".join(map(fields.show_number, shares))
