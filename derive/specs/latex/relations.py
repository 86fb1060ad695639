"""Cuts a line of mathematics into clauses, such as an equation and the range that follows it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from .groups import CLOSERS
from .signs import GAP, SPACE, words
from .tokens import Token

EQUALITIES = ("=", r"\propto", r"\approx")
INEQUALITIES = ("<", ">", "<=", ">=", r"\ne", r"\in")
OPERATORS = ("+", "-", "*", "/")

_LINKS = words(r", ; \implies \forall for For all if where and with when whenever provided that")
_STOPS = (".", ",", ";", GAP, SPACE)
_RELATIONS = (*EQUALITIES, *INEQUALITIES)
_SIGHT = 16
"""How many signs around a space are looked at."""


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
    signs = list(outermost(tokens))
    marks = [(position, text) for position, text in signs if text in (*_RELATIONS, *_LINKS, GAP, SPACE)]
    cuts = [
        p for k, (p, text) in enumerate(marks) if text in _LINKS or _is_break(tokens, marks[k : k + _SIGHT])
    ]
    pieces = (_trimmed(tokens[a + 1 : b]) for a, b in zip([-1, *cuts], [*cuts, len(tokens)], strict=True))
    return [_clause(piece) for piece in pieces if piece]


def _is_break(tokens: Sequence[Token], marks: list[tuple[int, str]]) -> bool:
    """Whether the first mark is a space that ends a clause. One before a further factor does not."""
    position, space = marks[0]
    if space not in (GAP, SPACE):
        return False
    before = [t.text for t in tokens[max(0, position - _SIGHT) : position] if t.text not in (GAP, SPACE)]
    after = [t.text for t in tokens[position : position + _SIGHT] if t.text not in (GAP, SPACE)]
    if not before or not after or {before[-1], after[0]} & {*OPERATORS, *_RELATIONS}:
        return False
    if after[0] == "(" and set(takewhile(")".__ne__, after)) & {*INEQUALITIES, "="}:
        return True
    # The last space before a relation is the one that counts, unless it only pads that relation.
    ahead = [(p, text) for p, text in marks[1:] if text in _RELATIONS or not _pads(tokens, p, position)]
    ahead = [(p, text) for p, text in ahead if text != SPACE or space == SPACE]
    if not ahead or ahead[0][1] in (GAP, SPACE):
        return False
    end, mark = next(((p, text) for p, text in ahead if text not in (",", GAP, SPACE)), ahead[0])
    if mark in INEQUALITIES:
        is_list = not {token.text for token in tokens[position:end]} & {*OPERATORS, "^", "(", r"\frac"}
        return ahead[0][1] == mark or (is_list and space == GAP)
    is_zero = [token.text for token in _trimmed(tokens[end + 1 : end + _SIGHT])] == ["0"]
    return space == GAP and ahead[0][1] in EQUALITIES and not is_zero


def _pads(tokens: Sequence[Token], position: int, first: int) -> bool:
    """Whether a space only widens the first one, or stands before a relation."""
    if tokens[position].text not in (GAP, SPACE):
        return False
    following = _trimmed(tokens[position : position + _SIGHT])[:1]
    return not _trimmed(tokens[first:position]) or not following or following[0].text in _RELATIONS


def _trimmed(tokens: Sequence[Token]) -> Sequence[Token]:
    start, end = 0, len(tokens)
    while start < end and tokens[start].text in (GAP, SPACE):
        start += 1
    while start < end and tokens[end - 1].text in _STOPS:
        end -= 1
    return tokens[start:end]


def _clause(tokens: Sequence[Token]) -> Clause:
    cuts = [position for position, text in outermost(tokens) if text in (*EQUALITIES, *INEQUALITIES)]
    members = (tokens[a + 1 : b] for a, b in zip([-1, *cuts], [*cuts, len(tokens)], strict=True))
    return Clause(tuple(tuple(_trimmed(m)) for m in members), tuple(tokens[cut].text for cut in cuts))
