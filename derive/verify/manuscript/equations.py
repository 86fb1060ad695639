"""The equations of a display, each with its label and the ranges that follow it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ...specs.latex.relations import Clause, clauses
from ...specs.latex.tokens import Token, argument, source_of
from .displays import Display, Row
from .prose import Surroundings
from .rows import MAX_SIGNS, is_statement, may_run_on, signs_of, statements

_UNSEEN = (r"\nonumber", r"\notag", "&")
_TOO_LONG = Clause((), ())


@dataclass(frozen=True)
class Equation:
    label: str
    line: int
    file: str
    latex: str
    clause: Clause
    ranges: tuple[Clause, ...]
    around: Surroundings
    may_run_on: bool
    """Whether the next row, which we took for another equation, may be more of this one."""
    rows: Sequence[Row]

    def label_of(self, position: int) -> str:
        """For an inner member of a chain, the label of its own row if that has one."""
        end = max((token.line for token in self.clause.members[position]), default=0)
        own = next((row.label for row in self.rows if row.label and row.tokens[-1].line >= end), self.label)
        return f"{self.label}, step {position}" if own == self.label else own

    @property
    def place(self) -> str:
        return self.label if self.label.startswith("line ") else f"{self.label}, {_at(self.line, self.file)}"


def _at(line: int, file: str) -> str:
    return f"line {line} of {file}" if file else f"line {line}"


def equations(display: Display) -> Iterator[Equation]:
    for rows, following in pairwise([*statements(display.rows), []]):
        if not (signs := signs_of(rows)):
            continue
        first, *rest = (clauses(signs) or [Clause(((),), ())]) if len(signs) <= MAX_SIGNS else [_TOO_LONG]
        ranges = tuple(clause for clause in rest if not is_statement(clause))
        line, file, latex = signs[0].line, signs[0].file, _as_written(rows)
        label = max(reversed(rows), key=lambda row: (row.is_named, bool(row.label))).label or _at(line, file)
        runs_on = may_run_on(signs, following)
        for clause in (first, *filter(is_statement, rest)):
            yield Equation(label, line, file, latex, clause, ranges, display.around, runs_on, rows)


def _as_written(rows: Sequence[Row]) -> str:
    """Without the marks of alignment and numbering."""
    tokens, kept, position = [token for row in rows for token in row.tokens], list[Token](), 0
    while position < len(tokens):
        token, position = tokens[position], position + 1
        if token.text == r"\label":
            position = argument(tokens, position)[1]
        elif token.text not in _UNSEEN:
            kept.append(token)
    return source_of(kept)
