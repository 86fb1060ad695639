"""Composites against the audit's reference, which has each generator's formula in NumPy."""

import pickle

import numpy as np
import pytest
from composites import Composite
from numpy.testing import assert_allclose
from problems import constrained
from scipy import stats

import entrofit as ef
from entrofit.runtime.families.laws import Laws

pytestmark = pytest.mark.may_run_uncompiled

TIMES = 3 * stats.exponweib(2, 1.5).ppf((np.arange(40) + 0.5) / 40)
PARTS = {
    "mixture": ["weibull", "weibull"],
    "competing": ["exponential", "weibull"],
    "power": ["half_logistic"],
}
PARTS |= {"shifted": ["weibull"], "cure": ["weibull"], "lehmann": ["half_logistic"], "scaled": ["lindley"]}


@pytest.mark.parametrize("generator", ef.generators())
@np.errstate(all="ignore")
def test_each_generator_in_both_tails(generator):
    reference = Composite(generator, PARTS.get(generator, ["exponential"]))
    model = ef.model(reference.name)
    u = np.array([0.4, -0.3, 0.9, 0.2, -0.5])[: len(model.parameters)]
    law = model.at(
        **{name: constrained(v, domain) for (name, domain), v in zip(model.domains.items(), u, strict=True)}
    )
    known = reference.law(u)
    ts = known.quantile(np.array([-12.0, -3.0, -1.2] + [0.5, 2.5] * (generator != "cure")))
    x = reference.time(ts)
    assert_allclose(law.logpdf(x), known.log_pdf(ts) - reference.log_slope(ts), rtol=1e-8, atol=1e-9)
    assert_allclose([law.logcdf(x), law.logsf(x)], known.tails(ts), rtol=1e-8, atol=1e-12)


def test_a_composite_that_is_bundled_too_gives_the_same_results():
    sample = ef.Sample.type2(TIMES[:30], 40)
    composite, bundled = (
        ef.fit(name, sample) for name in ("exponentiated(weibull)", "exponentiated_weibull")
    )
    assert composite.loglik == pytest.approx(bundled.loglik, abs=1e-10)
    assert composite.stderr["a"] == pytest.approx(bundled.stderr["a"], rel=1e-6)
    for ours, theirs in zip(composite.summary()[3:], bundled.summary()[3:], strict=True):
        assert (ours.value, ours.stderr) == pytest.approx((theirs.value, theirs.stderr), rel=1e-6)


def test_generators_nest_and_a_taken_name_gets_a_number():
    model = ef.model("exponentiated(inverse(marshall_olkin(exponential)))")
    assert model.parameters == ("rate", "a", "a2")
    s = np.exp(-2 / TIMES)
    assert_allclose(model.at(rate=2, a=3, a2=0.5).cdf(TIMES), (3 * s / (1 + 2 * s)) ** 0.5, rtol=1e-12)


def test_a_users_generator_and_baseline_need_no_file_once_stored(tmp_path):
    (path := tmp_path / "squared.toml").write_text('name = "squared"\nsurvival = "1 - G^2"')
    fit = ef.fit(f"{path}(exponential)", TIMES)
    assert fit.model.spec == ef.compose(path, ef.model("exponential")).spec
    path.unlink()
    wanted = ef.fit("generalized_exponential", TIMES, fixed={"shape": 2})
    assert pickle.loads(pickle.dumps(fit)).params["rate"] == pytest.approx(wanted.params["rate"], rel=1e-8)


def test_a_redundant_parameter_is_named_and_fixing_it_cures_the_fit():
    with pytest.raises(ef.NoMaximumError, match=r"redundant parameter: shape, scale, a .* Fix a,"):
        ef.fit("power(weibull)", TIMES)
    assert ef.fit("power(weibull)", TIMES, fixed={"a": 2}).loglik == pytest.approx(
        ef.fit("weibull", TIMES).loglik
    )


@pytest.mark.parametrize(
    ("spelling", "cause"),
    [
        ("cur(weibull)", "Did you mean 'cure'"),
        ("cure(weibul)", "Did you mean 'weibull'"),
        ("cure(weibull", "not a family"),
        ("mixture(weibull)", "two or more"),
        ("mixture(weibull, normal)", "supports differ"),
        ("competing(a = weibull, weibull)", "its own label"),
        ("inverse(normal)", "never negative"),
        ("exponentiated(cure(weibull))", "Apply cure once, and last"),
    ],
)
def test_what_cannot_be_composed_is_refused_by_name(spelling, cause):
    with pytest.raises(ef.EntrofitError, match=cause):
        ef.model(spelling)


def test_a_generator_that_is_no_distribution_is_refused(tmp_path):
    (path := tmp_path / "half.toml").write_text('name = "half"\ncdf = "G/2"')
    with pytest.raises(ef.SpecError, match=r"tends to 0\.5"):
        ef.compose(path, "exponential")


def test_a_composite_has_a_sheet():
    assert "loglik[threshold] =" in ef.formulas("shifted(weibull)", losses=[])
    forms = ef.symbolic("mixture(weibull, weibull)")
    values = {"x": 2, "part1.shape": 1, "part1.scale": 1, "part2.shape": 2, "part2.scale": 4, "weight": 0.25}
    found = forms["pdf"].subs({forms["symbols"][name]: value for name, value in values.items()})
    assert float(found) == pytest.approx(0.25 * np.exp(-2) + 0.75 * stats.weibull_min(2, scale=4).pdf(2))


@pytest.mark.parametrize(
    ("model", "right", "wrong"),
    [
        ("shifted(weibull)", "threshold + scale*gamma(1 + 1/shape)", "scale*gamma(1 + 1/shape)"),
        ("cure(exponential)", "1/rate", "(1 - cured)/rate"),
        ("generalized_pareto", "scale/(1 - shape)", "scale/(1 + shape^2)"),
    ],
)
def test_claims_on_such_families_are_judged(tmp_path, model, right, wrong):
    claims = "".join(f'[[claim]]\nlabel = "{p}"\ntruth = "mean"\nprinted = "{p}"\n' for p in (right, wrong))
    (path := tmp_path / "claims.toml").write_text(f'model = "{model}"\n{claims}')
    assert [result.verdict == "refuted" for result in ef.verify(path).results] == [False, True]


def test_a_parameter_keeps_its_distance_from_the_top_of_its_interval():
    family = ef.model("cure(exponential)").core
    law = Laws(family, np.array([[0.0, 40.0]]))
    assert law.values("log_pdf", np.zeros(1)) == pytest.approx([-41.0], abs=1e-12)


def test_a_huge_power_of_a_probability_near_one_keeps_its_digits():
    law = ef.model("exponentiated(logistic)").at(mu=-50, scale=1, a=np.exp(50))
    assert law.logpdf([-1, 0.5]) == pytest.approx(stats.gumbel_r.logpdf([-1, 0.5]), abs=1e-12)


def test_a_beta_function_of_a_huge_shape_keeps_its_digits():
    law = ef.model("beta").at(a=2.5, b=1e16)
    assert law.logpdf(3e-16) == pytest.approx(stats.gamma(2.5, scale=1e-16).logpdf(3e-16), abs=1e-10)


def test_a_generator_on_a_baseline_whose_tails_are_integrated():
    law, baseline, times = ef.model("lehmann(beta)").at(a=2, b=3, a2=1.5), stats.beta(2, 3), [0.1, 0.5, 0.99]
    assert law.sf(times) == pytest.approx(baseline.sf(times) ** 1.5)
    assert law.pdf(times) == pytest.approx(1.5 * baseline.sf(times) ** 0.5 * baseline.pdf(times))
