"""The wizard for "How many runs does each design point need?"."""

from typing import Any

from core.procedures.procedure import Settings
from core.procedures.run_counts.settings import CountsSettings
from ui.widgets.fields import Check, Choice, Number
from ui.widgets.form import Form
from ui.wizards.design import DesignForm
from ui.wizards.wizard import Step, Wizard

_METHODS = {"two-stage": "All at once, after the pilot (two-stage)", "sequential": "Run by run (sequential)"}


class CountsWizard(Wizard):
    def steps(self) -> list[Step]:
        self._design = DesignForm(self.study, self.output_field())
        runs = Form(
            [
                Number(
                    "pilot",
                    "Pilot runs at each point",
                    "They measure its noise. A small pilot can ask for very many.",
                    "25",
                ),
                Choice("method", "Add the missing runs", "Two-stage is safer for a skewed output.", _METHODS),
            ],
            [
                self.confidence_field(),
                Check("joint", "Make all the intervals hold at once", "By Bonferroni's method, which widens them."),
                Number("batch", "Runs to an observation", "Averaging runs in batches tames a skewed output.", "1"),
            ],
            "Confidence and batches",
        )
        last = Form(self.common_fields())
        return [Step("the design", self._design), Step("the pilot", runs), Step("the run", last)]

    def to_fields(self, settings: Settings) -> dict[str, Any]:
        return DesignForm.to_fields(settings.written())

    def from_fields(self, values: dict[str, Any]) -> dict[str, Any]:
        return DesignForm.from_fields(values)

    def adapt(self) -> None:
        self._design.adapt()

    def check(self, settings: Settings) -> None:
        assert isinstance(settings, CountsSettings)
        self._design.check(self.study, settings)
