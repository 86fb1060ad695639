"""Thresholds, mixtures and cure fractions, against SciPy's optimisers and closed forms."""

import pickle

import numpy as np
import pytest
from maxima import covariance, polished
from scipy import integrate, special, stats

import entrofit as ef

pytestmark = pytest.mark.may_run_uncompiled

MIXTURE = "mixture(weibull, weibull)"
TYPED = "p*exp(-(x/s1)^k1) + (1 - p)*exp(-(x/s2)^k2)"


def weibull_times(shape, n, seed=0):
    return np.random.default_rng(seed).weibull(shape, n)


@pytest.mark.parametrize(("origin", "unit"), [(50, 10), (-3e6, 1e3), (0, 1e-6)])
def test_a_thresholds_interior_maximum_and_its_standard_errors(origin, unit):
    z = weibull_times(3, 100)

    def loglik(v):
        v = np.asarray(v)[..., None]
        return stats.weibull_min.logpdf(z, v[..., 0, :], v[..., 2, :], v[..., 1, :]).sum(axis=-1)

    best = polished(loglik, np.array([3.0, 1.0, -0.1]))
    root, fit = covariance(loglik, best, np.eye(3) / 100), ef.fit("shifted(weibull)", origin + unit * z)
    units = np.array([1, unit, unit])
    assert list(fit.params.values()) == pytest.approx(best * units + [0, 0, origin], abs=1e-4 * max(unit, 1))
    assert list(fit.stderr.values()) == pytest.approx(np.linalg.norm(root, axis=1) * units, rel=1e-3)
    assert fit.maximum == "interior"
    assert "interior" in pickle.loads(pickle.dumps(fit)).warning


def test_rows_that_a_threshold_may_pass():
    times = 5 + 2 * weibull_times(3, 60)
    sample = ef.Sample.intervals([*times, 1, 0, 6], [*times, np.inf, 6.5, 7]).truncated(0)
    fit = ef.fit("shifted(weibull)", sample)
    law = stats.weibull_min(fit.params["shape"], fit.params["threshold"], fit.params["scale"])
    assert fit.params["threshold"] > 1
    assert fit.loglik == pytest.approx(
        law.logpdf(times).sum() + law.logcdf(6.5) + np.log(law.cdf(7) - law.cdf(6))
    )


@pytest.mark.parametrize(
    "target", ["mean", "quantile(0.2)", "residual_entropy(6)", "restricted_mean(7)", "mean_residual_life(2)"]
)
def test_a_targets_derivatives_follow_a_threshold(target):
    from entrofit.parsing.targets import read_target

    family = ef.model("shifted(weibull)").core
    wanted, law = (
        read_target(family, target),
        ef.model("shifted(weibull)").at(shape=2.5, scale=2, threshold=5).core,
    )
    steps = 1e-4 * np.eye(3)
    ahead, behind = (wanted(type(law)(family, law.us + side * steps, derivatives=2)) for side in (1, -1))
    found = wanted(type(law)(family, law.us, derivatives=2))
    assert found.gradient[0] == pytest.approx((ahead.value - behind.value) / 2e-4, abs=1e-6)
    assert found.hessian[0] == pytest.approx((ahead.gradient - behind.gradient) / 2e-4, abs=1e-6)


@pytest.mark.parametrize("ties", [0, 3])
def test_spacings_work_where_the_likelihood_has_no_interior_maximum(ties):
    times = np.sort(10 + weibull_times(0.6, 40))
    with pytest.raises(ef.NoMaximumError, match=r'no interior maximum.*method="mps"'):
        ef.fit("shifted(weibull)", [*times, *times[[0] * ties]])

    def spacings(v):
        logs = np.log(np.diff([0, *stats.weibull_min.cdf(times, v[0], times[0] - np.exp(v[2]), v[1]), 1]))
        return logs.sum() + ties * logs[0]

    with np.errstate(all="ignore"):
        best = polished(lambda v: np.nan_to_num(spacings(v), nan=-np.inf), np.array([0.6, 1.0, -6.0]))
    fit = ef.fit("shifted(weibull)", [*times, *times[[0] * ties]], method="mps")
    assert list(fit.params.values()) == pytest.approx([*best[:2], times[0] - np.exp(best[2])], abs=1e-4)
    assert "too steep" in fit.estimate().warning


def test_a_shape_below_two_is_flagged_in_every_approximation():
    fit = ef.fit("shifted(weibull)", 10 + weibull_times(1.5, 200))
    prior = {"shape": "gamma(1, 1)", "scale": "gamma(1, 1)", "threshold": "normal(10, 5)"}
    assert "usual theory" in fit.estimate().warning
    assert "usual theory" in fit.posterior(prior, "lindley").estimate().warning
    assert ef.fit("shifted(weibull)", 10 + weibull_times(4, 200)).estimate().warning is None


