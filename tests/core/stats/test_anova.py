import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.multitest import multipletests

from core.stats import anova, designs
from tests.support import reference


# SmLs07's values have 13 constant leading digits, so a double holds only about four digits of their spread.
@pytest.mark.parametrize(("name", "tolerance"), [("SiRstv", 1e-11), ("SmLs04", 1e-9), ("SmLs07", 2e-4)])
def test_nist_certified_values(name, tolerance):
    path = reference(f"nist/{name}.dat")
    text = path.read_text()
    df, _, between, f = map(float, re.search(r"^Between \w+ +(.*)$", text, re.M)[1].split())
    error_df, _, within = map(float, re.search(r"^Within \w+ +(.*)$", text, re.M)[1].split())
    groups, values = np.loadtxt(path, skiprows=60, unpack=True)
    test = anova.one_way(np.array([values[groups == group] for group in np.unique(groups)]), 0.05)
    assert (test.effect.df, test.error.df) == (df, error_df)
    assert (test.effect.value, test.error.value, test.f) == pytest.approx((between, within, f), rel=tolerance)


def test_the_papers_first_stage():
    test = anova.f_test(anova.MeanSquare(47.49, 1), anova.MeanSquare(1531.63 / 250, 250), 0.05)
    assert test.f == pytest.approx(7.752, abs=5e-4)
    assert test.critical == pytest.approx(3.8789, abs=5e-5)
    assert test.significant


def test_two_way_mean_squares_match_statsmodels():
    runs = np.random.default_rng(1).normal(size=(4, 4, 3)) + np.arange(4)[:, None, None]
    rows, columns, _ = np.indices(runs.shape)
    frame = pd.DataFrame({"y": runs.ravel(), "a": rows.ravel(), "b": columns.ravel()})
    a, b, both, error = anova_lm(ols("y ~ C(a) * C(b)", frame).fit())["mean_sq"]
    assert [test.f for test in anova.two_way_random(runs, 0.05)] == pytest.approx([a / both, b / both, both / error])


def test_contrasts_match_statsmodels():
    design = designs.full_factorial(2)
    runs = np.random.default_rng(2).normal(size=(4, 6)) + design.matrix()[:, :1]
    frame = pd.DataFrame(np.repeat(design.matrix(), 6, axis=0), columns=["a", "b"]).assign(y=runs.ravel())
    expected = anova_lm(ols("y ~ a * b", frame).fit())["PR(>F)"][:3]
    assert [test.p for test in anova.contrast_tests(runs, design.columns([1, 2, 3]), 0.05)] == pytest.approx(
        list(expected)
    )


def test_brown_forsythe_matches_scipy():
    runs = np.random.default_rng(3).exponential(size=(4, 30)) * [[1], [1], [2], [1]]
    assert anova.brown_forsythe(runs, 0.05).p == pytest.approx(stats.levene(*runs, center="median").pvalue)


def test_holm_matches_statsmodels_and_its_critical_values_agree():
    tests = [anova.f_test(anova.MeanSquare(f, 1), anova.MeanSquare(1, 200), 0.05) for f in (4.5, 12, 0.3, 6.5, 5, 4.9)]
    adjusted = anova.holm(tests, 0.05)
    rejected, p, *_ = multipletests([test.p for test in tests], method="holm")
    assert [test.p for test in adjusted] == pytest.approx(list(p))
    assert [test.significant for test in adjusted] == list(rejected) == [test.f > test.critical for test in adjusted]


def test_a_negative_variance_component_is_zero_with_an_upper_bound():
    estimate, upper = anova.variance_component(anova.one_way(np.array([[1.0, 5], [2, 4], [0, 6]]), 0.05), 2, 0.05)
    assert estimate == 0 < upper


def test_the_variance_components_bound_covers():
    generator = np.random.default_rng(4)
    draws = generator.normal(size=(3000, 5, 20)) + generator.normal(scale=0.7, size=(3000, 5, 1))
    estimates, uppers = np.array([anova.variance_component(anova.one_way(runs, 0.05), 20, 0.05) for runs in draws]).T
    assert estimates.mean() == pytest.approx(0.49, abs=0.025)
    assert 0.94 < np.mean(uppers > 0.49) < 0.97
