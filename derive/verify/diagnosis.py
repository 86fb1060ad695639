"""Finds one small change that makes a refuted formula right."""

import ast
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice, takewhile
from operator import eq

import sympy as sp

from ...runtime.errors import SpecError
from ..symbolic.natural import gather
from .edits import Edit, Editor
from .language.nodes import expanded_terms, free
from .language.reader import ClaimReader
from .language.spelling import spell
from .numerics.arithmetic import Unknown, Value, mp
from .numerics.comparison import Sample, compare
from .numerics.evaluation import evaluate
from .pairs import Posed
from .proof import is_small
from .screening import Screen

_MAX_TRIES = 1500
_MAX_TRIES_IN_LIMITS = 25
_MAX_DIFFERENCE_NODES, _MAX_DIFFERENCE_TERMS, _MAX_MISSING_NODES = 500, 60, 30


def explain(posed: Posed, sample: Sample) -> tuple[str, str] | None:
    """The edit in words, and the formula after it."""
    if not mp.isfinite(sample.truth) or sample.outcome == "finite":
        return None
    reader = posed.scope.reader(posed.claim.printed, posed.local)
    editor = Editor(reader, [p.name for p in posed.scope.family.parameters if p in free(posed.pair.truth)])
    reader.read(editor.tree)
    # Each edit inside an integral or a series costs a new one, so those come last and are few.
    outer, inner = (
        islice(editor.edits(), _MAX_TRIES),
        islice(editor.edits(in_limits=True), _MAX_TRIES_IN_LIMITS),
    )
    edits = chain(_from_route(editor, posed), outer, _from_difference(editor, posed, sample), inner)
    edit = next(_curing(edits, posed, Screen(posed, reader, sample)), None)
    return (f"{edit.kind}: {edit.description}", reader.text(edit.tree)) if edit else None


def _curing(edits: Iterable[Edit], posed: Posed, screen: Screen) -> Iterator[Edit]:
    for edit in edits:
        try:
            if screen.passes(edit.tree) and compare(posed.against(screen.reader.read(edit.tree))).holds:
                yield edit
        except SpecError:  # the edit made nonsense, such as 1/0
            continue


def _from_route(editor: Editor, posed: Posed) -> Iterator[Edit]:
    """`via` may be the printed formula with one more term."""
    printed, via = posed.claim.printed.split(" "), posed.claim.via.split(" ")
    start = sum(1 for _ in takewhile(bool, map(eq, printed, via)))
    extra = len(via) - len(printed)
    if extra > 0 and via[:start] + via[start + extra :] == printed:
        term = " ".join(via[start : start + extra]).strip("+ ")
        yield Edit("missing term", f"add `{term}`", _grafted(editor, posed.claim.via))


def _from_difference(editor: Editor, posed: Posed, sample: Sample) -> Iterator[Edit]:
    if posed.pair.up_to or posed.pair.is_complex or sample.outcome != "differ":
        return
    if sample.printed and (ratio := _fraction(sample.truth / sample.printed, 10**12)):
        tree = ast.BinOp(_grafted(editor, str(ratio)), ast.Mult(), editor.tree)
        yield Edit("coefficient", f"multiply the whole by `{ratio}`", tree)
    for term in chain(_fitted_terms(posed, sample), _short_difference(posed)):
        negative = term.could_extract_minus_sign()
        text = spell(-term if negative else term, posed.scope.family.progressive)
        tree = ast.BinOp(editor.tree, ast.Sub() if negative else ast.Add(), _grafted(editor, text))
        yield Edit("missing term", f"{'subtract' if negative else 'add'} `{text}`", tree)


def _grafted(editor: Editor, text: str) -> ast.expr:
    """The tree of another formula, with leaves that the editor's reader knows."""
    other = ClaimReader(text, {}, {})
    tree = other.syntax()
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            node.id = ast.unparse(editor.reader.leaf(other.word(node)))
    return tree


def _fitted_terms(posed: Posed, sample: Sample) -> Iterator[sp.Expr]:
    """Simple terms that equal the difference at one point. They need no closed form for either side."""
    pair, gap = posed.pair, sample.truth - sample.printed
    symbols = sorted(free(pair.truth) | free(pair.printed), key=str)
    for shape in (sp.S.One, sp.EulerGamma, *(f for s in symbols for f in (s, 1 / s, sp.log(s)))):
        with suppress(Unknown, ZeroDivisionError):
            size = gap / evaluate(shape, pair.space.point(sample.index))
            if number := _fraction(size, 10**12 if shape == 1 else 12):
                yield number * shape


def _short_difference(posed: Posed) -> Iterator[sp.Expr]:
    difference = posed.pair.truth - posed.pair.printed
    if is_small(difference, _MAX_DIFFERENCE_NODES) and expanded_terms(difference) <= _MAX_DIFFERENCE_TERMS:
        terms = gather(sp.expand_log(difference))
        if len(terms) == 1 and is_small(terms[0], _MAX_MISSING_NODES):
            yield terms[0]


def _fraction(value: Value, denominator: int) -> sp.Expr | None:
    """The value as a simple fraction, if it is one."""
    if value.imag or not 1e-13 < abs(value) < 1e6:
        return None
    near = Fraction(mp.nstr(value.real, 45)).limit_denominator(denominator)
    return sp.Rational(near) if abs(value - mp.mpf(near.numerator) / near.denominator) < 1e-29 else None
