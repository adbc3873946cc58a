"""The fields that several wizards have."""

from collections.abc import Sequence

from core.errors import BadInput
from core.study.study import Study
from ui.widgets.fields import Checks, Choice, Field, Number, Text

WHERE_TO_RANGE = "Give a factor its low and high on the Model page, to have it here."


def factors_field(title: str, names: Sequence[str]) -> Checks:
    return Checks("factors", title, WHERE_TO_RANGE, names, names)


def output_field(study: Study) -> Field:
    """A choice where the model's outputs are known without running it."""
    help_text = "The result of the model that your decision rests on."
    try:
        outputs = study.model().likely_outputs()
    except BadInput:
        outputs = ()
    if outputs:
        return Choice("output", "Output", help_text, {name: name for name in outputs})
    return Text("output", "Output", help_text, "the model's only output")


def confidence_field() -> Field:
    return Number("confidence", "Confidence", "How often an interval should hold the truth.", "0.95")


def goal_field() -> Field:
    return Choice("goal", "The output is better when it is", "", {"minimise": "Lower", "maximise": "Higher"})


def noise_fields(shares_by_default: bool = True) -> list[Field]:
    usual = "common to the points" if shares_by_default else "independent"
    options = {None: f"As usual: {usual}, or as a table's replications show", True: "Common", False: "Independent"}
    common = Choice("common_random_numbers", "Random numbers", "Common ones make differences more precise.", options)
    return [common, confidence_field()]


def name_field() -> Field:
    return Text("name", "Name of this analysis", "In the study tree and the reports.")
