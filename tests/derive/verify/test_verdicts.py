"""Verdicts on claims as a stranger would write them, and on planted errors."""

import random

import pytest
import sympy as sp

from entrofit.derive.bundled import bundled_specs
from entrofit.derive.verify import Result, bundled_papers, read_claims
from entrofit.derive.verify.claims import Formula
from entrofit.derive.verify.edits import Editor
from entrofit.derive.verify.formulas import check_formula
from entrofit.derive.verify.job import Estimates
from entrofit.derive.verify.language.nodes import Operator
from entrofit.derive.verify.language.scope import Readings
from entrofit.derive.verify.numerics.comparison import compare
from entrofit.derive.verify.pairs import Posed
from entrofit.derive.verify.proof import proves
from entrofit.runtime.errors import SpecError

HEAD = """
model = "weibull"
sample = "progressive"
symbols = { gamma = "shape", lambda = "scale" }
constants = { r = [0.2, 3], j = [1, 5], c = [0.2, 2] }
claim = [{}]
"""
H = "euler_gamma*(1 - 1/gamma) + log(lambda/gamma) + 1"


def readings_of(text):
    file = read_claims(text)
    return Readings.of(file, bundled_specs("models")[file.model])


@pytest.fixture(scope="module")
def check():
    readings = readings_of(HEAD)

    def last_result(truth, printed):
        claim = Formula("claim", "", truth, printed)
        return list(check_formula(claim, Result("claim", "undecided"), Estimates({}), readings))[-1]

    return last_result


@pytest.mark.parametrize(
    ("truth", "printed"),
    [
        ("shannon", "-psi(1)*(1 - 1/shape) + ln(scale) - ln(shape) + gamma(2)"),
        ("shannon", f"({H} + 10^60) - 10^60*(sin(lambda)^2 + cos(lambda)^2)"),
        ("hazard", "pdf/(1 - cdf)"),
        ("log(cdf)", "log(-cdf) - log(-pdf) + log(pdf)"),
        ("cdf", "-series((-(x/lambda)^gamma)^k/factorial(k), k, 1, inf)"),
        ("cdf", "integral(pdf, x, 0, x)"),
        ("psi(1, gamma)", "series(1/(k + gamma)^2, k, 0, inf)"),
        ("lambda*sqrt(pi)", "integral(exp(-(x/lambda)^2), x, -inf, inf)"),
        ("2^j", "series(binomial(j, k), k, 0, j)"),
        ("renyi(r)", "log(integral(pdf^r, x, -inf, inf))/(1 - r)"),
        ("mean", "lambda*gamma(1 + 1/gamma)"),
        ("loglik", "7*n + m*log(gamma) + gamma*sum(log(x/lambda)) - sum((R + 1)*(x/lambda)^gamma)"),
        ("likelihood", "n*prod(pdf*survival^R)"),
        (
            "diff(loglik, lambda, 2)",
            "gamma/lambda^2*(n - sum(R) - (gamma + 1)*sum((1 + R)*(x/lambda)^gamma))",
        ),
        ("solve(diff(loglik, lambda), lambda)", "(sum((1 + R)*x^gamma)/m)^(1/gamma)"),
        ("0", "at(diff(E(nlinex_loss(c)), d), d, rule(nlinex_loss(c)))"),
    ],
)
def test_true_formulas_in_unusual_forms_hold(check, truth, printed):
    assert check(truth, printed).verdict in ("proved", "confirmed")


@pytest.mark.parametrize(
    ("truth", "printed", "edit"),
    [
        ("shannon", f"{H} + 1e-9", "drop `1e-9`"),
        ("pdf", "pdf*(1 + 1e-9)", ""),
        ("shannon", "-integral(pdf*log(pdf), x, 0, inf) + 1e-9", ""),
        ("shannon", H.replace("euler_gamma", "0.5774"), ""),
        ("shannon", f"{H} + max(0, gamma - 20)", ""),
        ("r", "min(r, 2.99)", ""),
        ("shannon", H.replace(" + 1", ""), "add `1`"),
        ("mean", "lambda*gamma(1 + 2/gamma)", "replace `2` by `1`"),
        ("loglik", "n*log(gamma) + gamma*sum(log(x/lambda)) - sum((R + 1)*(x/lambda)^gamma)", ""),
        ("psi(1, gamma)", "series(1/(k + gamma)^2, k, 1, inf)", ""),
        ("mean", "integral(cdf, x, 0, inf)", ""),
        ("rule(nlinex_loss(c))", "(2*E(H) - log(E(exp(-c*H))))/(c + 2)", ""),
    ],
)
def test_small_and_partial_errors_are_refuted(check, truth, printed, edit):
    result = check(truth, printed)
    assert result.verdict == "refuted"
    assert result.point and result.truth_value != result.printed_value
    assert edit in (result.edit or "")
    assert check(truth, result.right).verdict in ("proved", "confirmed")


@pytest.mark.parametrize(
    ("printed", "cause"),
    [
        ("__import__('os')", "not allowed"),
        ("lamda", "Did you mean 'lambda'"),
        ("R*x", "inside sum"),
        ("diff(pdf, 2*x)", "needs a variable"),
        ("series(k, k)", "two limits"),
        ("9^9^9", "too large"),
    ],
)
def test_bad_formulas_name_their_cause(check, printed, cause):
    with pytest.raises(SpecError, match=cause):
        check("pdf", printed)


@pytest.mark.parametrize("paper", ["ren_hu_2023", "xu_gui_2019", "gong_yin_2024", "sigma_2024"])
def test_every_mutant_of_a_true_claim_is_refuted_or_equivalent(paper):
    scope, rng, kinds = readings_of(bundled_papers()[paper]).correct, random.Random(0), []
    for claim in scope.file.claims:
        if not isinstance(claim, Formula) or "lindley" in claim.truth or "cov" in claim.truth:
            continue
        posed = Posed(claim, scope)
        if posed.pair.costly or posed.pair.sample(0).outcome != "agree":
            continue
        editor = Editor(scope.reader(claim.printed))
        for kind in ("sign", "coefficient", "exponent", "symbol"):
            mutants = [edit.tree for edit in editor.edits() if edit.kind == kind]
            for tree in rng.sample(mutants, min(1, len(mutants))):
                try:
                    pair = posed.against(editor.reader.read(tree))
                except SpecError:
                    continue
                kinds.append(kind)
                assert compare(pair).counterexample or proves(pair) or is_same(pair, posed.pair), (
                    editor.reader.text(tree)
                )
    assert len(kinds) > 40 and len(set(kinds)) == 4


def is_same(mutant, original):
    """By SymPy's own simplification, which the verifier does not use."""
    change = (
        mutant.printed / original.printed if mutant.up_to == "factor" else mutant.printed - original.printed
    )
    if mutant.up_to:
        return all(sp.simplify(change.diff(v)) == 0 for v in mutant.over)
    return sp.simplify(change.xreplace({node: sp.Dummy() for node in change.atoms(Operator)})) == 0
