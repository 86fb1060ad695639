"""The section that states the family and the notation."""

from collections.abc import Iterator

import sympy as sp

from ..symbolic.natural import DUMMY, merge_powers
from .document import Block, Equation, Prose, Section, prose, stated
from .notation import Area, LowerGamma, Phi, UpperGamma, Varying
from .writer import Writer

_MAX_WHOLE_OPERATIONS = 24


def family_section(writer: Writer) -> Section:
    spec, forms = writer.spec, writer.forms
    f, cdf, survival, h = (Varying.of(writer.letters.take(letter)) for letter in "fFSh")
    hazard = f / survival if _is_long(forms.hazard) and "hazard" not in spec.forms else forms.hazard
    pairs = ((f, forms.pdf), (cdf, forms.cdf), (survival, forms.survival), (h, hazard))
    ranges = [(forms.x, spec.support.uncut.low, spec.support.uncut.high)]
    ranges += [(parameter.symbol, *parameter.ends) for parameter in spec.parameters]
    conditions = [_within(*bounds) for bounds in ranges]
    if (cut := spec.support.cut(forms.x)) is not None:
        conditions.append(sp.Gt(cut, 0, evaluate=False))
    blocks = [
        prose(
            f"For {_listed(len(conditions))}, the density, distribution function, survival and hazard are",
            *conditions,
        ),
        *writer.display(_form(writer, left, right) for left, right in pairs),
        *_notation(writer),
    ]
    if writer.derivation.failures is not None:
        blocks.append(prose("Some units may never fail. The entropies below are those of the units that do."))
    if writer.derivation.causes:
        blocks.append(
            prose("Below, no cause is known. A failure of known cause has only its own term of the density.")
        )
    if spec.source:
        blocks.append(prose("Source of the family: {}", spec.source))
    return Section("The family", tuple(blocks))


def _listed(count: int) -> str:
    return ", ".join(["{}"] * (count - 1)) + " and {}"


def _within(symbol: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Basic:
    if high == sp.oo and low != -sp.oo:
        return sp.Gt(symbol, low, evaluate=False)
    return sp.Contains(symbol, sp.Interval(low, high, True, True), evaluate=False)


def _is_long(expr: sp.Expr) -> bool:
    return bool(sp.count_ops(expr) > _MAX_WHOLE_OPERATIONS)


def _form(writer: Writer, left: sp.Expr, right: sp.Expr) -> Equation:
    if _is_long(right) or right.has(sp.Integral):
        right = writer.calculus.shown(merge_powers(writer.calculus.shorten(right)))
    return stated(left, right)


def _notation(writer: Writer) -> Iterator[Block]:
    yield prose(
        "Logarithms are natural. A parameter in a subscript marks a partial derivative. The digamma "
        "function is {}, its derivatives are {}, and Euler's constant is {}.",
        sp.polygamma(0, writer.forms.x),
        sp.polygamma(sp.Symbol("k"), writer.forms.x),
        sp.EulerGamma,
    )
    forms = sp.Tuple(writer.forms.cdf, writer.forms.survival, writer.forms.pdf)
    if forms.has(Phi):
        phi = Phi(writer.forms.x)
        yield prose("The standard normal distribution function is {}, with density {}.", phi, phi.fdiff())
    if forms.has(LowerGamma, UpperGamma):
        yield _incomplete_gammas(writer.forms.x)


def _incomplete_gammas(x: sp.Symbol) -> Prose:
    k, a = sp.symbols("k a")
    integrand = DUMMY ** (a - 1) * sp.exp(-DUMMY) * sp.log(DUMMY) ** k
    return prose(
        "The incomplete gamma functions and their derivatives in the first argument are {} and {}.",
        sp.Eq(LowerGamma(k, a, x), Area(integrand, 0, x), evaluate=False),
        sp.Eq(UpperGamma(k, a, x), Area(integrand, x, sp.oo), evaluate=False),
    )
