"""The audit's reference is the specs' own formulas, and a slice of the audit finds nothing."""

import numpy as np
import own_specs
import pytest
import relations
from composites import FURTHER_LAWS
from judging import RIGHT, WRONG, WRONGLY, judge
from judging_regressions import judge as judge_regression
from laws import LAWS
from oracle import Oracle
from problems import FURTHER, draw, references
from reference import Reference
from regressions import REGRESSIONS
from regressions import references as with_covariates

import entrofit as ef

pytestmark = pytest.mark.may_run_uncompiled


def check(findings, least_right):
    """A slice would pass if every problem were unsettled, so some must be right."""
    findings = list(findings)
    assert [words for _, outcome, words in findings if outcome in (WRONG, WRONGLY)] == []
    assert sum(outcome == RIGHT for _, outcome, _ in findings) >= least_right


def test_every_family_is_audited():
    assert {*LAWS, *FURTHER_LAWS} == set(ef.models())


@pytest.mark.parametrize("name", LAWS)
@np.errstate(all="ignore")
def test_the_reference_is_the_specs_formula(name):
    model, hazards = ef.model(name), np.array([-20.0, -1.0, 0.5, 3.0])
    oracle, reference = Oracle(model.spec), Reference(name, model.support)
    u = (0.4, -0.3, 0.9)[: len(model.parameters)]
    law = reference.law(u)
    ts = law.quantile(hazards)
    found = [law.log_pdf(ts) - reference.log_slope(ts), *law.tails(ts)]
    wanted = [[float(oracle.row(kind, u, t)) for t in ts] for kind in ("exact", "left", "right")]
    np.testing.assert_allclose(found, wanted, rtol=1e-9, atol=1e-12)
    np.testing.assert_allclose(wanted[2], -np.exp(hazards), rtol=1e-8)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma", "lomax"])
def test_a_slice_of_the_audit(name):
    """A few families, so that little has to be compiled."""
    seeds = range(sorted(LAWS).index(name), 16 * len(LAWS), len(LAWS))
    check(map(judge, seeds), 10)


@pytest.mark.parametrize("name", ["shifted(weibull)", "cure(weibull)", "generalized_pareto"])
def test_a_slice_of_the_further_audit(name):
    names = [reference.name for reference in references(True)]
    seeds = range(FURTHER + (names.index(name) - FURTHER) % len(names), FURTHER + 8 * len(names), len(names))
    check(map(judge, seeds), 2)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "shifted(weibull)"])
def test_a_slice_of_the_regressions(name):
    names = [reference.name for reference in with_covariates()]
    seeds = range(
        REGRESSIONS + (names.index(name) - REGRESSIONS) % len(names), REGRESSIONS + 3 * len(names), len(names)
    )
    check(map(judge_regression, seeds), 2)


def test_a_slice_of_the_own_specs():
    check(map(own_specs.judge, [own_specs.OWN_SPECS + seed for seed in (2, 3, 4, 7)]), 4)


def test_a_slice_of_the_relations():
    laws = [law for law in relations.LAWS if law[0] in ("weibull", "mixture(lognormal, lognormal)")]
    findings = [relations.judge(seed, laws, (260, 20_100)) for seed in range(24)]
    assert {question for question, _, _ in findings} == set(relations.QUESTIONS)
    check(findings, 24)


@pytest.mark.filterwarnings("ignore::entrofit.ConvergenceWarning")
def test_chains_on_an_endless_ridge_say_that_they_have_not_converged():
    """A Gumbel law under delayed entry, whose location has a prior 1e8 times as wide as the data."""
    assert "have not converged" in judge(6_001_091)[2]


@np.errstate(all="ignore")
def test_an_overflow_at_the_end_of_a_level_ridge_is_no_bound():
    """The reference's upper end is 0.99928, and the scale overflows on the ridge to a = 0."""
    problem = draw(FURTHER + 10_000_066)
    assert 0.99928 < ef.fit(problem.model, problem.sample).estimate(problem.spelling, "profile").upper < 1
