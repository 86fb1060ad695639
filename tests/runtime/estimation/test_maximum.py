"""The search finds the maximum on awkward samples, and says why when there is none."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, special, stats

import entrofit as ef
from entrofit.display.summaries import describe_support
from entrofit.parsing.parameters import read_parameters
from entrofit.runtime.errors import NoMaximumError
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.models.plain import sample_likelihood

pytestmark = pytest.mark.may_run_uncompiled

ROOT = Path(__file__).parents[3]
INF = math.inf
WEIBULL = np.random.default_rng(1).weibull(1.5, 30)
NORMAL = np.random.default_rng(2).normal(size=30)
VISITS = np.random.default_rng(3).uniform(0.1, 2, 30)


def log_likelihood(law, sample):
    exact = sample.lower == sample.upper
    lower, upper = sample.lower[~exact], sample.upper[~exact]
    with np.errstate(all="ignore"):
        censored = np.where(upper == INF, law.logsf(lower), np.log(law.cdf(upper) - law.cdf(lower)))
        return sample.counts[exact] @ law.logpdf(sample.lower[exact]) + sample.counts[~exact] @ censored


def assert_is_maximum(fit, family):
    """SciPy gives the same height, and cannot climb from there. `family` takes the scale last."""

    def height(u):
        return log_likelihood(family(*np.exp(u[:-1]), scale=np.exp(u[-1])), fit.sample)

    u = np.log(list(fit.params.values()))
    assert fit.loglik == pytest.approx(height(u), abs=1e-8)
    found = optimize.minimize(lambda u: -height(u), u, method="Nelder-Mead", options={"maxfev": 120})
    assert -found.fun < fit.loglik + 1e-8


def weibull_mle(times):
    logs = np.log(times) - np.log(times.max())
    shape = optimize.brentq(lambda k: special.softmax(k * logs) @ logs - 1 / k - logs.mean(), 1e-3, 1e7)
    return {"shape": shape, "scale": times.max() * np.mean(np.exp(shape * logs)) ** (1 / shape)}


@pytest.mark.parametrize("scale", [1e-11, 1, 1e12])
@pytest.mark.parametrize("shape", [0.05, 1, 500, 1e5])
def test_any_shape_and_scale(shape, scale):
    times = scale * WEIBULL ** (1.5 / shape)
    assert ef.fit("weibull", times).params == pytest.approx(weibull_mle(times), rel=1e-7, abs=0)


AWKWARD = {
    "few failures": ef.Sample.type1([3, 7, 20], limit=25, n=5000),
    "one failure": ef.Sample.right_censored([3, 5, 9], failed=[1, 0, 0]),
    "two times": ef.Sample([2, 3]),
    "ties": ef.Sample([1, 2], counts=[50, 1]),
    "six decades": ef.Sample(np.geomspace(0.01, 1e4, 12)),
    "current status": ef.Sample.intervals(
        np.where(WEIBULL < VISITS, 0, VISITS), np.where(WEIBULL < VISITS, VISITS, INF)
    ),
    "wide intervals": ef.Sample.intervals([1e-3, 10, 1e3, 1], [1e2, 1e6, 1e9, 3]),
}


@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize(("name", "family"), [("weibull", stats.weibull_min), ("gamma", stats.gamma)])
def test_awkward_samples(name, family, kind):
    assert_is_maximum(ef.fit(name, AWKWARD[kind]), family)


@pytest.mark.parametrize("decimals", [0, 2, 12])
def test_a_large_sample_whether_or_not_it_can_be_binned(decimals):
    times = np.round(5 * np.random.default_rng(4).weibull(1.5, 30_000), decimals) + 1
    assert ef.fit("weibull", times).params == pytest.approx(weibull_mle(times), rel=1e-10)


def test_a_large_sample_with_an_outlier_that_the_pilot_skips():
    times = np.random.default_rng(4).weibull(1.5, 30_000)
    times[7] = 1e9
    assert ef.fit("weibull", times).params == pytest.approx(weibull_mle(times), rel=1e-8)


@pytest.mark.parametrize("variation", [1e-3, 1e-8])
def test_tiny_variation(variation):
    times = 1e3 * (1 + variation * NORMAL)
    assert ef.fit("normal", times).params["sigma"] == pytest.approx(times.std(), rel=1e-6)
    assert ef.fit("lognormal", times).params["sigma"] == pytest.approx(np.log(times).std(), rel=1e-6)


@pytest.mark.parametrize(("variation", "accuracy"), [(1e-3, 1e-6), (1e-4, 1e-4), (1e-5, 1e-2)])
def test_a_maximum_is_found_through_rounding_noise(variation, accuracy):
    times = 1e3 * (1 + variation * NORMAL)
    offsets = times / times.mean() - 1
    gap = np.mean(offsets - np.log1p(offsets))
    # log(a) - digamma(a) = 1/(2a) + 1/(12a^2) + ...
    assert ef.fit("gamma", times).params["shape"] == pytest.approx(1 / (2 * gap) + 1 / 6, rel=accuracy)


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_a_family_without_a_scale(scale):
    mean = scale * WEIBULL.mean()
    theta = 4 / (mean - 1 + math.sqrt((mean - 1) ** 2 + 8 * mean))
    assert ef.fit("lindley", scale * WEIBULL).params["theta"] == pytest.approx(theta, rel=1e-8, abs=0)


def test_a_fixed_parameter_that_carries_the_unit():
    times, lam = 1e10 / WEIBULL, 1e15
    logs = np.log(times)
    beta = optimize.brentq(lambda b: np.sum(1 / b - logs + lam * times**-b * logs), 0.5, 5)
    assert ef.fit("inverse_weibull", times, fixed={"lam": lam}).params["beta"] == pytest.approx(beta)


def test_a_fixed_scale_far_wider_than_the_sample():
    assert ef.fit("normal", 1e-11 * WEIBULL, fixed={"sigma": 1}).stderr["mu"] == pytest.approx(30**-0.5)
    fit = ef.fit("logistic", ef.Sample.type2([1, 1.000001], n=5), fixed={"scale": 20})
    assert fit.params["mu"] == pytest.approx(1 + 20 * math.log(2.5))


def test_a_start_where_the_derivatives_are_useless():
    sample = ef.Sample.right_censored([*WEIBULL, 1e12], failed=[1] * 30 + [0])
    assert_is_maximum(ef.fit("maxwell", sample), stats.maxwell)


@pytest.mark.parametrize(
    ("name", "sample", "cause"),
    [
        ("weibull", [5, 5, 5], "every failure is at 5"),
        ("gamma", [3], "every failure is at 3"),
        ("weibull", ef.Sample.right_censored([3, 5, 9], failed=[0, 0, 1]), "no unit outlasts it"),
        ("weibull", ef.Sample.right_censored([3, 5], failed=[0, 0]), "no failures"),
        ("weibull", ef.Sample.intervals([0, 0], [4, 5]), "already failed"),
        ("weibull", ef.Sample.intervals([1, 2, 0], [4, 5, 3]), "between 2 and 3"),
        ("logistic", ef.Sample.intervals([1, 2], [2, 3], [4, 6]), "may have failed at 2"),
        ("weibull", ef.Sample.intervals([3, 4, 0, 0], [INF, INF, 1, 2]), "shape tends to 0"),
        ("lomax", WEIBULL, "each of shape, scale tends to inf"),
        ("gamma", 1 + 1e-9 * NORMAL, "floating point can reach.*Subtract a common origin"),
    ],
)
def test_a_refusal_names_its_cause(name, sample, cause):
    with pytest.raises(NoMaximumError, match=cause):
        ef.fit(name, sample)


def test_rounding_does_not_turn_a_spike_into_a_maximum():
    with pytest.raises(NoMaximumError, match=r"every failure is at 0\.7"):
        ef.fit("lognormal", [0.7] * 7, fixed={"mu": math.log(0.7)})


@pytest.mark.parametrize("held", range(4))
def test_any_number_of_free_parameters(held):
    fixed = dict(list({"a": 1.0, "c": 1.5, "scale": 1.0}.items())[:held])
    times = np.random.default_rng(5).weibull(1.5, 200)
    family = ef.model("exponentiated_weibull").core
    fits = Fits(sample_likelihood(family, read_parameters(family, fixed), ef.Sample(times))).require()
    score = fits.likelihood.jets(fits.us, 2)[0, 1 + fits.likelihood.parameters.free]
    assert score == pytest.approx(0, abs=1e-8)
    a, c, scale = fits.natural().values[0]
    assert fits.loglik() == pytest.approx(stats.exponweib.logpdf(times, a, c, scale=scale).sum())


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
@pytest.mark.parametrize(
    ("name", "family"), [("generalized_gamma", stats.gengamma), ("exponentiated_weibull", stats.exponweib)]
)
def test_cancellation_at_absurd_parameters_does_not_hide_a_maximum(name, family, seed):
    assert_is_maximum(ef.fit(name, np.random.default_rng(seed).weibull(0.4, 200)), family)


def test_a_peak_below_the_edge_is_refused():
    times = np.random.default_rng(12).weibull(2, 15)
    a, c, _, scale = stats.exponweib.fit(times, 1, 2, floc=0, scale=1)
    # As a tends to 0 and c to infinity, the family tends to a power law that ends at the last time.
    edge = stats.powerlaw.logpdf(times, -1 / np.log(times / times.max()).mean(), scale=times.max()).sum()
    assert c < 10 and stats.exponweib.logpdf(times, a, c, scale=scale).sum() < edge
    with pytest.raises(NoMaximumError, match="a tends to 0 and c tends to inf"):
        ef.fit("exponentiated_weibull", times)


def test_the_manual_lists_every_family_as_its_spec_has_it():
    lines = (ROOT / "docs/families.md").read_text().splitlines()
    assert [line for line in lines if line.startswith("| `") and " = " in line] == [
        table_row(ef.model(name)) for name in ef.models()
    ]


def table_row(model):
    module = model.core.kernels.module
    support, mark = describe_support(module), "" if getattr(module, "COMPARED", True) else " \\*"
    support = "" if support == "(0, inf)" else f" on {support}"
    scipy = f"`{model.scipy}`" if model.scipy else "none"
    return f"| `{model.name}`{mark} | {', '.join(model.parameters)} | `{model.formula}`{support} | {scipy} |"
