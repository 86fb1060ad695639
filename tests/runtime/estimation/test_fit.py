import math
import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import entrofit as ef

PIGS = ef.read_sample("examples/guinea_pigs.csv")
TIMES = stats.weibull_min(1.7, scale=40).rvs(60, random_state=1)


def scipy_maximum(objective):
    """Weibull parameters that maximise a function of a frozen SciPy law."""
    found = optimize.minimize(
        lambda u: -objective(stats.weibull_min(math.exp(u[0]), scale=math.exp(u[1]))),
        [0.5, 3.7],
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-13},
    )
    return np.exp(found.x), -found.fun


def test_the_guinea_pigs_match_ren_and_hu():
    fit = ef.fit("inverse_weibull", PIGS)
    entropy = fit.estimate("shannon")
    assert fit.params == pytest.approx({"beta": 1.414767698308367, "lam": 283.84352425101724}, rel=1e-9)
    assert fit.stderr == pytest.approx({"beta": 0.11728778061680832, "lam": 125.63222577202609}, rel=1e-7)
    assert (entropy.value, entropy.lower, entropy.upper) == pytest.approx((5.6307, 5.3010, 5.9604), abs=5e-5)
    assert (fit.aic, fit.bic) == pytest.approx((795.29820281, 791.29820281 + 2 * math.log(72)))
    assert fit.cov @ fit.observed_information == pytest.approx(np.eye(2), abs=1e-9)


def test_the_exponential_matches_its_closed_form():
    fit = ef.fit("exponential", ef.Sample.type1([2, 3, 7], limit=10, n=8))
    rate = 3 / 62
    assert (fit.params["rate"], fit.stderr["rate"]) == pytest.approx((rate, rate / math.sqrt(3)))
    assert fit.loglik == pytest.approx(3 * math.log(rate) - 3)
    survival = fit.estimate("survival(100)")
    assert survival.value == pytest.approx(math.exp(-100 * rate))
    assert 0 < survival.lower < survival.value < survival.upper < 1
    assert fit.estimate("rate", level=0.999).lower > 0


def test_every_kind_of_row_together():
    lower, upper, counts = [5, 0, 20, 60, 33, 41], [5, 12, 45, np.inf, 33, 41], [1, 2, 6, 3, 2, 1]
    fit = ef.fit("weibull", ef.Sample.intervals(lower, upper, counts))
    rows = list(zip(lower, upper, counts, strict=True))
    params, height = scipy_maximum(
        lambda law: sum(w * (law.logpdf(a) if a == b else np.log(law.sf(a) - law.sf(b))) for a, b, w in rows)
    )
    assert list(fit.params.values()) == pytest.approx(params, rel=1e-6)
    assert fit.loglik == pytest.approx(height, abs=1e-9)


@pytest.mark.parametrize("factor", [1e-11, 1e10])
@pytest.mark.parametrize("model", ["inverse_weibull", "generalized_inverse_exponential", "gamma", "normal"])
def test_a_change_of_units_only_shifts_the_entropy(model, factor):
    before, after = (ef.fit(model, PIGS.lower * c).estimate("renyi(1.5)") for c in (1, factor))
    assert after.value == pytest.approx(before.value + math.log(factor), abs=1e-9)
    assert after.stderr == pytest.approx(before.stderr, rel=1e-7)


def test_a_parameter_past_floating_point_is_a_stated_problem():
    times = stats.invweibull(60).rvs(30, random_state=0)
    fit = ef.fit("inverse_weibull", times * 1e10)
    assert math.isnan(fit.params["lam"])
    assert "lam" in fit.problem
    assert fit.estimate("lam").problem
    assert fit.estimate().value == pytest.approx(
        ef.fit("inverse_weibull", times).estimate().value + math.log(1e10)
    )


def test_fixed_parameters():
    fit = ef.fit("inverse_weibull", PIGS, fixed={"beta": 2})
    assert fit.params == pytest.approx({"beta": 2, "lam": 72 / np.sum(PIGS.lower**-2)})
    assert fit.stderr == pytest.approx({"beta": 0, "lam": fit.params["lam"] / math.sqrt(72)})
    assert fit.aic == pytest.approx(2 - 2 * fit.loglik)
    free = ef.fit("inverse_weibull", PIGS).params
    assert ef.fit("inverse_weibull", PIGS, fixed={"lam": free["lam"]}).params == pytest.approx(free)


