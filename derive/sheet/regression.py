"""The log-likelihood of a regression, with its score and its Hessian."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import sympy as sp

from ..expressions.parameter import Parameter, unstretched
from ..symbolic.grouping import distribute
from ..symbolic.natural import DUMMY, merge_powers
from .calculus import Calculus
from .document import Equation, Prose, Section, ordered, prose
from .notation import Label, Total, Varying
from .writer import Writer


class Predictor(NamedTuple):
    left: str
    """A parameter's name, "time" or "hazard"."""
    terms: Sequence[str]
    has_intercept: bool


class _Coefficient(NamedTuple):
    label: Label
    variable: Parameter
    column: sp.Expr
    meaning: str


def regression_sections(writer: Writer, predictors: Sequence[Predictor]) -> Iterator[Section]:
    own = {parameter.name: parameter for parameter in writer.spec.parameters}
    factors = {
        p.left: Parameter(writer.letters.take(*"ab"), "positive") for p in predictors if p.left not in own
    }
    variables = own | factors
    writer.calculus = Calculus(writer.forms.x, [v.symbol for v in variables.values()], writer.letters)
    n, failed, row = (
        writer.label("n"),
        Varying.of(writer.letters.take("delta")),
        Varying.of(writer.letters.take("g")),
    )
    coefficients = list(_coefficients(writer, variables, {p.left: p for p in predictors}))
    yield _model(writer, coefficients, [variables[p.left] for p in predictors], factors)
    logs = [writer.calculus.shorten(log) for log in _logs(writer, factors)]
    links = {variables[p.left] for p in predictors}

    def of_row(by: Sequence[Parameter]) -> Equation:
        first, second = (_derivative(writer.calculus, log, by, links) for log in logs)
        parts = [
            share * sp.Add(*terms)
            for share, terms in ((failed, first - second), (1 - failed, second - first))
            if terms
        ]
        return Equation(row.sub(*(v.name for v in by)), (*parts, *ordered(first & second)) or (sp.S.Zero,))

    def of_sample(by: Sequence[_Coefficient]) -> Equation:
        summand = sp.Mul(*(c.column for c in by), row.sub(*(c.variable.name for c in by)))
        return Equation(writer.loglik.sub(*(c.label.stem for c in by)), (Total(summand, n),))

    opening = "Of {} units, one that fails at {} has {}, and a survivor has 0. The log-likelihood is"
    equations = writer.display([of_sample(()), of_row(())], indexed=True)
    yield Section(
        "Log-likelihood",
        (Prose(opening, (n, writer.forms.x, sp.Eq(failed, 1, evaluate=False)), True), *equations),
    )
    for order, (heading, remark) in enumerate(_ORDERS, start=1):
        sums = map(of_sample, combinations_with_replacement(coefficients, order)) if order < 3 else ()
        rows = map(of_row, combinations_with_replacement(variables.values(), order))
        yield Section(heading, (prose(remark), *writer.display([*sums, *rows], indexed=True)), level=2)


_ORDERS = (
    (
        "Score",
        "The maximum-likelihood estimates set the sums to zero. A row's derivative is in the linear "
        "predictor of the quantity that its subscript names, or in that parameter itself if it has none.",
    ),
    ("Hessian", "The observed information is minus the matrix of the sums."),
    ("Third-order terms", "Each is the sum of one of these, times the columns of its three coefficients."),
)


def _coefficients(
    writer: Writer, variables: dict[str, Parameter], predictors: dict[str, Predictor]
) -> Iterator[_Coefficient]:
    count = 0
    for left, variable in variables.items():
        if left not in predictors:
            yield _Coefficient(Label.of(variable.name), variable, sp.S.One, "")
            continue
        has_intercept = predictors[left].has_intercept and left == variable.name
        for term in [""] * has_intercept + list(predictors[left].terms):
            column = Varying.of(writer.letters.take(f"c{count}")) if term else sp.S.One
            yield _Coefficient(writer.label(f"beta{count}"), variable, column, term)
            count += 1


def _model(
    writer: Writer, coefficients: list[_Coefficient], varying: list[Parameter], factors: dict[str, Parameter]
) -> Section:
    equations = [
        Equation(
            unstretched(v.symbol, *v.ends),
            tuple(c.label * c.column for c in coefficients if c.variable == v) or (sp.S.Zero,),
        )
        for v in varying
    ]
    roles = {
        "time": "The lifetime is stretched by the factor {}.",
        "hazard": "The hazard is multiplied by {}.",
    }
    columns = [
        Prose("{} is the value of {}.", (c.column, c.meaning), True) for c in coefficients if c.meaning
    ]
    return Section(
        "Regression",
        (
            *(prose(roles[left], factor.symbol) for left, factor in factors.items()),
            Prose("These differ from row to row, and in the row of {} they are", (writer.forms.x,), True),
            *writer.display(equations, indexed=True),
            *columns,
            prose("A term in categories has such a column, and a coefficient, for each level but its base."),
        ),
    )


def _logs(writer: Writer, factors: dict[str, Parameter]) -> tuple[sp.Expr, sp.Expr]:
    """A row's log density and log survival."""
    x, log_pdf, log_survival = writer.forms.x, writer.forms.log_pdf, writer.forms.log_survival
    if "time" in factors:
        stretch = factors["time"].symbol
        log_pdf, log_survival = (
            _stretched(log_pdf, x, stretch) - sp.log(stretch),
            _stretched(log_survival, x, stretch),
        )
    if "hazard" in factors:
        factor = factors["hazard"].symbol
        log_pdf += sp.log(factor) + sp.Add(*distribute(factor * log_survival)) - log_survival
        log_survival = sp.Add(*distribute(factor * log_survival))
    return log_pdf, log_survival


def _stretched(expr: sp.Expr, x: sp.Symbol, stretch: sp.Symbol) -> sp.Expr:
    """At x / stretch. An integral keeps its end at x, by a change of its variable."""
    integrals = {}
    for integral in expr.atoms(sp.Integral):
        ends = [end if end == x else end * stretch for end in integral.limits[0][1:]]
        integrals[integral] = sp.Integral(
            integral.function.xreplace({DUMMY: DUMMY / stretch}) / stretch, (DUMMY, *ends)
        )
    return expr.xreplace({x: x / stretch} | integrals)


def _derivative(
    calculus: Calculus, expr: sp.Expr, by: Sequence[Parameter], links: set[Parameter]
) -> set[sp.Expr]:
    """Its terms. In one of the `links` it is the derivative in that one's unconstrained value."""
    for variable in by:
        symbol = variable.symbol
        slope = (
            sp.factor(1 / unstretched(symbol, *variable.ends).diff(symbol)) if variable in links else sp.S.One
        )
        expr = sp.Add(*distribute(slope * calculus.derivative(expr, [symbol])))
    total = sp.Add(*map(merge_powers, distribute(expr)))
    return {calculus.shown(term) for term in sp.Add.make_args(total) if term != 0}