def test_the_pareto_maximum_is_on_its_boundary_and_its_posterior_is_exact():
    times = 3 * np.exp(weibull_times(1, 30) / 2)
    fit, total = ef.fit("pareto", times), np.log(times / times.min()).sum()
    assert fit.params == pytest.approx({"shape": 30 / total, "scale": times.min()}, rel=1e-9)
    assert (fit.maximum, np.isnan(fit.stderr["scale"])) == ("boundary", True)
    assert "boundary" in fit.estimate().warning
    assert "boundary" in fit.estimate("scale", "bootstrap").problem
    assert "boundary" in fit.posterior("gamma(0, 0)", "lindley").estimate().problem
    found = fit.posterior("gamma(0, 0)").estimate("shape")  # it is gamma(n - 1, total)
    assert (found.value, found.stderr) == pytest.approx((29 / total, 29**0.5 / total), rel=1e-5)
    with pytest.raises(ef.EntrofitError, match="no Fisher information"):
        fit.posterior("jeffreys")


@pytest.mark.parametrize("seed", range(12))
@np.errstate(all="ignore")
def test_separated_mixtures_reach_the_maximum_near_the_truth(seed):
    rng = np.random.default_rng(seed)
    shapes, weight = rng.uniform(1.5, 8, 2), rng.uniform(0.2, 0.8)
    logs = rng.uniform(-3, 8) + np.array([0, rng.uniform(3, 12) / shapes.min()])
    part = (rng.random(120) > weight).astype(int)
    times = np.exp(logs[part]) * rng.weibull(shapes[part])

    def loglik(v):
        first, second = (stats.weibull_min.logpdf(times, np.exp(v[i]), 0, np.exp(v[i + 1])) for i in (0, 2))
        return np.logaddexp(first + special.log_expit(v[4]), second + special.log_expit(-v[4])).sum()

    best = polished(
        loglik, np.array([np.log(shapes[0]), logs[0], np.log(shapes[1]), logs[1], special.logit(weight)])
    )
    domains = {"p": "unit"} | dict.fromkeys(("k1", "s1", "k2", "s2"), "positive")
    fit, typed = (
        ef.fit(model, times) for model in (MIXTURE, ef.define_model("typed", domains, survival=TYPED))
    )
    assert (fit.loglik, typed.loglik) == pytest.approx((loglik(best),) * 2, abs=1e-5)
    assert list(fit.params.values()) == pytest.approx([*np.exp(best[:4]), special.expit(best[4])], rel=2e-3)


def test_draws_and_resamples_keep_the_parts_in_order():
    times = np.concatenate([weibull_times(4, 30), 1.6 * weibull_times(4, 30, 1)])
    fit = ef.fit(MIXTURE, times)
    prior = dict.fromkeys(fit.params, "gamma(4, 2)") | {"weight": "uniform(0, 1)"}
    posterior = fit.posterior(prior, "mcmc", draws=1000, thin=50)
    first, second = (
        posterior.draws(f"part{i}.scale") * np.log(2) ** (1 / posterior.draws(f"part{i}.shape"))
        for i in (1, 2)
    )
    assert (first <= second).all()
    gap = "part2.scale * log(2)^(1/part2.shape) - part1.scale * log(2)^(1/part1.shape)"
    assert fit.estimate(gap, "bootstrap", 0.98, resamples=200).lower >= 0


def test_a_cure_model_describes_all_units_or_those_that_fail():
    law, baseline = ef.model("cure(weibull)").at(shape=2, scale=10, cured=0.4), stats.weibull_min(2, scale=10)
    fit = ef.fit(law.model, [1], fixed=dict(law.params))
    wanted = {
        "survival(8)": 0.4 + 0.6 * baseline.sf(8),
        "quantile(0.3)": baseline.median(),
        "restricted_mean(8)": 3.2 + 0.6 * integrate.quad(baseline.sf, 0, 8)[0],
        "shannon": baseline.entropy(),
        "mean": baseline.mean(),
        "mean_residual_life(8)": baseline.expect(lambda x: x - 8, lb=8, conditional=True),
    }
    found = fit.estimate(list(wanted))
    assert [each.value for each in found] == pytest.approx(list(wanted.values()), rel=1e-8)
    assert [each.warning is not None for each in found] == [False] * 3 + [True] * 3
    assert "ever fail" in fit.estimate("quantile(0.7)").problem
    assert law.expected_information()[2, 2] == pytest.approx(1 / 0.24)
    assert np.isinf(law.rvs(4000, 0)).mean() == pytest.approx(0.4, abs=0.03)
    with pytest.raises(ef.DataError, match="never end"):
        ef.samplers.complete(law, 50, seed=0)


def test_a_cure_fraction_of_zero_is_a_boundary():
    sample = ef.Sample(weibull_times(2, 40))
    fit, plain = ef.fit("cure(weibull)", sample), ef.fit("weibull", sample)
    assert fit.params == pytest.approx(plain.params | {"cured": 0}, rel=1e-7)
    assert (fit.maximum, fit.loglik) == ("boundary", pytest.approx(plain.loglik))
    found = fit.estimate("cured", "profile")
    assert (found.lower, found.upper) == pytest.approx((0, -np.expm1(-1.920729 / 40)), abs=1e-6)


