"""A number that is written into a formula acts far from x = 1, and the derivation must look there."""

import math

import numpy as np
import pytest
from own_families import spec
from scipy import integrate, optimize, special, stats

import entrofit as ef
from entrofit.derive.compiler import loss_source, model_source
from entrofit.derive.expressions import probes
from entrofit.derive.symbolic import symmetry
from entrofit.families import from_text
from entrofit.parsing import cache, written

pytestmark = pytest.mark.may_run_uncompiled

WEAR_OUT = "(x/a)^b + (x/1000)^12"


def own(**fields):
    return from_text(spec("own", "a b", **fields))


def worn(size=200):
    rng = np.random.default_rng(1)
    return np.minimum(4000 * rng.weibull(0.7, size), 1000 * rng.weibull(12, size))


def test_an_age_in_a_formula_is_fitted_as_written():
    x = worn()

    def loss(u):
        a, b = np.exp(u)
        return (
            (x / a) ** b + (x / 1000) ** 12 - np.log((b * (x / a) ** b + 12 * (x / 1000) ** 12) / x)
        ).sum()

    wanted = optimize.minimize(loss, [8, 0], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-10})
    fit = ef.fit(own(cumulative_hazard=WEAR_OUT), x)
    assert fit.loglik == pytest.approx(-wanted.fun, abs=1e-8)
    assert list(fit.params.values()) == pytest.approx(np.exp(wanted.x), rel=1e-6)


@pytest.mark.parametrize(
    ("formula", "scales", "hazard_scales", "conjugate"),
    [
        ("a*x^b + Phi((x - 12)/0.5)", False, False, False),
        ("(x/a)^b + exp(-(0.001/x)^9)", False, False, False),
        ("(x/a)^b * (1 + (a/1000)^12)", False, False, False),
        ("a*x^b + (x/1000)^12", False, False, False),
        ("a*x^b + (a*x/1000)^12", False, False, False),
        ("a*(x/1000)^b", True, True, True),
    ],
)
def test_only_true_identities_are_used(formula, scales, hazard_scales, conjugate):
    names = {}
    exec(model_source(spec("own", "a b", cumulative_hazard=formula)), names)
    assert (names["SCALES"], names["HAZARD_SCALES"], "a" in names["GAMMA_FORMS"]) == (
        scales,
        hazard_scales,
        conjugate,
    )


def test_a_factor_that_changes_sign_far_out():
    law = own(cumulative_hazard="a*x + b*(1 + (x/1000 - 1)^3)").at(a=1e-3, b=2)
    x = np.array([10, 999, 1001, 3000])
    assert law.hazard(x) == pytest.approx(1e-3 + 6e-3 * (x / 1000 - 1) ** 2, rel=1e-10)


def test_a_target_and_a_prior_whose_terms_change_sign_far_out():
    fit = ef.fit("exponential", [1e-3, 2e-4, 3e-4])
    assert fit.estimate("log((rate - 500)^2)", None).value == pytest.approx(2 * math.log(1500))
    assert fit.estimate("erf((500 - rate)/1000)", None).value == pytest.approx(math.erf(-1.5))
    rates = np.linspace(0, 3e4, 300_001)
    weights = rates**3 * np.exp(-0.0015 * rates) / (1e4 + (rates - 1000) ** 2)
    found = fit.posterior("1/(10000 + (rate - 1000)^2)").estimate("rate")
    assert found.value == pytest.approx(np.average(rates, weights=weights), rel=1e-5)


def test_a_loss_that_follows_a_shift_only_near_one():
    assert 'EQUIVARIANCE = "shift"' in loss_source('name = "own"\nloss = "exp(-H/1000) * (d - H)^2"')
    assert "EQUIVARIANCE = None" in loss_source('name = "own"\nloss = "exp(-(H/1000)^12) * (d - H)^2"')


def test_a_hazard_that_is_negative_only_in_a_narrow_dip():
    model = own(hazard="a*(1 - b*exp(-(x - 1000)^2))")
    assert model.at(a=1e-3, b=0.5).logsf(2000) == pytest.approx(-2 + 5e-4 * math.sqrt(math.pi), rel=1e-10)
    with pytest.raises(ef.EntrofitError, match="b must be from 0 to 1"):
        model.at(a=1e-3, b=2)


def test_a_cured_share_that_is_nothing_near_one():
    model = ef.define_model("own", {"a": "positive"}, survival="exp(-1000*a*(1 - exp(-x)))", defective=True)
    assert model.at(a=1e-3).ppf([0.5, 0.7]) == pytest.approx([-math.log(1 - math.log(2)), math.inf])


def test_a_narrow_hump_in_a_hazard_is_integrated_wherever_it_lies():
    law = from_text(spec("own", "a b m s", hazard="a + b*exp(-((x - m)/s)^2)")).at(a=1e-3, b=1, m=700, s=0.1)
    x, hump = np.array([600, 700, 800, 2000]), 0.1 * math.sqrt(math.pi)
    assert law.logsf(x) == pytest.approx(-x / 1000 - hump * special.erfc((700 - x) / 0.1) / 2, rel=1e-9)
    assert law.mean() == pytest.approx(1000 * (1 + math.exp(-0.7) * math.expm1(-hump)), rel=1e-5)


def test_a_step_in_a_hazard_leaves_its_integrals_finite():
    fit = ef.fit(own(hazard="a + b/(1 + exp(-20*(x - 5)))"), [1, 2, 3], fixed={"a": 0.1, "b": 1})

    def integrand(x):
        return (H := 0.1 * x + np.logaddexp(0, 20 * (x - 5)) / 20) * math.exp(-H)

    wanted = integrate.quad(integrand, 0, 60, points=[4, 5, 6])[0]
    assert fit.estimate("cumulative_residual_entropy", None).value == pytest.approx(wanted, rel=1e-8)


