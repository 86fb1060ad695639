"""The log-likelihoods, with their derivatives to third order."""

from collections.abc import Callable, Iterator

import sympy as sp

from .calculus import Variables
from .document import Equation, Prose, Section, prose
from .notation import Total, Varying
from .sums import complete_sum, progressive_sum
from .writer import Writer

_ORDERS = (
    ("Score", "The maximum-likelihood estimates set these to zero."),
    ("Hessian", "The observed information is minus the matrix of these."),
    ("Third-order terms", "The order of the subscripts does not matter."),
)


def likelihood_sections(writer: Writer) -> Iterator[Section]:
    calculus, x = writer.calculus, writer.forms.x
    n, m, removals = writer.label("n"), writer.label("m"), Varying.of(writer.letters.take("R"))
    log_pdf, log_survival = map(calculus.shorten, (writer.forms.log_pdf, writer.forms.log_survival))

    def complete(by: Variables) -> tuple[sp.Expr, ...]:
        return complete_sum(calculus, calculus.derivative(log_pdf, by), n)

    def progressive(by: Variables) -> tuple[sp.Expr, ...]:
        failed, removed = (calculus.derivative(log, by) for log in (log_pdf, log_survival))
        return progressive_sum(calculus, failed, removed, n, m, removals)

    opening = "A subscript {} marks a value at the observation {}. For {} lifetimes the log-likelihood is"
    yield from _sections(
        writer, "Complete sample", Prose(opening, (sp.Symbol(writer.index), x, n), True), complete
    )
    opening = (
        "Of {} units, {} fail. At the failure time {}, {} survivors are removed, so that {}. "
        "Without its combinatorial constant, the log-likelihood is"
    )
    inserts = (n, m, x, removals, sp.Eq(n, m + Total(removals, m), evaluate=False))
    yield from _sections(writer, "Progressive Type-II sample", Prose(opening, inserts, True), progressive)


def _sections(
    writer: Writer, title: str, opening: Prose, terms: Callable[[Variables], tuple[sp.Expr, ...]]
) -> Iterator[Section]:
    yield Section(title, (opening, *writer.display([Equation(writer.loglik, terms(()))], indexed=True)))
    for order, (heading, remark) in enumerate(_ORDERS, start=1):
        equations = [Equation(writer.loglik.sub(*by), terms(by)) for by in writer.calculus.variables(order)]
        yield Section(heading, (prose(remark), *writer.display(equations, indexed=True)), level=2)
