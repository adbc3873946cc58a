"""The wizard for "How long should it warm up?"."""

from ui.widgets.fields import Number
from ui.widgets.form import Form
from ui.wizards.common_fields import confidence_field, output_field
from ui.wizards.wizard import Step, Wizard


class WarmUpWizard(Wizard):
    finds_warm_up = True

    def steps(self) -> list[Step]:
        runs = "Each should be several times as long as the warm-up. With 1, the mean comes from batches of that run."
        question = Form(
            [output_field(self.study), Number("replications", "Runs", runs, "20")], [confidence_field()], "Confidence"
        )
        return [Step("the question", question), self.run_step()]
