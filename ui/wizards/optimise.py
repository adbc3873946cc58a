"""The wizard for "Which settings are best?"."""

from core.procedures.optimise.settings import DEFAULT_BUDGET, OptimiseSettings
from core.procedures.optimise.space import Space, searchable
from core.procedures.procedure import Settings
from ui.widgets import fields
from ui.widgets.fields import Checks, Text
from ui.widgets.form import Form
from ui.wizards.design import WHERE_TO_RANGE
from ui.wizards.wizard import Step, Wizard


class OptimiseWizard(Wizard):
    def steps(self) -> list[Step]:
        names = searchable(self.study.setup.all_factors())
        example = (
            "Sums of factors times numbers, with semicolons between them. Such as: 2 * "
            f"{' + '.join(names[:2]) or 'a'} <= 100"
        )
        question = Form(
            [
                self.output_field(),
                self.goal_field(),
                Checks("factors", "Factors to search", WHERE_TO_RANGE, names, names),
                Text("constraints", "Constraints", example, "none", fields.read_list, "; ".join),
            ],
            [self.confidence_field()],
            "Confidence",
        )
        last = Form(self.common_fields(f"{DEFAULT_BUDGET:,}"))
        last.fields["max_runs"].help.setText("The search spends them all. More runs find a better point.")
        return [Step("the question", question), Step("the run", last)]

    def check(self, settings: Settings) -> None:
        assert isinstance(settings, OptimiseSettings)
        Space(settings, self.study.setup.all_factors())
