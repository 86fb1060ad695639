import math

import numpy as np
import pytest
from scipy import integrate, stats

import entrofit as ef

COVID = ef.read_sample("examples/covid_iran.csv")


def test_ahmadi_et_al():
    found = ef.fit("generalized_half_normal", COVID).goodness_of_fit(0)
    assert found.kolmogorov_smirnov.statistic == pytest.approx(0.1355, abs=5e-5)
    assert (found.ljung_box.statistic, found.ljung_box.p_value) == pytest.approx((1.4709, 0.2252), abs=5e-5)


def test_statistics_and_p_values_match_scipy():
    found = ef.fit("normal", COVID).goodness_of_fit(20_000)
    fitted = {"loc": COVID.lower.mean(), "scale": COVID.lower.std(ddof=1)}
    for name, test in (
        ("ks", found.kolmogorov_smirnov),
        ("ad", found.anderson_darling),
        ("cvm", found.cramer_von_mises),
    ):
        known = {**fitted, "scale": COVID.lower.std()}
        plain = stats.goodness_of_fit(
            stats.norm, COVID.lower, known_params=known, statistic=name, n_mc_samples=9
        )
        assert test.statistic == pytest.approx(plain.statistic)
        refitted = stats.goodness_of_fit(stats.norm, COVID.lower, statistic=name, random_state=0)
        assert test.p_value == pytest.approx(refitted.pvalue, rel=0.3)


def test_censored_statistics_are_integrals_against_kaplan_meier():
    times, failed = np.array([2.0, 3, 3, 5, 8, 9, 12]), np.array([1, 1, 0, 1, 0, 1, 0], bool)
    fit = ef.fit("weibull", ef.Sample.right_censored(times, failed=failed))
    curve = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).cdf.evaluate
    law, found = fit.distribution, fit.goodness_of_fit(0)

    def distance(weight):
        integrand = lambda u: (curve(law.ppf(u)) - u) ** 2 * weight(u)  # noqa: E731
        return 7 * integrate.quad(integrand, 0, law.cdf(12), points=law.cdf(times[:-1]))[0]

    assert found.cramer_von_mises.statistic == pytest.approx(distance(lambda u: 1))
    assert found.anderson_darling.statistic == pytest.approx(distance(lambda u: 1 / (u * (1 - u))))
    assert math.isnan(found.ljung_box.statistic)


def test_p_values_are_uniform_under_the_model_with_censoring():
    rng, p_values = np.random.default_rng(0), []
    for seed in range(150):
        lives, limits = rng.weibull(1.5, 40), rng.uniform(0, 3, 40)
        fit = ef.fit("weibull", ef.Sample.right_censored(np.minimum(lives, limits), failed=lives <= limits))
        p_values.append(fit.goodness_of_fit(99, seed).anderson_darling.p_value)
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_interval_data_is_a_stated_problem():
    assert (
        "right-censored"
        in ef.fit("weibull", ef.Sample.intervals([1, 2, 4], [2, 4, 9])).goodness_of_fit().problem
    )


def test_compare_ranks_by_aic_and_keeps_failures():
    rows = ef.compare(
        ef.read_sample("examples/guinea_pigs.csv"), ["kumaraswamy", "exponential", "inverse_weibull"]
    ).rows
    assert [row["model"] for row in rows] == ["inverse_weibull", "exponential", "kumaraswamy"]
    assert (rows[0]["entropy"], rows[0]["delta_aic"]) == pytest.approx((5.630717, 0))
    assert "outside (0, 1)" in rows[2]["problem"]
