import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from seisdask import InputError
from seisdask.schema import parse
from seisdask.statistics.distributions import Distribution
from seisdask.statistics.nataf import RandomVector
from seisdask.statistics.sampling import uniforms

SCHEMES = ["plain", "latin-hypercube", "sobol"]
SHARES = (np.arange(200_000) + 0.5) / 200_000


def made(kind, **keys):
    return parse(Distribution, {"distribution": kind, **keys})


@pytest.mark.parametrize("kind", ["normal", "lognormal", "gumbel", "weibull", "beta"])
def test_a_distribution_has_the_moments_it_was_given(kind):
    ends = {"low": 1.0, "high": 9.0} if kind == "beta" else {}
    values = made(kind, mean=3.0, cov=0.25, **ends).quantile(SHARES, 1 - SHARES)
    assert (values.mean(), values.std()) == pytest.approx((3.0, 0.75), rel=2e-4)


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        (made("normal", mean=1, std=2, low=0, high=4), stats.truncnorm(-0.5, 1.5, 1, 2)),
        (made("lognormal", median=2, dispersion=0.4), stats.lognorm(0.4, scale=2)),
        (made("uniform", low=-1, high=3), stats.uniform(-1, 4)),
        (made("gumbel", mean=np.euler_gamma, std=np.pi / 6**0.5), stats.gumbel_r()),
        (made("weibull", mean=2, cov=1), stats.expon(scale=2)),
        (made("beta", mean=0.4, std=0.2, low=0, high=1), stats.beta(2, 3)),
    ],
)
def test_quantiles_match_scipy(own, expected):
    z = np.linspace(-5, 5, 21)
    np.testing.assert_allclose(
        own.from_normal(z), expected.ppf(stats.norm.cdf(z)), rtol=1e-6, atol=1e-12
    )


def test_nataf_gives_the_correlation_of_the_variables_themselves():
    marginals = {"a": made("lognormal", mean=1, cov=0.8), "b": made("lognormal", mean=5, cov=0.5)}
    vector = RandomVector.of(
        marginals | {"c": made("uniform", low=0, high=1)}, {("a", "b"): 0.6, ("b", "c"): -0.4}
    )
    assert vector.factor[1, 0] == pytest.approx(
        np.log1p(0.6 * 0.8 * 0.5) / np.sqrt(np.log1p(0.64) * np.log1p(0.25))
    )
    drawn = np.corrcoef(
        list(vector.from_uniform(uniforms("sobol", 1, "abc", 0, 2**16, 2**16)).values())
    )
    np.testing.assert_allclose(drawn[np.triu_indices(3, 1)], [0.6, 0, -0.4], atol=0.01)
    with pytest.raises(InputError, match="allow only"):
        RandomVector.of(marginals, {("a", "b"): -0.9})


@given(
    st.sampled_from(SCHEMES),
    st.integers(0, 2**40),
    st.integers(1, 70),
    st.integers(0, 150),
    st.integers(1, 150),
)
def test_any_range_is_a_slice_of_the_whole(scheme, seed, group, start, count):
    whole = uniforms(scheme, seed, "ab", 0, 300, group)
    assert ((whole > 0) & (whole < 1)).all()
    np.testing.assert_array_equal(
        uniforms(scheme, seed, "ab", start, start + count, group), whole[:, start : start + count]
    )


@pytest.mark.parametrize(
    ("scheme", "size"), [("latin-hypercube", 3), ("latin-hypercube", 100), ("sobol", 64)]
)
def test_each_group_has_one_point_in_each_stratum(scheme, size):
    strata = np.floor(uniforms(scheme, 4, "abc", 0, 5 * size, size) * size).reshape(15, size)
    np.testing.assert_array_equal(np.sort(strata), np.tile(np.arange(size), (15, 1)))


@pytest.mark.parametrize(
    ("scheme", "gain"), [("plain", 0.8), ("latin-hypercube", 2.5), ("sobol", 4)]
)
def test_estimates_are_unbiased_and_stratifying_sharpens_them(scheme, gain):
    a, b = uniforms(scheme, 9, "ab", 0, 64 * 500, 64)
    means = (a * b).reshape(500, 64).mean(axis=1)
    assert abs(means.mean() - 0.25) < 4 * means.std() / 500**0.5
    assert means.std() * gain < np.sqrt(7 / 144 / 64) * 1.1
