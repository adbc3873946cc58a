"""Fits a family to observations, and refits it to resamples."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.data.observations import Observations
from core.errors import BadInput
from core.inputs.checks import check_data
from core.inputs.distribution import Distribution, Parametric
from core.inputs.families import BEST, FAMILIES, PARAMETRIC
from core.results import wording
from core.results.result import Notice

FEWEST_OBSERVATIONS = 5
_DUST = 1e-12  # Of the largest value. A spreadsheet's subtraction can leave this much where it means 0.
_NOTICEABLE = 0.001


@dataclass(frozen=True)
class Fit:
    """`values` are the observations as they were fitted: the same, but for zeros that the family cannot hold."""

    distribution: Distribution
    values: Floats
    notices: tuple[Notice, ...]

    def resampled(self, size: int, generator: np.random.Generator) -> Distribution:
        """The same family fitted to a bootstrap sample of `size`."""
        while True:
            counts = generator.multinomial(size, _equal_weights(self.values))
            if np.ptp(self.values[counts > 0]) > 0:  # No family fits a sample of one repeated value.
                return self.distribution.fit(self.values, counts / size)


def fit(observations: Observations, family: str) -> Fit:
    _check_sample(observations)
    chosen = _best_family(observations.values) if family == BEST else FAMILIES[family]
    values = observations.values
    notices = []
    if issubclass(chosen, Parametric) and chosen.positive:
        if values.min() < 0:
            at = int(np.argmax(values < 0))
            raise BadInput(
                f"Row {observations.rows[at]} gives {values[at]:g}, and the {family} family has no negative values.",
                key="family",
            )
        if values.min() <= _DUST * values.max() and not chosen.allows_zero:
            values = _without_zeros(values)
            notices.append(_zeros_notice(observations, chosen.family, float(values.min())))
    distribution = chosen.fit(values, _equal_weights(values))
    if values.min() >= 0 and _goes_negative(distribution):
        message = f"The fitted {distribution.family} distribution gives negative values, which the data never do."
        notices.append(Notice("negative-values", f"{message} Choose a positive family, such as gamma."))
    if _misses_mean(distribution, values):
        means = (wording.number(mean) for mean in (distribution.moments()[0], values.mean()))
        message = "The fitted {} distribution has mean {}, but the data have mean {}.".format(
            distribution.family, *means
        )
        message += " Choose gamma or empirical, which keep the mean."
        if distribution.moments()[0] > 10 * values.max():
            raise BadInput(message, key="family")
        notices.append(Notice("poor-fit", message))
    return Fit(distribution, values, (*notices, *check_data(observations.values)))


def _check_sample(observations: Observations) -> None:
    values = observations.values
    if len(values) < FEWEST_OBSERVATIONS:
        raise BadInput(
            f"Too few observations: {len(values)} from {observations.source}. "
            f"At least {FEWEST_OBSERVATIONS} are needed.",
            key="column",
        )
    if np.abs(values).max() > 1e100:
        raise BadInput(f"Row {observations.rows[np.abs(values).argmax()]} is too large to compute with.", key="column")
    if np.ptp(values) <= max(1e-9 * np.abs(values).max(), 1e-100):
        raise BadInput(
            f"All {len(values)} observations from {observations.source} are the same, {values[0]:g}. "
            "A constant has no distribution to fit: make it a factor of the model.",
            key="column",
        )


def _best_family(values: Floats) -> type[Parametric]:
    """The family with the lowest AICc, or a simpler one within 2 of it, of those that would not mislead."""
    never_negative = values.min() >= 0
    values = _without_zeros(values) if never_negative else values
    scores = {}
    for family in PARAMETRIC.values():
        if never_negative or not family.positive:
            fitted = family.fit(values, _equal_weights(values))
            if not (never_negative and _goes_negative(fitted)) and not _misses_mean(fitted, values):
                k = len(fitted.parameters)
                penalty = 2 * k + 2 * k * (k + 1) / (len(values) - k - 1)
                scores[family] = penalty - 2 * math.fsum(fitted.log_density(values))
    close = [family for family, score in scores.items() if score <= min(scores.values()) + 2]
    return min(close, key=lambda family: (len(family.spellings[0]), scores[family]))


def _goes_negative(distribution: Distribution) -> bool:
    return isinstance(distribution, Parametric) and bool(distribution.quantile(np.array([_NOTICEABLE]))[0] < 0)


def _misses_mean(distribution: Distribution, values: Floats) -> bool:
    """By more than two standard errors. A queue's load depends on the mean above all."""
    return bool(abs(distribution.moments()[0] - values.mean()) > 2 * values.std() / math.sqrt(len(values)))


def _without_zeros(values: Floats) -> Floats:
    """A zero was rounded down from under half the clock's step, so it stands for the middle of that range."""
    dust = _DUST * values.max()
    if values.min() > dust:
        return values
    steps = np.diff(np.unique(np.append(values, 0)))
    return np.where(values > dust, values, steps[steps > dust].min() / 4)


def _zeros_notice(observations: Observations, family: str, stand_in: float) -> Notice:
    rows = np.sort(observations.rows[observations.values <= _DUST * observations.values.max()]).tolist()
    amount = wording.with_unit(wording.number(stand_in), observations.unit)
    return Notice(
        "zeros",
        f"The {family} family has no zeros, so those of {wording.rows(rows)} were taken as too short to measure and "
        f"fitted as {amount}, a quarter of the smallest step in the data. If they are mistakes, skip those rows.",
    )


def _equal_weights(values: Floats) -> Floats:
    return np.full(len(values), 1 / len(values))
