"""One formula in LaTeX: how it is read, where it is ambiguous, and its place in a spec."""

import math
import random

import pytest
import sympy as sp
from verdicts import claimed

import entrofit as ef
from entrofit.derive.specs.formula import parse
from entrofit.derive.specs.latex.reading import plain_formula

NAMES = ("x", "k", "lam", "theta_1")
VALUES = dict(zip(NAMES, (0.7, 1.3, 2.1, 0.4), strict=True))


def value(latex):
    symbols = {name: sp.Symbol(name, positive=True) for name in NAMES}
    formula = parse(plain_formula(latex, NAMES), symbols, "test")
    return float(formula.xreplace({symbols[name]: sp.Float(number, 30) for name, number in VALUES.items()}))


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"k(1+x)", "k*(1 + x)"),
        (r"\log(x) k", "log(x)*k"),
        (r"\ln^2 x", "ln(x)^2"),
        (r"\ln x^k \ln\lambda", "ln(x^k)*ln(lam)"),
        (r"\frac1k\theta_{1}", "1/k*theta_1"),
        (r"{{\left( 1+x \right)}^{k}}\mathrm{e}^{-x}", "(1 + x)^k*exp(-x)"),
        (r"\Bigl[{x \over k}\Bigr]^2", "(x/k)^2"),
        (r"\sqrt[3]{x}\,\Gamma(k)^2", "x^(1/3)*Gamma(k)^2"),
        (r"exp\{-kx\}, \quad x > 0.", "exp(-k*x)"),
        (r"k \; x \ \ x > 0", "k*x"),
        (r"k \quad (1 + x), x > 0", "k*(1 + x)"),
        (r"|k - 1| \times -x", "abs(k - 1)*(-x)"),
        (r"{}_2F_1(1, k; 2; -x)", "hyp2f1(1, k, 2, -x)"),
        ("\\frac{\u03bb \u2212 1}{x}", "(lam - 1)/x"),
    ],
)
def test_a_formula_is_read_as_it_is_typeset(latex, plain):
    assert plain_formula(latex, NAMES) == plain


@pytest.mark.parametrize(
    ("latex", "cause"),
    [
        (r"{x/2k}", r"x/\(2\*k\) or as x/2\*k"),
        (r"\ln kx", "can be read as"),
        (r"\ln(x)^2", "can be read as"),
        (r"{1+x}^k", "can be read as"),
        (r"x^12 \,", "can be read as"),
        (r"\mu x", r"\\mu is not declared"),
        (r"\left(x", "brackets do not match"),
        (r"\write18{ls}", "not understood"),
        (r"\input{other}", "no place"),
        (r"\def\a{\a}\a", "limit of 20"),
        ("\frac{x}{k}", "single quotes"),
        ("e^{-\theta_1 x}", "single quotes"),
        (r"\frac{x}{u}, u = 1 + x", "abbreviation"),
    ],
)
def test_what_cannot_be_read_names_its_cause(latex, cause):
    with pytest.raises(ef.EntrofitError, match=cause):
        plain_formula(latex, NAMES)


def grown(rng, depth):
    """A random positive formula in some author's habits, and its value by Python's own arithmetic."""
    if not depth:
        name = rng.choice(NAMES)
        return {"lam": r"\lambda ", "theta_1": r"{\theta_{1}}"}.get(name, name), VALUES[name]
    (a, first), (b, second) = grown(rng, depth - 1), grown(rng, rng.randrange(depth))
    left, right = rng.choice(
        [("(", ")"), (r"\left[", r"\right]"), (r"\bigl\{", r"\bigr\}"), (r"{\left(", r"\right)}")]
    )
    times, small = rng.choice(["", r"\,", r" \cdot ", r"\times ", r"\;"]), second / (1 + second)
    share = rf"\frac{{{b}}}{{1+{b}}}"
    return rng.choice(
        [
            (f"{a}+{b}", first + second),
            (f"{left}{a}{right}{times}{left}{b}{right}", first * second),
            (f"k{times}{left}{a}{right}", VALUES["k"] * first),
            (rf"\dfrac{{{a}}}{{{b}}}", first / second),
            (rf"{{{a} \over {b}}}", first / second),
            (f"{left}{a}{right}/{left}{b}{right}", first / second),
            (f"{left}{a}{right}^{{-{share}}}", first**-small),
            (rf"\ln^2{left}1+{a}{right}", math.log1p(first) ** 2),
            (rf"{a}+1-\mathrm{{e}}^{{-{share}}}", first + 1 - math.exp(-small)),
            (rf"\sqrt{{{a}}}{times}\exp{left}{share}{right}", math.sqrt(first) * math.exp(small)),
        ]
    )


def test_random_formulas_keep_their_value():
    rng = random.Random(14)
    for _ in range(150):
        latex, expected = grown(rng, 3)
        assert value(latex) == pytest.approx(expected, rel=1e-11), latex


def test_a_spec_may_be_pasted_from_its_paper(tmp_path):
    spec = tmp_path / "pasted.toml"
    formula = r"F(x) = 1 - \exp\left\{-\lambda x^{k}\right\}, \quad x > 0"
    spec.write_text(f"name = 'pasted'\ncdf = '{formula}'\n[parameters]\nk = 'positive'\nlam = 'positive'")
    assert ef.model(str(spec)).at(k=2, lam=3).cdf(0.5) == pytest.approx(1 - math.exp(-0.75))


@pytest.mark.parametrize(
    ("truth", "latex", "verdict"),
    [
        ("pdf", r"f(t) = \theta e^{-z}", "proved"),
        ("loglik", r"n\log\theta - \sum_{i=1}^n z_i", "proved"),
        ("mean", r"\theta", "refuted"),
        ("median", r"\ln 2/\theta", "undecided"),
    ],
)
def test_a_claim_may_be_pasted(truth, latex, verdict):
    head = 'symbols = { theta = "rate", t = "x" }\ndefinitions = { z = "theta*t" }'
    assert claimed("exponential", f"truth = '{truth}', latex = '{latex}'", head).verdict == verdict
