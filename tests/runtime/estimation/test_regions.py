"""Profile intervals over likelihood regions that are far from an ellipse."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import entrofit as ef

DROP = stats.chi2(1).ppf(0.95) / 2
SHARES = (np.arange(30) + 0.5) / 30


def test_an_end_lies_in_the_limit_of_the_family():
    """The Lomax tends to the exponential, whose entropy is 1 + log(mean)."""
    times = stats.lomax(5).ppf(SHARES)
    fit = ef.fit("lomax", times)
    mean = optimize.brentq(
        lambda m: stats.expon(scale=m).logpdf(times).sum() - fit.loglik + DROP, 0.01, times.mean()
    )
    shapes, means = np.exp(np.linspace(-1, 14, 500))[:, None], np.exp(np.linspace(-3, 0, 3000))
    loglik = stats.lomax(shapes, scale=shapes * means).logpdf(times[::1, None, None]).sum(axis=0)
    inside = (np.log(means) + 1 + 1 / shapes)[loglik > fit.loglik - DROP]
    found = fit.estimate("shannon", "profile")
    assert found.lower <= 1 + np.log(mean) + 1e-6
    assert (found.lower, found.upper) == pytest.approx((inside.min(), inside.max()), abs=2e-3)
    assert fit.estimate("shape", "profile").upper == np.inf


def test_the_far_branch_of_a_truncated_sample_counts():
    entry = 1.5
    times = stats.lognorm(0.8, scale=2).isf(SHARES * stats.lognorm(0.8, scale=2).sf(entry))
    fit = ef.fit("lognormal", ef.Sample(times).truncated(entry))
    logs = np.log(times)
    mu, sigma = np.linspace(-12, 2, 2801)[:, None], np.linspace(0.3, 4, 1500)
    squares = ((logs - logs.mean()) ** 2).sum() + 30 * (logs.mean() - mu) ** 2
    loglik = -30 * (np.log(sigma) + special.log_ndtr((mu - np.log(entry)) / sigma)) - squares / (2 * sigma**2)
    is_inside = loglik > loglik.max() - DROP
    found, inside = fit.estimate("shannon", "profile"), (mu + np.log(sigma) + stats.norm.entropy())[is_inside]
    assert found.upper == pytest.approx(inside.max(), abs=3e-3)
    assert found.lower == (-np.inf if is_inside[0].any() else pytest.approx(inside.min(), abs=0.02))
    assert found.lower < found.value - 4 * found.stderr


def test_a_mean_that_is_infinite_inside_the_region_has_no_upper_end():
    found = ef.fit("log_logistic", stats.fisk(1.15).ppf(SHARES)).estimate("mean", "profile")
    assert np.isfinite([found.value, found.lower]).all()
    assert (found.upper, found.problem) == (np.inf, None)


@pytest.mark.may_run_uncompiled
@pytest.mark.parametrize(("model", "seed", "t"), [("generalized_gamma", 2, 200), ("prentice", 15, 300)])
def test_rounding_far_along_a_ridge_is_no_trend(model, seed, t):
    """The target underflows or levels off along the ridge to the family's limit, so its bound is not 1."""
    fit = ef.fit(model, 100 * np.random.default_rng(seed).weibull(2, 25))
    upper = fit.estimate(f"survival({t})", "profile").upper
    assert upper < 0.1
    assert upper == pytest.approx(1 - fit.estimate(f"cdf({t})", "profile").lower, rel=1e-3)
