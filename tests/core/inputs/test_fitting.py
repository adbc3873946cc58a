import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core.errors import BadInput
from core.inputs.continuous import Exponential, Gamma, Lognormal, Normal, Weibull
from core.inputs.families import FAMILIES, PARAMETRIC
from core.inputs.fitting import fit
from tests.support import column, read, reference

TWINS = [
    (Exponential(2.0), stats.expon(scale=2)),
    (Gamma(0.6, 3.0), stats.gamma(0.6, scale=3)),
    (Lognormal(1.0, 0.8), stats.lognorm(0.8, scale=np.e)),
    (Weibull(3.5, 4.0), stats.weibull_min(3.5, scale=4)),
    (Normal(-3.0, 2.0), stats.norm(-3, 2)),
]


def fitted(values, family="best"):
    return fit(read(column(values)), family)


@pytest.mark.parametrize(("ours", "theirs"), TWINS)
def test_formulas_match_scipy(ours, theirs):
    probabilities = np.array([1e-6, 0.2, 0.5, 0.99])
    assert ours.quantile(probabilities) == pytest.approx(theirs.ppf(probabilities))
    assert ours.log_density(theirs.ppf(probabilities)) == pytest.approx(theirs.logpdf(theirs.ppf(probabilities)))
    assert ours.moments() == pytest.approx((theirs.mean(), theirs.std()))


@pytest.mark.parametrize(("ours", "theirs"), TWINS)
def test_the_best_fit_is_the_true_family_and_as_likely_as_scipys(ours, theirs):
    values = theirs.rvs(30_000, random_state=3)
    found = fitted(values).distribution
    parameters = theirs.dist.fit(values, **({"floc": 0} if ours.positive else {}))
    assert found.family == ours.family
    assert found.log_density(values).sum() >= theirs.dist.logpdf(values, *parameters).sum() - 1e-6


@pytest.mark.parametrize(
    ("family", "parameters", "shape_se"),
    [
        ("gamma", (4.0096, 18.369), 0.3415),
        ("weibull", (2.1859, 83.348), 0.1046),
        ("lognormal", (4.16937, 0.53661), 0.02381),
    ],
)
def test_published_fits_and_standard_errors(family, parameters, shape_se):
    found = fit(read(reference("fitting/groundbeef.csv").read_bytes()), family)
    [shape] = found.distribution.shapes(found.values)
    assert tuple(found.distribution.parameters.values()) == pytest.approx(parameters, rel=1e-3)
    assert (shape.unit_variance / len(found.values)) ** 0.5 == pytest.approx(shape_se, rel=2e-3)


def test_nearly_equal_values_give_a_large_gamma_shape():
    found = fitted([1.25, 1.27, 1.28, 1.29, 1.30, 1.33], "gamma").distribution
    assert (found.shape, found.scale) == pytest.approx((2670.6, 0.00048179), rel=1e-4)


@given(st.sampled_from(list(FAMILIES)), st.sampled_from([1e-9, 1 / 60, 1e9]), st.integers(0, 99), st.floats(0.2, 50))
def test_a_fit_does_not_depend_on_the_unit(family, unit, seed, shape):
    values = np.random.default_rng(seed).gamma(shape, size=12)
    one, other = (
        np.array(FAMILIES[family].fit(values * scale, np.full(12, 1 / 12)).moments()) / scale for scale in (1, unit)
    )
    assert one == pytest.approx(other, rel=1e-6)


@pytest.mark.parametrize("family", list(FAMILIES))
def test_moving_the_mean_scales_or_shifts_and_moving_a_shape_holds_the_mean(family):
    found = fitted(np.random.default_rng(1).gamma(9, size=50), family)
    mean, sd = found.distribution.moments()
    assert found.distribution.with_mean(2 * mean).moments() == pytest.approx(
        (2 * mean, sd if family == "normal" else 2 * sd)
    )
    for shape in found.distribution.shapes(found.values):
        moved_mean, moved_sd = found.distribution.with_shape(shape.name, 2 * shape.estimate).moments()
        assert moved_mean == pytest.approx(mean)
        assert moved_sd != pytest.approx(sd, rel=0.1)


@pytest.mark.parametrize("family", ["gamma", "empirical"])
def test_a_resamples_mean_varies_as_its_size_says(family):
    values = np.random.default_rng(2).gamma(3, size=40)
    found, generator = fitted(values, family), np.random.default_rng(3)
    means = [found.resampled(900, generator).moments()[0] for _ in range(1500)]
    assert np.std(means) == pytest.approx(values.std() / 30, rel=0.06)


def test_a_family_that_misses_the_mean_is_never_best_and_is_warned_of():
    gaps = read(reference("logs/grill-arrivals.csv").read_bytes(), read_as="arrivals")
    assert fit(gaps, "best").distribution.moments()[0] == pytest.approx(33.642, rel=0.06)
    assert "poor-fit" in {notice.code for notice in fit(gaps, "lognormal").notices}


def test_zeros_are_named_with_what_was_done():
    notices = {notice.code: notice.message for notice in fitted([0, 1.2, 2.5, 3.1, 4.8], "gamma").notices}
    assert "row 2" in notices["zeros"]
    assert "fitted as 0.15" in notices["zeros"]


def test_dependence_is_warned_of_and_independence_rarely_is():
    def is_warned(values):
        return "autocorrelated" in {notice.code for notice in fitted(values, "exponential").notices}

    samples = np.random.default_rng(4).exponential(size=(300, 200))
    assert np.mean(list(map(is_warned, samples))) < 0.03
    assert is_warned(samples[0] * np.repeat([1, 6], 100))


@pytest.mark.parametrize(
    ("values", "family", "message"),
    [
        ([1, 2], "best", "Too few observations: 2"),
        ([3] * 9, "best", "are the same"),
        ([1, 2, -3, 4, 5], "gamma", "Row 4"),
        ([1e-9, 1e-7, 1e-8, 1, 2], "lognormal", "but the data have mean"),
    ],
)
def test_what_cannot_be_fitted(values, family, message):
    with pytest.raises(BadInput, match=message):
        fitted(values, family)


def test_other_spellings_of_parameters():
    assert PARAMETRIC["exponential"].stated({"rate": 4}) == Exponential(0.25)
    assert PARAMETRIC["lognormal"].stated({"mean": 5, "sd": 2}).moments() == pytest.approx((5, 2))
    with pytest.raises(BadInput, match="takes shape and scale"):
        PARAMETRIC["gamma"].stated({"mean": 1})
