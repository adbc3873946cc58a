import numpy as np
import pytest

from core.stats import anova, designs, power


@pytest.mark.parametrize(
    ("function", "cells", "expected"),
    [(power.fixed_power, points, n) for points, n in ((2, 131), (4, 66), (8, 33))]
    + [(power.random_power, a, n) for a, n in ((2, 19520), (3, 1150), (5, 248), (10, 83), (20, 41))]
    + [(power.crossed_power, a, n) for a, n in ((3, 885), (5, 67), (10, 10))],
)
def test_exact_replication_counts(function, cells, expected):
    assert power.replications_for(lambda n: function(n, cells, 0.05, 0.05), 0.95) == expected


def test_the_papers_chart_reading_falls_just_short():
    assert power.fixed_power(126, 2, 0.05, 0.05) == pytest.approx(0.9425, abs=5e-5)


def test_a_huge_effect_needs_only_two_replications():
    assert power.replications_for(lambda n: power.fixed_power(n, 2, 1e6, 0.05), 0.95) == 2


def _fixed(generator, sd):
    contrast = designs.full_factorial(2).matrix()[:, :1]
    return anova.contrast_tests(generator.normal(size=(4, 66)) + sd * contrast, contrast, 0.05)[0]


def _random(generator, sd):
    return anova.one_way(generator.normal(size=(5, 248)) + sd * generator.normal(size=(5, 1)), 0.05)


def _crossed(generator, sd):
    return anova.two_way_random(generator.normal(size=(5, 5, 67)) + sd * generator.normal(size=(5, 1, 1)), 0.05)[0]


@pytest.mark.parametrize("experiment", [_fixed, _random, _crossed])
@pytest.mark.parametrize(("ratio", "rate"), [(0, 0.05), (0.05, 0.95)])
def test_size_and_power_by_simulation(experiment, ratio, rate):
    generator = np.random.default_rng(5)
    rejected = [experiment(generator, ratio**0.5).significant for _ in range(4000)]
    assert np.mean(rejected) == pytest.approx(rate, abs=0.011)  # Three standard errors.
