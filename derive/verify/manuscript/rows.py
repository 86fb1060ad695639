"""Tells a row that starts an equation from one that carries on the row above."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile

from ...specs.latex.groups import CLOSERS
from ...specs.latex.relations import EQUALITIES, INEQUALITIES, OPERATORS, Clause, clauses, outermost
from ...specs.latex.signs import GAP, SPACE, tidy, words
from ...specs.latex.tokens import Token, argument, word
from .displays import Row

MAX_SIGNS = 5000

_CASES = (r"\begin{cases}", r"\begin{dcases}", r"\begin{array}")
_ENDS = (",", ".", ";")
_JOINING = ("+", "*", "/")
_OF_A_TERM = words(r"+ - * / \sum \prod \frac \ln \log \exp e")
_OF_A_QUANTITY = words(r"\partial E L ell l")


def statements(rows: Sequence[Row]) -> list[list[Row]]:
    found: list[list[Row]] = []
    before: list[Token] = []
    for row in rows:
        signs = _unindented(_unindented(tidy(row.tokens))[::-1])[::-1]
        if found and len(before) <= MAX_SIGNS and _continues(before, signs):
            found[-1].append(_apart(before, signs, row))
            before += signs
        else:
            found.append([row])
            before = signs
    return found


def signs_of(rows: Sequence[Row]) -> list[Token]:
    return [sign for row in rows for sign in _unindented(tidy(_one_case(row.tokens)))]


def may_run_on(signs: Sequence[Token], following: Sequence[Row]) -> bool:
    """Whether the next statement starts with what may be one more term, and not with a name or a quantity."""
    first = clauses(tidy(following[0].tokens))[:1] if following else []
    if not first or word(signs[-1:]) in _ENDS:
        return False
    left = first[0].members[0]
    is_term = _OF_A_TERM.intersection(text for _, text in outermost(left))
    return bool(is_term) and _OF_A_QUANTITY.isdisjoint(token.text for token in left)


def is_statement(clause: Clause) -> bool:
    """Whether it is an equation of its own, which r = 1, 2, ... is not."""
    left, *rest = clause.members
    counts = len(left) == 1 and len(rest) == 1 and word(rest[0]).isdigit()
    return clause.is_equation and not counts and word(left[:1]) not in _JOINING


def _unindented(signs: list[Token]) -> list[Token]:
    return list(dropwhile(lambda sign: sign.text in (GAP, SPACE), signs))


def _is_unfinished(signs: Sequence[Token]) -> bool:
    if not signs or signs[-1].text in (*OPERATORS, *EQUALITIES):
        return True
    is_open = sum((sign.text in CLOSERS) - (sign.text in CLOSERS.values()) for sign in signs) > 0
    return is_open or not any(text in (*EQUALITIES, *INEQUALITIES) for _, text in outermost(signs))


def _continues(before: Sequence[Token], signs: Sequence[Token]) -> bool:
    """A row starts an equation only if it has a left side of its own."""
    first = next(iter(clauses(signs)), None)
    if first is None or _is_unfinished(before) or not first.members[0]:
        return True
    if signs[0].text != "-":
        return not is_statement(first)
    # "- a = 0" ends a score, whereas "-E[...] = a" is an equation of its own.
    return not first.is_equation or (word(first.members[-1]) == "0" and before[-1].text not in _ENDS)


def _apart(before: Sequence[Token], signs: Sequence[Token], row: Row) -> Row:
    """A range on a row of its own must not run into the formula above it."""
    first = next(iter(clauses(signs)), None)
    if first is None or _is_unfinished(before) or not first.members[0] or signs[0].text in OPERATORS:
        return row
    is_range = not set(first.relations).isdisjoint(INEQUALITIES)
    return replace(row, tokens=[replace(signs[0], text=","), *row.tokens]) if is_range else row


def _one_case(tokens: Sequence[Token]) -> Sequence[Token]:
    """Of cases that are 0 or 1 off the support, the one that is neither, followed by its range."""
    texts = [token.text for token in tokens]
    start = next((k for k, text in enumerate(texts) if text in _CASES), None)
    if start is None or (closer := texts[start].replace("begin", "end")) not in texts[start:]:
        return tokens
    end, is_array = texts.index(closer, start), "array" in closer
    if is_array and texts[start - 2 : start] != [r"\left", r"\{"]:
        return tokens
    cases: list[list[Token]] = [[]]
    for token in tokens[argument(tokens, start + 1)[1] if is_array else start + 1 : end]:
        if token.text == r"\\":
            cases.append([])
        else:
            cases[-1].append(replace(token, text=",") if token.text == "&" else token)
    kept = [
        case
        for case in cases
        if (found := clauses(tidy(case))) and word(found[0].members[0]) not in ("0", "1")
    ]
    return [*tokens[: start - 2 * is_array], *kept[0], *tokens[end + 1 :]] if len(kept) == 1 else tokens