def test_truncation():
    entry = np.linspace(0, 0.9, 60) * TIMES
    failed = np.arange(60) % 4 > 0
    fit = ef.fit("weibull", ef.Sample.right_censored(TIMES, failed=failed).truncated(left=entry))
    params, height = scipy_maximum(
        lambda law: np.sum(np.where(failed, law.logpdf(TIMES), law.logsf(TIMES)) - law.logsf(entry))
    )
    assert (*fit.params.values(), fit.loglik) == pytest.approx((*params, height), rel=1e-6)

    seen = TIMES[(TIMES > 10) & (TIMES < 70)]
    fit = ef.fit("weibull", ef.Sample(seen).truncated(10, 70))
    params, height = scipy_maximum(lambda law: np.sum(law.logpdf(seen) - np.log(law.cdf(70) - law.cdf(10))))
    assert (*fit.params.values(), fit.loglik) == pytest.approx((*params, height), rel=1e-6)
    assert pickle.loads(pickle.dumps(fit.sample)) == fit.sample != ef.Sample(seen)


def test_spacings_with_ties_and_removals():
    times, removed = np.array([9.0, 15, 15, 28, 33, 50, 71]), np.array([2, 0, 1, 0, 3, 0, 2])
    fit = ef.fit("weibull", ef.Sample.progressive(times, removed), method="mps")
    params, _ = scipy_maximum(
        lambda law: (
            np.log(np.diff(law.cdf([0, *np.unique(times), np.inf]))).sum()
            + law.logpdf(15)
            + removed @ law.logsf(times)
        )
    )
    assert list(fit.params.values()) == pytest.approx(params, rel=1e-6)
    law = fit.distribution
    assert fit.loglik == pytest.approx(law.logpdf(times).sum() + removed @ law.logsf(times))
    assert fit.estimate().method == "mps"


def test_a_divergent_renyi_integral_is_a_problem():
    estimate = ef.fit("inverse_weibull", PIGS).estimate("renyi(0.3)")
    assert math.isnan(estimate.value)
    assert "diverges" in estimate.problem


def test_a_fit_pickles():
    fit = ef.fit("weibull", TIMES)
    assert pickle.loads(pickle.dumps(fit)).estimate("mean") == fit.estimate("mean")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ef.fit("weibul", TIMES), "Did you mean 'weibull'"),
        (lambda: ef.fit("weibull", TIMES, fixed={"shap": 1}), "Did you mean 'shape'"),
        (lambda: ef.fit("weibull", TIMES, fixed={"shape": -1}), "shape must be positive"),
        (lambda: ef.fit("weibull", TIMES, method="moments"), "Unknown method"),
        (lambda: ef.fit("weibull", [1, -2, 3]), r"-2 \(row 2 of the sample\) is outside \(0, inf\)"),
        (lambda: ef.fit("kumaraswamy", [0.5, 1.5]), r"outside \(0, 1\)"),
        (lambda: ef.fit("weibull", ef.Sample.type1([], 5, 10)), "no failures"),
        (lambda: ef.fit("weibull", [4, 4, 4]), "no finite maximum"),
        (lambda: ef.fit("weibull", TIMES).estimate("shanon"), "Did you mean 'shannon'"),
        (lambda: ef.fit("weibull", TIMES).estimate("renyi(-1)"), "order must be positive"),
        (lambda: ef.fit("weibull", TIMES).estimate("renyi"), r"Write renyi\(order\)"),
        (lambda: ef.fit("weibull", TIMES).estimate(level=95), "level must be between 0 and 1"),
        (lambda: ef.Sample([5, 8]).truncated(left=6), "after the time in that row"),
        (lambda: ef.Sample([5, 8]).truncated(right=[9, 7]), "before that unit could have failed"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ef.EntrofitError, match=message):
        call()


def test_greek_letters_name_parameters_everywhere():
    beta, lam, times, minus = "\u03b2", "\u03bb", "\u00d7", "\u2212"
    fit = ef.fit("inverse_weibull", PIGS, fixed={beta: 2})
    assert fit.estimate(f"{beta}{times}{lam}").value == pytest.approx(2 * fit.params["lam"])
    greek, plain = fit.posterior({lam: f"exp({minus}{lam})"}), fit.posterior({"lam": "gamma(1, 1)"})
    assert greek.estimate(lam).value == pytest.approx(plain.estimate("lam").value)


def test_a_sample_exports_to_a_frame_that_reads_back():
    sample = ef.Sample.intervals([2, 3, 4], [2, 5, np.inf], [1, 2, 3]).truncated(left=[0, 1, 1])
    assert ef.read_sample(sample.to_frame()) == sample
    assert "<td" in sample._repr_html_()
