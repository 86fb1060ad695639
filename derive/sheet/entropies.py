"""Shannon's and Renyi's entropies, with their gradients and Hessians."""

from collections.abc import Callable, Iterator

import sympy as sp

from ..symbolic.natural import gather, natural_entropies
from .document import Block, Equation, Section, ordered, prose
from .notation import Area, Label
from .sums import integral
from .writer import Writer

Terms = Callable[[sp.Expr], tuple[sp.Expr, ...]]


def entropy_sections(writer: Writer) -> Iterator[Section]:
    order = sp.Symbol(writer.letters.take("r"), positive=True)
    is_plain = writer.derivation.failures is None and not writer.spec.support.moves
    build = _closed if writer.derivation.power_integral else _integrals if is_plain else _in_words
    shannon, renyi = build(writer, order)
    yield Section("Shannon entropy", tuple(shannon))
    bounds = sp.Gt(order, 0, evaluate=False), sp.Ne(order, 1, evaluate=False)
    yield Section("Rényi entropy", (prose("The order is {}, with {}.", *bounds), *renyi))


def _closed(writer: Writer, order: sp.Symbol) -> tuple[list[Block], list[Block]]:
    entropies = natural_entropies(writer.derivation, order)
    conditions = [sp.Gt(condition, 0, evaluate=False) for condition in entropies.conditions or ()]
    where = "where " + " and ".join(["{}"] * len(conditions)) if conditions else "for every order"
    convergence = prose(f"The integral of the density's power converges {where}.", *conditions)
    shannon, renyi = (
        _derivatives(writer, entropy, _gathered, writer.entropy, *subscript)
        for entropy, subscript in ((entropies.shannon, ()), (entropies.renyi, (order,)))
    )
    return shannon, [convergence, *renyi]


def _integrals(writer: Writer, order: sp.Symbol) -> tuple[list[Block], list[Block]]:
    calculus, ends = writer.calculus, (writer.spec.support.low, writer.spec.support.high)
    log_pdf = calculus.name(calculus.shorten(writer.forms.log_pdf), "g")

    def split(area: sp.Expr) -> tuple[sp.Expr, ...]:
        return integral(calculus, area) if isinstance(area, Area) else ()

    shannon = _derivatives(writer, Area(-log_pdf * sp.exp(log_pdf), *ends), split, writer.entropy)
    power = calculus.name(Area(sp.exp(order * log_pdf), *ends), "K", varying=False)
    renyi = _derivatives(writer, sp.log(power) / (1 - order), _gathered, writer.entropy, order)
    return (
        [prose("No closed form was found. Write {} for the log of the density.", log_pdf), *shannon],
        [prose("No closed form was found. The entropy exists where {} is finite.", power), *renyi],
    )


def _in_words(writer: Writer, order: sp.Symbol) -> tuple[list[Block], list[Block]]:
    """For a support that moves, or the law of the units that fail."""
    opening = "No closed form was found. The entropy and its derivatives are integrated numerically."
    return [prose(opening)], [prose(opening)]


def _gathered(expr: sp.Expr) -> tuple[sp.Expr, ...]:
    return ordered(gather(expr))


def _derivatives(
    writer: Writer, entropy: sp.Expr, terms: Terms, stem: Label, *order: sp.Symbol
) -> list[Block]:
    calculus, blocks = writer.calculus, list[Block]()
    for count, opening in enumerate(("The entropy is", "Its gradient is", "Its Hessian is")):
        slopes = ((by, calculus.derivative(entropy, by)) for by in calculus.variables(count))
        equations = [Equation(stem.sub(*order, *by), terms(slope)) for by, slope in slopes]
        blocks += [prose(opening), *writer.display(equations)]
    return blocks
