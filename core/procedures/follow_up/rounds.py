"""Choosing one round's runs, given the posterior before it."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.procedures.follow_up.criteria import Criteria, Values
from core.procedures.follow_up.posterior import Posterior
from core.procedures.follow_up.region import Region
from core.procedures.follow_up.search import Scale, Search
from core.procedures.follow_up.settings import Criterion, FollowUpSettings


class Choice(NamedTuple):
    """A design in coded units. `variance` is the top model's generalised variance once its runs are made."""

    coded: Floats
    values: Values
    joint: float
    variance: float


class Round:
    """`scale` is known once `prepare` has run. `factors` are those that the top models have."""

    scale: Scale

    def __init__(
        self, posterior: Posterior, region: Region, size: int, block: int, settings: FollowUpSettings, seed: int
    ) -> None:
        self.size, self._region, self._settings, self._seed = size, region, settings, seed
        evidence, models = posterior.evidence, posterior.models[: settings.top_models]
        present = np.flatnonzero(evidence.space.terms_in(models).any(axis=0))
        self.factors = sorted({factor for term in present for factor in evidence.space.terms[term]})
        self._candidates = region.candidates(self.factors, self._generator(0))
        self.candidate_count = len(self._candidates)
        criteria = Criteria([evidence.fit(model) for model in models], posterior.probabilities[: len(models)] + 1e-300)
        rows = evidence.prior.predictors(self._candidates, np.full(self.candidate_count, block))
        self.search = Search(criteria, rows, size)

    def prepare(self) -> Generator[None, None, None]:
        self.scale = yield from self.search.scale(self._generator(1))

    def choose(self, criterion: Criterion) -> Generator[None, None, Choice]:
        """Every criterion sets out from the same random starts."""
        generator, settings, criteria = self._generator(2), self._settings, self.search.criteria
        design = yield from self.search.best(self.scale.weights(criterion, settings.weight), generator)
        gram = self.search.gram(design)
        values, variance = criteria.of(gram), criteria.generalised_variance(settings.runs_per_point * gram)
        coded = self._region.completed(self._candidates[design], self.factors, generator)
        return Choice(coded, values, self.scale.joint(values, settings.weight), variance)

    def _generator(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, purpose])
