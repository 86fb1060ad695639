"""Markov chains refuse a mean that does not exist, and own up to one that their draws miss."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import entrofit as ef

AT = {"lot": "lot0"}


def lots(count, failures, shape=1.0, size=25):
    """Weibull lifetimes in several lots, of which only the first is censored."""
    times = 100 * np.random.default_rng(count).weibull(shape, count * size)
    failed = np.ones(count * size, int)
    failed[failures:size] = 0
    return pd.DataFrame(
        {"time": times, "failed": failed, "lot": [f"lot{i // size}" for i in range(len(times))]}
    )


def exponential_lots(count, failures):
    """The posterior by Hamiltonian chains, and the first lot's mean life, which is inverse gamma."""
    data = lots(count, failures)
    posterior = ef.posterior("weibull", data, "flat", covariates="scale ~ lot", fixed={"shape": 1})
    return posterior, stats.invgamma(failures, scale=data.time[data.lot == "lot0"].sum())


@pytest.mark.parametrize("count", [4, 12])
def test_a_mean_that_does_not_exist_is_refused_under_covariates(count):
    posterior, exact = exponential_lots(count, 1)
    found = posterior.estimate("mean", at=AT)
    assert np.isnan(found.value)
    assert "infinite" in found.problem
    assert found.lower == pytest.approx(exact.ppf(0.025), rel=0.1)
    inverse = posterior.estimate("mean", "entropy", at=AT)
    assert inverse.value == pytest.approx(exact.kwds["scale"], abs=4 * inverse.error)


@pytest.mark.parametrize("count", [4, 12])
def test_a_mean_can_exist_where_the_second_moment_does_not(count):
    posterior, exact = exponential_lots(count, 2)
    found = posterior.estimate("mean", at=AT)
    assert found.value == pytest.approx(exact.mean(), abs=4 * found.error)
    assert np.isnan(found.stderr)
    assert "standard deviation is infinite" in found.warning
    for loss in ("precautionary", "degroot", "(d - H)^4", "linex(-0.01)"):
        assert "infinite" in posterior.estimate("mean", loss, at=AT).problem


@pytest.mark.parametrize("count", [4, 12])
def test_light_tails_are_neither_refused_nor_warned_of(count):
    posterior, exact = exponential_lots(count, 25)
    wanted = {"squared": exact.mean(), "precautionary": np.sqrt(exact.moment(2))}
    for loss, value in wanted.items():
        found = posterior.estimate("mean", loss, at=AT)
        assert (found.problem, found.warning) == (None, None)
        assert found.value == pytest.approx(value, abs=4 * found.error)
        assert found.stderr == pytest.approx(exact.std(), rel=0.05)


def test_a_target_that_is_infinite_only_far_beyond_the_draws():
    """Renyi's entropy of order 2 is infinite where a Weibull's shape is below a half, whatever the scales."""
    data = lots(8, 12, shape=0.85, size=12)
    logs = np.log(data.time.to_numpy()).reshape(8, 12)

    def density(shape):
        """With each lot's scale integrated out."""
        return np.exp(88 * np.log(shape) + shape * logs.sum() - 12 * special.logsumexp(shape * logs, 1).sum())

    below, above = (integrate.quad(density, *ends, epsabs=0)[0] for ends in ((0.1, 0.5), (0.5, 2)))
    assert 1e-11 < below / above < 1e-6
    posterior = ef.posterior("weibull", data, "flat", covariates="scale ~ lot")
    found = posterior.estimate("renyi(2)", at=AT)
    assert posterior.draws("shape").min() > 0.5
    assert "diverges" in found.problem
    assert 0.1 < float(found.problem.split("about ")[1].split(",")[0]) / (below / above) < 10


@pytest.mark.parametrize("loss", ["linex(0.5)", "exp((d - H)/2) - (d - H)/2"])
@pytest.mark.parametrize("seed", range(4))
def test_an_estimate_that_rests_on_a_remote_tail_says_so_and_is_within_its_error(loss, seed):
    """The mean life is inverse gamma, whose Laplace transform is a Bessel function."""
    times = np.random.default_rng(3).exponential(120, 100)
    shape, half_rate = 101, (1 + times.sum()) / 2
    log_mean = np.log(2 * special.kv(shape, 2 * np.sqrt(half_rate))) + shape / 2 * np.log(half_rate)
    wanted = -2 * (log_mean - special.gammaln(shape))
    found = ef.posterior("exponential", times, "gamma(1, 1)", "mcmc", seed=seed).estimate("mean", loss)
    assert "the estimate rests on a tail" in found.warning
    assert found.value == pytest.approx(wanted, abs=2 * found.error)
    assert float(found.warning.split("about ")[1].split(";")[0]) == pytest.approx(wanted, rel=2e-3)


def test_a_standard_deviation_that_the_draws_miss_is_warned_of():
    """With no failures the rate is gamma, and the survival at a late time has its variance far in a tail."""
    sample, warned = ef.Sample.type1([], 1.0, 1), 0
    first, second = ((2 / (2 + power * 6)) ** 6 for power in (1, 2))
    for seed in range(12):
        posterior = ef.posterior("exponential", sample, "gamma(6, 1)", "mcmc", seed=seed)
        found = posterior.estimate("survival(6)")
        warned += "standard deviation rests on a tail" in (found.warning or "")
        assert found.warning or found.stderr == pytest.approx(np.sqrt(second - first**2), rel=0.15)
    assert warned
