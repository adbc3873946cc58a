"""Every procedure, by the name that a study file gives it, in the order of a study."""

from core.procedures.coverage_lab.procedure import COVERAGE_LAB
from core.procedures.data_sufficiency.procedure import DATA_SUFFICIENCY
from core.procedures.follow_up.procedure import FOLLOW_UP
from core.procedures.input_uncertainty.procedure import INPUT_UNCERTAINTY
from core.procedures.precision.procedure import PRECISION
from core.procedures.procedure import Procedure
from core.procedures.run_counts.procedure import RUN_COUNTS

PROCEDURES: dict[str, Procedure] = {
    each.name: each for each in (DATA_SUFFICIENCY, INPUT_UNCERTAINTY, PRECISION, RUN_COUNTS, FOLLOW_UP, COVERAGE_LAB)
}
