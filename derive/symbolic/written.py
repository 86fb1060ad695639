"""A spec's own formula, with no rewriting that rests on a probe. A fit is held against it."""

from typing import NamedTuple

import sympy as sp

from ..expressions.numeric import evaluate
from ..expressions.support import V
from ..specs.composite import CompositeSpec
from ..specs.generator import G1, G2, S1, S2, G, S
from ..specs.model import ModelSpec
from .forms import complete
from .symmetry import constrained, unconstrained


class Written(NamedTuple):
    form: str
    """"survival" if the spec gives that without an integral, and otherwise "pdf" or "hazard"."""
    expr: sp.Expr


def as_written(spec: ModelSpec) -> Written | None:
    """None for a generator that needs a survival function where its baseline's spec has none."""
    x = spec.support.x
    if not isinstance(spec, CompositeSpec):
        forms = complete({spec.defined_by: spec.forms[spec.defined_by]}, x)
        form = "survival" if "survival" in forms else spec.defined_by
        return Written(form, forms[form])
    parts = [found for part in spec.parts if (found := as_written(part))]
    if len(parts) < len(spec.parts):
        return None
    if spec.image is not None:
        (form, expr), inverse = parts[0], spec.image.inverse.xreplace({V: x})
        expr, rises = expr.xreplace({spec.parts[0].support.x: inverse}), spec.image.direction > 0
        if form == "survival":
            return Written(form, expr if rises else 1 - expr)
        return Written(form, expr * abs(inverse.diff(x))) if rises or form == "pdf" else None
    if any(part.form != "survival" for part in parts):
        return None
    survival = parts[-1].expr
    if len(parts) == 1:
        return Written(
            "survival", spec.generators[0].tails["survival"].xreplace({G: 1 - survival, S: survival})
        )
    for generator, (_, first) in reversed(list(zip(spec.generators, parts, strict=False))):
        survival = generator.forms["survival"].xreplace(
            {G1: 1 - first, S1: first, G2: 1 - survival, S2: survival}
        )
    return Written("survival", survival)


def written_steps(spec: ModelSpec) -> tuple[str, list[str]]:
    """The form, and a program for it.

    The values numbered from 0 are x and the unconstrained parameters, and each step adds one: a number, or a
    function's name and the numbers of its arguments, as in "Pow 0 3". With no formula there are no steps.
    """
    if (written := as_written(spec)) is None:
        return "", []
    numbers = {symbol: i for i, symbol in enumerate((spec.support.x, *unconstrained(len(spec.parameters))))}
    values, steps, first = constrained(spec.parameters), list[str](), len(numbers)

    def number(node: sp.Expr) -> int:
        if (node := values.get(node, node)) not in numbers:
            if node.is_Atom:
                steps.append(str(node if node.is_Rational else evaluate(node, {})))
            else:
                steps.append(" ".join([node.func.__name__, *(str(number(arg)) for arg in node.args)]))
            numbers[node] = first + len(steps) - 1
        return numbers[node]

    if number(written.expr) < first:  # the formula is x itself, or one parameter
        steps.append(f"Bracket {number(written.expr)}")
    return written.form, steps
