"""The wizard of the coverage lab."""

from ui.widgets.fields import Choice, Number
from ui.widgets.form import Form
from ui.wizards.common_fields import confidence_field, name_field
from ui.wizards.wizard import Step, Wizard

_NOISE = {"normal": "Normal, as the method assumes", "skewed": "Skewed, as a queue's output is"}


class LabWizard(Wizard):
    def steps(self) -> list[Step]:
        experiment = Form(
            [
                Choice("noise", "Noise in the responses", "", _NOISE),
                Number(
                    "macro_replications", "Repeats of each case", "1,000 give a coverage to about 1.5 points.", "1000"
                ),
                confidence_field(),
            ]
        )
        return [Step("the experiment", experiment), Step("the run", Form([name_field()]))]
