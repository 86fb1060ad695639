"""Cuts a line of mathematics into clauses, such as an equation and the range that follows it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .groups import CLOSERS
from .signs import GAP
from .tokens import Token

EQUALITIES = ("=", r"\propto", r"\approx")
INEQUALITIES = ("<", ">", "<=", ">=", r"\ne", r"\in")
OPERATORS = ("+", "-", "*", "/")

_LINKS = frozenset(
    [",", ";", r"\implies", r"\forall", *"for For all if where and with when whenever provided that".split()]
)
_STOPS = (".", ",", ";", GAP)


@dataclass(frozen=True)
class Clause:
    members: tuple[tuple[Token, ...], ...]
    relations: tuple[str, ...]
    """One between each two members."""

    @property
    def is_equation(self) -> bool:
        return bool(self.relations) and all(relation in EQUALITIES for relation in self.relations)


def outermost(tokens: Sequence[Token]) -> Iterator[tuple[int, str]]:
    """The position and text of each sign outside all brackets and inner environments."""
    depth = 0
    for position, token in enumerate(tokens):
        opens = token.text in CLOSERS or token.text.startswith(r"\begin{")
        closes = token.text in CLOSERS.values() or token.text.startswith(r"\end{")
        if not depth and not opens and not closes:
            yield position, token.text
        depth = max(0, depth + opens - closes)


def clauses(tokens: Sequence[Token]) -> list[Clause]:
    """The tokens must be tidy."""
    cuts = [p for p, text in outermost(tokens) if text in _LINKS or (text == GAP and _is_break(tokens, p))]
    pieces = (_trimmed(tokens[a + 1 : b]) for a, b in zip([-1, *cuts], [*cuts, len(tokens)], strict=True))
    return [_clause(piece) for piece in pieces if piece]


def _is_break(tokens: Sequence[Token], position: int) -> bool:
    """A wide space beside an operator or a relation only indents, and so does one before a further factor."""
    before, after = _trimmed(tokens[:position]), _trimmed(tokens[position:])
    joining = (*OPERATORS, *EQUALITIES, *INEQUALITIES)
    if not before or not after or before[-1].text in joining or after[0].text in joining:
        return False
    ahead = (text for _, text in outermost(after) if text in (*EQUALITIES, *INEQUALITIES, ",", ";"))
    is_aside = after[0].text == "(" and any(token.text in (*INEQUALITIES, "=") for token in after)
    return next(ahead, None) is not None or is_aside


def _trimmed(tokens: Sequence[Token]) -> Sequence[Token]:
    start, end = 0, len(tokens)
    while start < end and tokens[start].text == GAP:
        start += 1
    while start < end and tokens[end - 1].text in _STOPS:
        end -= 1
    return tokens[start:end]


def _clause(tokens: Sequence[Token]) -> Clause:
    cuts = [position for position, text in outermost(tokens) if text in (*EQUALITIES, *INEQUALITIES)]
    members = (tokens[a + 1 : b] for a, b in zip([-1, *cuts], [*cuts, len(tokens)], strict=True))
    return Clause(tuple(tuple(_trimmed(m)) for m in members), tuple(tokens[cut].text for cut in cuts))