def test_a_study_of_a_cure_model_covers():
    study = {"model": "cure(weibull)", "truth": {"shape": 2, "scale": 10, "cured": 0.4}, "targets": ["cured"]}
    study |= {"design": [{"scheme": "type1", "n": 200, "limit": 30}], "estimator": [{"method": "mle"}]}
    (row,) = ef.simulate(study | {"replicates": 1000}, workers=1).to_frame().to_dict("records")
    assert row["coverage"] == pytest.approx(0.95, abs=0.025)


def test_compare_takes_composites_and_keeps_its_usual_list():
    times = 10 + weibull_times(3, 60)
    rows = ef.compare(times, ["exponential", "shifted(weibull)"]).rows
    assert [(row["model"], row["warning"] is None) for row in rows] == [
        ("shifted(weibull)", False),
        ("exponential", True),
    ]
    assert len(ef.compare(times).rows) == 30


def test_random_censoring_ends_the_watch_on_cured_units():
    sample = ef.samplers.random(
        ef.model("cure(weibull)").at(shape=1, scale=2, cured=0.25), 20_000, 0.2, seed=1
    )
    assert sample.n_failures / sample.n == pytest.approx(0.75 * 0.8, abs=0.012)
    assert sample.survival_curve().at([2, 6]) == pytest.approx(0.25 + 0.75 * np.exp([-1, -3]), abs=0.015)


def test_a_threshold_on_a_time_of_inspection():
    lower, counts = np.arange(10.0, 60, 10), np.array([30, 10, 8, 6, 6])
    fit = ef.fit("shifted(exponential)", ef.Sample.intervals(lower, lower + 10, counts))
    # From a threshold of 10, the number of whole intervals that a unit lasts is geometric.
    rate = np.log1p(1 / np.average(np.arange(5), weights=counts)) / 10
    assert (fit.maximum, fit.params) == ("boundary", pytest.approx({"rate": rate, "threshold": 10}))


def test_an_end_that_two_parameters_move():
    domains = {"p": "positive", "q": "positive", "a": "real", "w": "positive"}
    pdf = "(x - a)^(p - 1) * (a + w - x)^(q - 1) / (beta(p, q) * w^(p + q - 1))"
    times = stats.beta(3, 4, 10, 5).rvs(200, random_state=1)
    fit = ef.fit(ef.define_model("beta4", domains, pdf=pdf, support=["a", "a + w"]), times)
    assert list(fit.params.values()) == pytest.approx(stats.beta.fit(times), rel=1e-4)


def test_a_profile_interval_stops_short_of_a_spike():
    fit = ef.fit("generalized_pareto", stats.genpareto(-0.2, scale=2).rvs(15, random_state=3))
    shape = fit.estimate("shape", "profile")
    assert shape.lower == pytest.approx(-1, abs=0.01)
    assert "cut off" in shape.warning


def test_a_mixtures_profile_interval_is_near_the_binomial_one():
    rng = np.random.default_rng(6)
    times = np.where(rng.random(80) < 0.3, 20 * rng.weibull(2, 80), 100 * rng.weibull(3, 80))
    fit = ef.fit(MIXTURE, ef.Sample.right_censored(np.minimum(times, 70), failed=times < 70))
    found = fit.estimate("survival(40)", "profile")
    binomial = stats.binomtest(int((times > 40).sum()), 80).proportion_ci(method="wilson")
    assert (found.lower, found.upper) == pytest.approx(binomial, abs=0.01)


@pytest.mark.parametrize("method", ["mcmc", "lindley"])
def test_a_prior_with_the_parts_in_another_order_is_refused(method):
    times = np.concatenate([weibull_times(3, 40), 10 * weibull_times(3, 40)])
    prior = dict.fromkeys(["part1.shape", "part2.shape"], "gamma(3, 1)") | {"weight": "flat"}
    with pytest.raises(ef.EntrofitError, match="Exchange the parts' priors"):
        ef.posterior(
            MIXTURE, times, prior | {"part1.scale": "gamma(20, 1)", "part2.scale": "gamma(20, 10)"}, method
        )


def test_refusals_name_what_is_missing():
    with pytest.raises(ef.NoMaximumError, match="does not depend on cured"):
        ef.fit("cure(weibull)", ef.Sample(weibull_times(2, 50)).truncated(right=100))
    with pytest.raises(ef.EntrofitError, match="expected information is infinite"):
        ef.fit("pareto", 1 + weibull_times(2, 50)).estimate("shape", information="expected")


def test_cured_units_survive_for_ever():
    assert ef.model("cure(weibull)").at(shape=1, scale=1, cured=0.4).sf(np.inf) == pytest.approx(0.4)
