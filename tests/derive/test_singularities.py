"""Formulas that are 0/0 at one value of a parameter, and supports that move."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracle import jet, mp
from scipy import stats

import entrofit as ef
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.kernels.jets import jet_size

pytestmark = pytest.mark.may_run_uncompiled

GOMPERTZ = {"survival": "exp(-r/b*(exp(b*x) - 1))", "defective": True}


def log_gev(u, x):
    y = mp.log1p(u[2] * (x - u[0]) / mp.exp(u[1])) / u[2]
    return -u[1] - (1 + u[2]) * y - mp.exp(-y)


def log_prentice(u, t):
    a, w = u[2] ** -2, (t - u[0]) / mp.exp(u[1])
    return mp.log(abs(u[2])) + a * (mp.log(a) + u[2] * w - mp.exp(u[2] * w)) - mp.loggamma(a) - u[1] - t


@pytest.mark.parametrize("shape", [1e-13, -1e-7, 0.01, -0.12, 0.17, 0.4, -0.6])
@pytest.mark.parametrize(("name", "log_pdf"), [("gev", log_gev), ("prentice", log_prentice)])
def test_derivatives_to_third_order_keep_their_digits_near_the_singularity(name, log_pdf, shape):
    u = (0.2, -0.1, shape)
    for t in (-0.9, 0.3, 1.4):
        found = Laws(ef.model(name).core, np.array([u])).results("exact_3", t=t)[0]
        assert len(found) == jet_size(3, 3)
        assert_allclose(found, jet(lambda v, t=t: log_pdf(v, mp.mpf(t)), u, 3), rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "params", "limit"),
    [
        ("generalized_pareto", {"shape": 0, "scale": 2}, stats.expon(scale=2)),
        ("gev", {"mu": 1, "scale": 2, "shape": 0}, stats.gumbel_r(1, 2)),
        ("gev", {"mu": 1, "scale": 2, "shape": -0.3}, stats.genextreme(0.3, 1, 2)),
        ("generalized_pareto", {"shape": -0.7, "scale": 2}, stats.genpareto(-0.7, scale=2)),
        ("pareto", {"shape": 3, "scale": 2}, stats.pareto(3, scale=2)),
        ("prentice", {"mu": 1, "sigma": 0.5, "Q": 0}, stats.lognorm(0.5, scale=np.e)),
        ("alpha_power(exponential)", {"rate": 2, "a": 1}, stats.expon(scale=0.5)),
    ],
)
def test_laws_against_scipy_inside_and_outside_the_support(name, params, limit):
    law, x = ef.model(name).at(**params), np.array([-1, 0.5, 1.9, 2.5, 7, 9])
    for method in ("pdf", "cdf", "sf"):
        assert_allclose(getattr(law, method)(x), getattr(limit, method)(x), rtol=1e-9)
    found, wanted = (
        [*each.support(), each.mean(), each.var(), each.entropy(), each.ppf(0.9)] for each in (law, limit)
    )
    assert_allclose(found, wanted, rtol=1e-8)


def test_a_fit_crosses_the_singularity():
    times = stats.genextreme(0.2, 10, 2).ppf((np.arange(80) + 0.5) / 80)
    shape, mu, scale = stats.genextreme.fit(times, 0.2, loc=10, scale=2)
    fit = ef.fit("gev", times)
    assert list(fit.params.values()) == pytest.approx([mu, scale, -shape], abs=1e-3)
    assert fit.profile_loglik(shape=0) == pytest.approx(ef.fit("gumbel", times).loglik, abs=1e-8)


def test_a_law_that_is_defective_for_some_parameters():
    model = ef.define_model("gompertz_any", {"b": "real", "r": "positive"}, **GOMPERTZ)
    assert model.at(b=0, r=2).entropy() == pytest.approx(1 - np.log(2), abs=1e-9)
    law, x = model.at(b=-1, r=2), np.linspace(0, 60, 600_001)
    assert (law.sf(1e3), law.ppf(0.9)) == (pytest.approx(np.exp(-2)), np.inf)
    density = 2 * np.exp(-x + 2 * np.expm1(-x)) / (1 - np.exp(-2))
    assert law.mean() == pytest.approx(np.trapezoid(x * density, x), rel=1e-7)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"pdf": "exp(-abs(x - a))/2", "support": (-np.inf, np.inf)}, "kinks"),
        ({"pdf": "exp(-sqrt((x - a)^2))/2", "support": (-np.inf, np.inf)}, "kinks"),
        ({"survival": "max(0, 1 + a*x)^(-1/a)"}, "kinks"),
        ({"survival": "(1 + a*x)^(-1/a)"}, "where = "),
        ({"survival": "exp(-x)", "where": "0 < x < a"}, "one inequality"),
        ({"survival": "1/2 + exp(-a^2*x)/2"}, "defective = true"),
        ({"cdf": "betainc(a^2, 2, x)^2", "support": (0, 1)}, "betainc inside a density"),
    ],
)
def test_what_is_unsupported_is_refused_by_name(fields, cause):
    with pytest.raises(ef.SpecError, match=cause):
        ef.define_model("unsupported", {"a": "real"}, **fields)
