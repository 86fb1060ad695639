"""The equations that a sheet shows, against numerical derivatives of the defining formula."""

import re
from functools import cache

import mpmath as mp
import pytest
import sympy as sp

from entrofit.derive.bundled import bundled_specs
from entrofit.derive.sheet import notation
from entrofit.derive.sheet.compose import compose
from entrofit.derive.sheet.document import Display
from entrofit.derive.sheet.notation import Label
from entrofit.derive.sheet.text import TextPrinter
from entrofit.sheets import choose_losses

TIMES, REMOVED = (0.4, 0.8), (2, 1)
VALUES = (1.3, 0.9, 1.6)
STEP = mp.mpf(2) ** -30


def user(formula, names):
    return f'name = "u"\n{formula}\n[parameters]\n' + "".join(f'{name} = "positive"\n' for name in names)


FAMILIES = {
    "inverse_weibull": lambda x, beta, lam: 1 - mp.exp(-lam * x**-beta),
    "generalized_inverse_exponential": lambda x, beta, lam: (1 - mp.exp(-lam / x)) ** beta,
    "generalized_half_normal": lambda x, alpha, theta: mp.erfc((x / theta) ** alpha / mp.sqrt(2)),
    "birnbaum_saunders": lambda x, a, b: mp.ncdf((mp.sqrt(b / x) - mp.sqrt(x / b)) / a),
    "lindley": lambda x, theta: (1 + theta * x / (1 + theta)) * mp.exp(-theta * x),
    "gamma": lambda x, shape, scale: 1 - mp.gammainc(shape, 0, x / scale, regularized=True),
    user('hazard = "log(2 + a*x)"', "a"): lambda x, a: mp.exp(
        x - ((2 + a * x) * mp.log(2 + a * x) - 2 * mp.log(2)) / a
    ),
    user('survival = "(1 - (1 - exp(-(2*x)^c))^a)^b"', "abc"): lambda x, a, b, c: (
        (1 - (1 - mp.exp(-((2 * x) ** c))) ** a) ** b
    ),
}
FUNCTIONS = {
    sp.Add: lambda *terms: mp.fsum(terms),
    sp.Mul: lambda *factors: mp.fprod(factors),
    sp.Pow: mp.power,
    notation.Phi: mp.ncdf,
    notation.NormalPdf: mp.npdf,
    notation.UpperGamma: cache(
        lambda k, a, z: mp.quad(lambda t: t ** (a - 1) * mp.exp(-t) * mp.log(t) ** k, [z, mp.inf])
    ),
}


class Reader:
    """Evaluates the equations of the sections under a heading, as a reader with a calculator would."""

    def __init__(self, family, heading, n=None):
        sheet = _sheet(family)
        self.meanings, self.equations, inside = {}, [], False
        for section in sheet.sections:
            inside = section.title == heading if section.level == 1 else inside
            found = [e for block in section.blocks if isinstance(block, Display) for e in block.equations]
            self.meanings |= {equation.left: equation.right for equation in found}
            self.equations += found if inside else []
        self.names = sheet.parameters
        self.point = dict(zip(self.names, map(mp.mpf, VALUES), strict=False))
        self.known = {**self.point, "|n": n, "|m": len(TIMES), "r": mp.mpf(1.5)}
        self.value = cache(self._value)

    def _value(self, expr, x=None, removed=None):
        if expr.is_Symbol:
            known = {**self.known, "x": x, "|R": removed}
            return known[expr.name] if expr.name in known else self.value(self.meanings[expr], x)
        if expr.is_Atom:
            return mp.mpf(float(expr))
        if isinstance(expr, notation.Total):
            return sum(self.value(expr.args[0], mp.mpf(t), r) for t, r in zip(TIMES, REMOVED, strict=True))
        if isinstance(expr, notation.Area):
            return mp.quad(lambda t: self.value(expr.args[0], t), [self.value(e, x) for e in expr.args[1:]])
        function = FUNCTIONS.get(expr.func) or getattr(mp, expr.func.__name__)
        return function(*(self.value(arg, x, removed) for arg in expr.args))

    def check(self, stem, truth):
        truth = cache(truth)
        equations = [equation for equation in self.equations if equation.left.stem == stem]
        for equation in equations:
            orders = [equation.left.subscripts.count(name) for name in self.names]
            with mp.workdps(60):
                wanted = mp.diff(truth, list(self.point.values()), orders, h=STEP, addprec=0)
            assert float(self.value(equation.right)) == pytest.approx(float(wanted), 1e-7, 1e-8), (
                equation.left
            )
        return len(equations)


