"""One formula pasted from a paper, as the text of a plain formula."""

import re
from collections.abc import Collection

from ....runtime.errors import SpecError
from .grammar import readings
from .groups import Items, nest
from .macros import expand
from .parser import Parser, UnknownName, as_typed
from .relations import clauses
from .signs import tidy

MAX_LENGTH = 10_000

_FRAME = re.compile(
    r"\$\$|\\[\[\]()\\]|\\(begin|end)\{(equation|align|aligned|split|gather|multline|eqnarray)\*?\}"
)
_ESCAPED = re.compile("[\a\b\f\v]|\t(?=heta|au|imes|ext|frac)|\r(?=ho|ight)")
"""What is left of a macro that stood in double quotes, where its backslash made a control character."""


def is_latex(text: str) -> bool:
    """Neither a backslash nor a brace has a place in a plain formula. A tab does."""
    return not set(text).isdisjoint("\\{\a\b\f\v")


def right_side(text: str) -> Items:
    """A formula may be pasted with its left side, its delimiters and the range that follows it."""
    if len(text) > MAX_LENGTH:
        raise SpecError(f"the LaTeX has {len(text)} characters, and the limit is {MAX_LENGTH}.")
    if _ESCAPED.search(text):
        raise SpecError(
            "a backslash was read as an escape. Put LaTeX in single quotes, or in r'...' in Python."
        )
    found = clauses(tidy([token for token in expand(text) if not _FRAME.fullmatch(token.text)]))
    if not found or (found[0].relations and set(found[0].relations) != {"="}):
        raise SpecError("expected a formula, or an equation with the formula on its right.")
    if len(found) > 1 and (not found[-1].relations or any(clause.is_equation for clause in found[1:])):
        raise SpecError("only a range, such as x > 0, may follow the formula. Write any abbreviation out.")
    return nest(token.text for token in found[0].members[-1])


def plain_formula(text: str, names: Collection[str]) -> str:
    r"""The formula as it would be typed without LaTeX. `names` are the declared ones.

    >>> plain_formula(r"F(x) = 1 - e^{-k(1 + x)^2}, \quad x > 0", ["k", "x"])
    '1 - exp(-k*(1 + x)^2)'
    """
    items, known = right_side(text), {name: name for name in names}
    try:
        found = list(dict.fromkeys(readings(lambda choose: Parser(choose, known).parse(items).text)))
    except UnknownName as error:
        raise SpecError(
            f"{as_typed(error.name)} is not declared. The names are {', '.join(names)}."
        ) from None
    if len(found) > 1:
        raise SpecError(f"the LaTeX can be read as {found[0]} or as {found[1]}. Add brackets.")
    return found[0]