def test_a_hazard_whose_closed_integral_would_overflow():
    law = own(hazard="a + b*exp((x - 35)/0.04)/0.04").at(a=0.01, b=2)
    assert law.logsf([30, 35]) == pytest.approx([-0.3, -2.35], rel=1e-9)


def test_a_slow_wave_changes_sign():
    law = from_text(spec("own", "a", hazard="a*(2 + sin(x/24))")).at(a=0.004)
    x = np.array([10, 100, 700])
    assert law.logsf(x) == pytest.approx(-0.004 * (2 * x + 24 * (1 - np.cos(x / 24))), rel=1e-9)


def test_a_part_that_the_tails_cannot_reach_is_never_left_out_of_a_mean():
    pdf = "0.99*exp(-x/a)/a + 0.01*exp(-((x - 50000)/100)^2/2)/(100*sqrt(2*pi))"
    found = ef.fit(from_text(spec("own", "a", pdf=pdf)), [50, 150], fixed={"a": 100}).estimate("mean", None)
    assert found.problem or found.value == pytest.approx(599)


def test_a_centre_that_is_no_real_number_is_left_out():
    law = own(hazard="a + 0.01/(1 + (x/1000)^-b)^2").at(a=1e-3, b=5)
    wanted = integrate.quad(lambda x: 1e-3 + 1e-2 / (1 + (x / 1000) ** -5) ** 2, 0, 1500)[0]
    assert law.logsf(1500) == pytest.approx(-wanted, rel=1e-9)


def test_a_density_with_a_remote_part():
    pdf = "(b*exp(-(x - 1e6)^2/(2*a^2))/a + exp(-x^2/2)) / (sqrt(2*pi)*(1 + b))"
    x = np.array([0, 5e5, 1e6 + 2])
    wanted = (stats.norm.cdf(x) + 3 * stats.norm.cdf(x, 1e6, 2)) / 4
    assert own(pdf=pdf, support="[-inf, inf]").at(a=2, b=3).cdf(x) == pytest.approx(wanted, rel=1e-8)


def test_the_cure_for_a_support_that_is_empty_near_one():
    fields = {"support": [1000, "b"], "cdf": "((x - 1000)/(b - 1000))^a"}
    with pytest.raises(ef.SpecError, match=r"such as \[1000, inf\]"):
        ef.define_model("own", {"a": "positive", "b": "positive"}, **fields)
    model = ef.define_model("own", {"a": "positive", "b": (1000, math.inf)}, **fields)
    assert ef.fit(model, [1100, 1200, 1400]).params == pytest.approx({"a": 1 / math.log(2), "b": 1400})


@pytest.fixture
def misderived(monkeypatch, tmp_path):
    """A family that was derived with no landmarks, and so with a change of units that it does not have."""
    for module in (probes, symmetry):
        monkeypatch.setattr(module, "at_landmarks", lambda *_: [])
    monkeypatch.setenv("ENTROFIT_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "derive_source", lambda _, text: model_source(text))
    return from_text(spec("misderived", "a b", cumulative_hazard=WEAR_OUT))


def test_kernels_that_disagree_with_the_spec_at_a_fit_are_refused(misderived):
    x, data = worn(), {"time": worn(), "lot": ["A", "B"] * 100}
    for call in (
        lambda: ef.fit(misderived, x),
        lambda: ef.fit(misderived, x, method="mps"),
        lambda: ef.fit(misderived, data, covariates="a ~ lot"),
        lambda: ef.posterior(misderived, x, "flat"),
        lambda: ef.fit_many(misderived, [x / 1000, x]),
    ):
        with pytest.raises(ef.SpecError, match="disagree with its spec at the fit"):
            call()
    assert ef.fit(misderived, x / 1000).params["b"] == pytest.approx(ef.fit("weibull", x).params["shape"])


def test_the_cure_for_such_kernels():
    model = from_text(spec("own", "a b c", cumulative_hazard="(x/a)^b + (x/c)^12"))
    wanted = ef.fit(own(cumulative_hazard=WEAR_OUT), worn()).loglik
    assert ef.fit(model, worn(), fixed={"c": 1000}).loglik == pytest.approx(wanted)


@pytest.mark.parametrize(
    "name",
    [*ef.models(), "cure(weibull)", "shifted(weibull)", "inverse(lindley)", "mixture(weibull, weibull)"],
)
def test_the_formula_as_written_is_the_familys_density(name):
    model = ef.model(name)
    u = np.random.default_rng(0).uniform(0.2, 1, len(model.parameters))
    values = {"real": u, "unit": special.expit(u), (0, 1): special.expit(u)}
    law = model.at(**{p: values.get(d, np.exp(u))[i] for i, (p, d) in enumerate(model.domains.items())})
    x = float(law.ppf(0.2))
    known = {"density": law.logpdf(x), "survival": law.logsf(x), "hazard": math.log(law.hazard(x))}
    logs = dict(written._logs(model.core, x, u))
    assert logs and logs == pytest.approx({form: known[form] for form in logs}, rel=1e-9)


@pytest.mark.may_run_uncompiled
def test_a_formula_that_loses_its_digits_beside_one_is_no_judge():
    """At the first time the baseline's cdf is about 1e-249, so its log survival is 0 in 60 digits."""
    times = stats.invweibull(2, scale=2.7).ppf((np.arange(30) + 0.5) / 30)
    fit = ef.fit("gamma(inverse_rayleigh)", times)
    assert fit.loglik >= stats.invweibull(2, scale=np.mean(times**-2) ** -0.5).logpdf(times).sum()