@cache
def _sheet(family):
    return compose(bundled_specs("models").get(family, family), [])


@pytest.mark.parametrize("family", FAMILIES, ids=lambda text: text.split("\n")[:2][-1])
@pytest.mark.parametrize("heading", ["Complete sample", "Progressive Type-II sample"])
def test_likelihood_to_third_order(family, heading):
    removed = (0, 0) if heading == "Complete sample" else REMOVED
    survival = FAMILIES[family]

    def loglik(*point):
        # Nested differences ask for far more digits than these need.
        with mp.workdps(70):
            ends = [(survival(x - STEP, *point), survival(x + STEP, *point)) for x in TIMES]
            return sum(
                mp.log((a - b) / (2 * STEP)) + r * mp.log(a) for (a, b), r in zip(ends, removed, strict=True)
            )

    reader = Reader(family, heading, len(TIMES) + sum(removed))
    assert reader.check("ell", loglik) == mp.binomial(len(reader.names) + 3, 3)


DENSITIES = {
    "inverse_weibull": lambda x, beta, lam: beta * lam * x ** (-beta - 1) * mp.exp(-lam * x**-beta),
    "lindley": lambda x, theta: theta**2 * (1 + x) * mp.exp(-theta * x) / (1 + theta),
}


@pytest.mark.parametrize("family", DENSITIES)
@pytest.mark.parametrize("heading", ["Shannon entropy", "Rényi entropy"])
def test_entropy_to_second_order(family, heading):
    def entropy(*point):
        def total(of):
            # The trapezium rule in log x converges geometrically, and is smooth in the parameters.
            with mp.workdps(40):
                places = (mp.exp(mp.mpf(k) / 6) for k in range(-140, 140))
                return sum(of(DENSITIES[family](x, *point)) * x for x in places) / 6

        if heading == "Shannon entropy":
            return total(lambda f: -f * mp.log(f))
        return -2 * mp.log(total(lambda f: f**1.5))

    reader = Reader(family, heading)
    assert reader.check("H", entropy) == mp.binomial(len(reader.names) + 2, 2)


@pytest.mark.parametrize("family", ["generalized_half_normal", "generalized_inverse_exponential"])
def test_printed_terms_read_back_as_the_same_terms(family):
    sheet = _sheet(family)
    printer = TextPrinter(sheet)
    displays = [block for section in sheet.sections for block in section.blocks if isinstance(block, Display)]
    terms = {term for display in displays for equation in display.equations for term in equation.terms}
    names = {**vars(mp), "sum": mp.atan, "EulerGamma": mp.euler}
    for term in (term for term in terms if not term.has(notation.Area)):
        symbols = sorted(term.free_symbols, key=str)
        values = {symbol: 0.3 + 0.07 * i for i, symbol in enumerate(symbols)}
        text = "".join(printer.signed(term))
        for symbol in sorted(symbols, key=lambda symbol: -len(printer.doprint(symbol))):
            text = re.sub(rf"(?<!\w){re.escape(printer.doprint(symbol))}(?!\w)", str(values[symbol]), text)
        wanted = term.replace(notation.Total, lambda summand, _: sp.atan(summand)).xreplace(values)
        assert complex(eval(text, names)) == pytest.approx(complex(wanted)), text


def test_u_derivatives_follow_the_chain_rule():
    sheet = compose(bundled_specs("models")["inverse_weibull"], choose_losses(["all"]))
    beta, lam = sp.symbols("beta lam", positive=True)
    h, by_name = beta**2 * sp.log(lam) + lam, {"beta": beta, "lam": lam}
    point = {beta: 1.3, lam: 1.7, **{sp.Symbol(constant, real=True): 0.6 for constant in "ckq"}}

    def slope(expr, label):
        return expr.diff(*map(by_name.get, label.subscripts)) if label.subscripts else expr

    def spelled(expr):
        return expr.xreplace({s: slope(h, s) for s in expr.atoms(Label) if s.stem == "H"})

    displays = [b.equations for section in sheet.sections for b in section.blocks if isinstance(b, Display)]
    functions = [equations for equations in displays if equations[0].left == Label.of("U")]
    assert len(functions) >= len(bundled_specs("losses"))
    for u, _, _, *equations in functions:
        point |= {symbol: 2.1 for symbol in u.right.atoms(Label) if symbol.stem == "d"}
        for equation in equations:
            gap = spelled(equation.right) - slope(spelled(u.right), equation.left)
            assert abs(gap.xreplace(point)) < 1e-10
