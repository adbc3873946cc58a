"""Each procedure's wizard."""

from ui.wizards.data_sufficiency import SufficiencyWizard
from ui.wizards.wizard import Wizard

WIZARDS: dict[str, type[Wizard]] = {"data-sufficiency": SufficiencyWizard}
