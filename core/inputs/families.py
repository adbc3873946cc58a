"""The registry of families. To add one, write its class and list it here."""

from core.inputs.continuous import Exponential, Gamma, Lognormal, Normal, Weibull
from core.inputs.distribution import Distribution, Parametric
from core.inputs.empirical import Empirical

BEST = "best"

PARAMETRIC: dict[str, type[Parametric]] = {
    family.family: family for family in (Exponential, Gamma, Lognormal, Weibull, Normal)
}
FAMILIES: dict[str, type[Distribution]] = {**PARAMETRIC, Empirical.family: Empirical}
