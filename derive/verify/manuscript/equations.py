"""Joins the rows of a display into equations, each with the ranges that follow it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile, pairwise

from ...specs.latex.groups import CLOSERS
from ...specs.latex.relations import EQUALITIES, INEQUALITIES, OPERATORS, Clause, clauses, outermost
from ...specs.latex.signs import GAP, SPACE, tidy
from ...specs.latex.tokens import Token, argument, source_of, word
from .displays import Display, Row
from .prose import Surroundings

MAX_SIGNS = 5000

_CASES = (r"\begin{cases}", r"\begin{dcases}", r"\begin{array}")
_ENDS = (",", ".", ";")
_UNSEEN = (r"\nonumber", r"\notag", "&")


@dataclass(frozen=True)
class Equation:
    label: str
    line: int
    file: str
    latex: str
    clause: Clause
    ranges: tuple[Clause, ...]
    around: Surroundings
    may_run_on: bool = False
    """Whether the next row, which we took for another equation, may be more of this one."""

    row_labels: tuple[tuple[int, str], ...] = ()
    """The last line of each row that has a label or a number, and that label."""

    def label_of(self, position: int) -> str:
        """For an inner member of a chain, the label of its own row if that has one."""
        end = max((token.line for token in self.clause.members[position]), default=0)
        own = next((label for line, label in self.row_labels if line >= end), self.label)
        return f"{self.label}, step {position}" if own == self.label else own

    @property
    def place(self) -> str:
        where = f"line {self.line}" + f" of {self.file}" * bool(self.file)
        return self.label if self.label.startswith("line ") else f"{self.label}, {where}"


def equations(display: Display) -> Iterator[Equation]:
    statements = _statements(display.rows)
    for rows, following in pairwise([*statements, []]):
        tokens = [token for row in rows for token in row.tokens]
        signs = [sign for row in rows for sign in _unindented(tidy(_one_case(row.tokens)))]
        found = clauses(signs) if len(signs) <= MAX_SIGNS else []
        stated = [clause for k, clause in enumerate(found) if not k or _is_statement(clause)]
        ranges = tuple(clause for clause in found[1:] if not _is_statement(clause))
        first = signs[0] if signs else tokens[0]
        label = max(reversed(rows), key=lambda row: (row.is_named, bool(row.label))).label
        labels = tuple((row.tokens[-1].line, row.label) for row in rows if row.label)
        label = label or f"line {first.line}" + f" of {first.file}" * bool(first.file)
        for clause in stated or [Clause((), ())] * bool(signs):
            runs_on = bool(following) and signs[-1].text not in _ENDS and not _has_left_side(following[0])
            latex = _as_written(tokens)
            yield Equation(
                label, first.line, first.file, latex, clause, ranges, display.around, runs_on, labels
            )


def _has_left_side(row: Row) -> bool:
    """Whether it starts with a name, a function or a derivative, and not with a term of a longer formula."""
    left = clauses(tidy(row.tokens))[0].members[0]
    signs = {text for _, text in outermost(left)}
    is_named = {token.text for token in left} & {r"\partial", "E", "L", "ell", "l"}
    return bool(is_named) or not signs & {
        *OPERATORS,
        r"\sum",
        r"\prod",
        r"\frac",
        r"\ln",
        r"\log",
        r"\exp",
        "e",
    }


def _unindented(signs: list[Token]) -> list[Token]:
    return list(dropwhile(lambda sign: sign.text in (GAP, SPACE), signs))


def _is_statement(clause: Clause) -> bool:
    """r = 1, 2, ... is a range."""
    counts = len(clause.members[0]) == 1 and word(clause.members[-1]).isdigit() and len(clause.members) == 2
    return clause.is_equation and not counts and word(clause.members[0][:1]) not in ("+", "*", "/")


def _as_written(tokens: Sequence[Token]) -> str:
    kept, position = [], 0
    while position < len(tokens):
        if tokens[position].text == r"\label":
            position = argument(tokens, position + 1)[1]
        else:
            kept += [tokens[position]] * (tokens[position].text not in _UNSEEN)
            position += 1
    return source_of(kept)


def _statements(rows: Sequence[Row]) -> list[list[Row]]:
    statements: list[list[Row]] = []
    before: list[Token] = []
    for row in rows:
        signs = _unindented(_unindented(tidy(row.tokens))[::-1])[::-1]
        if statements and _continues(before, signs):
            statements[-1].append(_apart(before, signs, row))
            before += signs
        else:
            statements.append([row])
            before = signs
    return statements


def _continues(before: Sequence[Token], signs: Sequence[Token]) -> bool:
    """A row starts an equation only if it has a left side of its own."""
    if not before or not signs or before[-1].text in (*OPERATORS, *EQUALITIES):
        return True
    if sum((s.text in CLOSERS) - (s.text in CLOSERS.values()) for s in before) > 0:
        return True
    if not any(text in (*EQUALITIES, *INEQUALITIES) for _, text in outermost(before)):
        return True
    first = clauses(signs)[:1]
    if not first or not first[0].is_equation or not first[0].members[0] or signs[0].text in ("+", "*", "/"):
        return True
    # "- a = 0" ends a score, whereas "-E[...] = a" is an equation of its own.
    return (
        (signs[0].text == "-" or not _is_statement(first[0]))
        and word(first[0].members[-1]).isdigit()
        and _runs_on(before, signs)
    )


def _runs_on(before: Sequence[Token], signs: Sequence[Token]) -> bool:
    return signs[0].text != "-" or before[-1].text not in _ENDS


def _apart(before: Sequence[Token], signs: Sequence[Token], row: Row) -> Row:
    """A range on a row of its own must not run into the formula above it."""
    first = clauses(signs)[:1]
    is_range = bool(first and first[0].members[0] and set(first[0].relations) & set(INEQUALITIES))
    if (
        is_range
        and before
        and signs[0].text not in OPERATORS
        and before[-1].text not in (*OPERATORS, *EQUALITIES)
    ):
        return replace(row, tokens=[replace(signs[0], text=","), *row.tokens])
    return row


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
