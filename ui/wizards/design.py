"""The wizard step in which a regression experiment gets its factors, points and terms."""

from collections.abc import Mapping
from typing import Any

from core.errors import BadInput
from core.procedures.factors import varied
from core.procedures.run_counts.design import Design
from core.procedures.run_counts.settings import CountsSettings
from core.study.study import Study
from ui.widgets import fields
from ui.widgets.fields import Checks, Choice, Field, Number, Text
from ui.widgets.form import Form
from ui.widgets.rows import Rows

WHERE_TO_RANGE = "Give a factor its low and high on the Model page, to have it here."
_KINDS = {
    None: "A two-level design that suits the terms",
    "points": "A two-level design of a set size",
    "resolution": "The smallest fraction of a set resolution",
    "own": "My own points",
}


class DesignForm(Form):
    def __init__(self, study: Study, first: Field) -> None:
        names = varied(study.setup.all_factors())
        super().__init__(
            [
                first,
                Checks("factors", "Factors to vary", WHERE_TO_RANGE, names, names),
                Choice("design", "Design", " ", _KINDS),
                Number("points", "Points", "4, 8, 16 and so on.", "such as 8"),
                Number(
                    "resolution",
                    "Resolution",
                    "3 separates the main effects, and 5 their interactions too.",
                    "such as 4",
                ),
                Rows(
                    "own",
                    "Points",
                    "A row for each. A blank cell keeps the factor's value.",
                    list(study.setup.all_factors()),
                ),
                Text(
                    "terms",
                    "Terms",
                    f"Such as: {'; '.join([*names[:2], ':'.join(names[:2]) if names[1:] else ''.join(names) + '^2'])}",
                    "the main effects",
                    fields.read_list,
                    "; ".join,
                ),
            ]
        )

    def adapt(self) -> None:
        kind = self.fields["design"].value()
        self.fields["design"].help.setText(" ")
        self.hide_only({"points", "resolution", "own", *["factors"] * (kind == "own")} - {kind})

    def check(self, study: Study, settings: CountsSettings) -> None:
        try:
            design = Design.of(settings, study.setup.all_factors())
        except BadInput as error:
            error.key = "own" if error.key == "points" and isinstance(settings.points, list) else error.key
            raise
        self.fields["design"].help.setText(f"That is {design.description}.")

    @staticmethod
    def to_fields(values: Mapping[str, Any]) -> dict[str, Any]:
        if isinstance(values.get("points"), list):
            return {**values, "design": "own", "own": values["points"], "points": None}
        return {**values, "design": next((key for key in ("points", "resolution") if key in values), None)}

    @staticmethod
    def from_fields(values: dict[str, Any]) -> dict[str, Any]:
        if "design" not in values:
            return values
        if (kind := values.pop("design")) and values[kind] is None:
            raise BadInput("Fill this in for that design.", key=kind)
        own = values.pop("own")
        return values | {"points": own or values["points"]}
