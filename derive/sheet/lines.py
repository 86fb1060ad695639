"""Breaks an equation over lines, between its terms."""

import re
from collections.abc import Callable, Iterator, Sequence

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_SCRIPT = 0.75
_LETTER = 0.58
# Widths in ems, of whatever is not about as wide as a letter.
_WIDTHS = {
    **dict.fromkeys((r"\mathrm", r"\operatorname", r"\!"), 0.0),
    **dict.fromkeys((r"\left", r"\right", r"\,"), 0.17),
    **dict.fromkeys("+-=", 1.25),
    **{r"\log": 1.6, r"\exp": 1.8, r"\sum": 0.6, r"\int": 1.2, r"\sqrt": 1.0},
}


def fill(terms: Sequence[tuple[str, str]], room: float, width: Callable[[str], float]) -> list[str]:
    """Lines of signed terms. Each has at least one term, however wide."""
    (sign, first), *rest = terms or [("+", "0")]
    lines = [first if sign == "+" else f"-{first}"]
    used = width(lines[0])
    for sign, text in rest:
        needed = width(f" {sign} {text}")
        if used + needed <= room:
            lines[-1], used = f"{lines[-1]} {sign} {text}", used + needed
        else:
            lines.append(f"{sign} {text}")
            used = needed
    return lines


def latex_width(source: str) -> float:
    """An estimate in ems, on the wide side."""
    return _group(iter(_TOKEN.findall(source)))


def _group(tokens: Iterator[str]) -> float:
    total = 0.0
    while (token := next(tokens, "}")) != "}":
        total += _item(token, tokens)
    return total


def _item(token: str, tokens: Iterator[str]) -> float:
    if token == "{":
        return _group(tokens)
    if token == r"\frac":
        return 0.3 + max(_item(next(tokens), tokens), _item(next(tokens), tokens))
    if token in "^_":
        return _SCRIPT * _item(next(tokens), tokens)
    return _WIDTHS.get(token, _LETTER)
