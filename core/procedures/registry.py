"""Every procedure, by the name that a study file gives it, in the order of a study."""

from core.procedures.compare.procedure import COMPARE
from core.procedures.coverage_lab.procedure import COVERAGE_LAB
from core.procedures.data_sufficiency.procedure import DATA_SUFFICIENCY
from core.procedures.factorial.procedure import FACTORIAL
from core.procedures.follow_up.procedure import FOLLOW_UP
from core.procedures.input_uncertainty.procedure import INPUT_UNCERTAINTY
from core.procedures.optimise.procedure import OPTIMISE
from core.procedures.precision.procedure import PRECISION
from core.procedures.procedure import Procedure
from core.procedures.response_surface.procedure import RESPONSE_SURFACE
from core.procedures.run_counts.procedure import RUN_COUNTS
from core.procedures.screening.procedure import SCREENING
from core.procedures.warm_up.procedure import WARM_UP

PROCEDURES: dict[str, Procedure] = {
    each.name: each
    for each in (
        DATA_SUFFICIENCY,
        INPUT_UNCERTAINTY,
        WARM_UP,
        PRECISION,
        RUN_COUNTS,
        COVERAGE_LAB,
        SCREENING,
        FACTORIAL,
        FOLLOW_UP,
        RESPONSE_SURFACE,
        OPTIMISE,
        COMPARE,
    )
}
