import re

import numpy as np
import pytest
from statsmodels.stats.oneway import anova_oneway

from core.stats.regression import LeastSquares, first_dependence, lack_of_fit
from tests.support import reference


@pytest.mark.parametrize(("name", "degree"), [("Longley", 1), ("Pontius", 2), ("Wampler1", 5)])
def test_nists_certified_coefficients_and_errors(name, degree):
    lines = reference(f"nist/{name}.dat").read_text().splitlines()
    certified = np.array([line.split()[1:] for line in lines[:60] if re.match(r"\s*B\d+ +[-\d]", line)], dtype=float)
    y, *x = np.loadtxt(lines[60:]).T
    matrix = np.column_stack([np.ones_like(y), *(each**power for each in x for power in range(1, degree + 1))])
    fit = LeastSquares.of(matrix)
    variance = np.square(fit.residuals(y)).sum() / (len(y) - matrix.shape[1])
    assert first_dependence(matrix) is None
    assert fit.coefficients(y) == pytest.approx(certified[:, 0], rel=1e-9, abs=0)
    errors = fit.standard_errors(np.full(len(y), variance))
    assert errors == pytest.approx(certified[:, 1], rel=1e-9, abs=1e-8 * (name == "Wampler1"))


def test_lack_of_fit_of_a_constant_is_welchs_anova():
    generator = np.random.default_rng(0)
    groups = [generator.normal(0.3 * i, 1 + i, 6 + 5 * i) for i in range(4)]
    means, variances, sizes = np.array([(each.mean(), each.var(ddof=1), len(each)) for each in groups]).T
    test, welch = lack_of_fit(np.ones((4, 1)), means, variances / sizes, sizes - 1), anova_oneway(groups)
    assert (test.f, test.error_df, test.p) == pytest.approx((welch.statistic, welch.df[1], welch.pvalue))


def test_the_first_dependent_column_is_named_with_its_causes():
    a, b, c = np.random.default_rng(0).normal(size=(3, 6))
    assert first_dependence(np.column_stack([a, b, c, 2 * a - c])) == (3, [0, 2])
    assert first_dependence(np.column_stack([a, b, c])[:2]) == (2, [0, 1])
