"""The verdict on a formula. It comes in stages, so that a time limit leaves the best one so far."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from ...runtime.errors import SpecError
from ..specs.formula import MAX_LENGTH
from .claims import Formula
from .diagnosis import explain
from .job import Estimates
from .language.nodes import FAILURES, SIZE, Mean, OverSample, free, unguarded
from .language.scope import Readings
from .language.spelling import spell
from .numbers import value_at
from .numerics.arithmetic import Value, mp
from .numerics.comparison import DIGITS, Comparison, Pair, Sample, compare, stages
from .pairs import Posed
from .proof import is_small, proves
from .results import Result

_SHORT_NODES, _MAX_SHOWN_NODES = 80, 900
_UP_TO = {"": "", "constant": ", up to a constant", "factor": ", up to a factor"}
_DIFFERENCES = {
    "": "The two formulas differ at this point.",
    "constant": "The two differ by more than a constant. The values are their changes from a second point.",
    "factor": "The two are not proportional. The values are their ratios to those at a second point.",
    **dict.fromkeys(("unreal", "branch"), "The printed formula has no real value at the points tried."),
    "divergent": "The printed integral or series diverges at the points tried.",
}


def check_formula(
    claim: Formula, result: Result, estimates: Estimates, readings: Readings
) -> Iterator[Result]:
    posed = Posed(claim, readings.correct)
    comparison = Comparison()
    for comparison in stages(posed.pair) if posed.pair.truth != posed.pair.printed else ():
        if comparison.holds and posed.pair.costly:
            yield _unrefuted(result, posed.pair, comparison)
    if sample := comparison.counterexample:
        yield from _refutations(result, posed, sample, estimates, readings)
        return
    yield _unrefuted(result, posed.pair, comparison)
    if proves(posed.pair):
        yield replace(
            result, verdict="proved", reason=f"The two are symbolically equal{_UP_TO[posed.pair.up_to]}."
        )


def _unrefuted(result: Result, pair: Pair, comparison: Comparison) -> Result:
    agreement = f"The two agree to {DIGITS} digits at {comparison.agreed} points{_UP_TO[pair.up_to]}."
    if comparison.undefined:
        agreement += f" The printed formula has no real, finite value at {len(comparison.undefined)} others."
    if comparison.holds or comparison.unreal:
        return replace(result, verdict="confirmed" if comparison.holds else "undecided", reason=agreement)
    return replace(
        result, reason="Too few points could be evaluated. Check that the ranges suit the formulas."
    )


def _refutations(
    result: Result, posed: Posed, sample: Sample, estimates: Estimates, readings: Readings
) -> Iterator[Result]:
    claim, result = posed.claim, _refuted(result, posed, sample)
    sources = tuple(
        label for label in readings.sources(claim.truth, claim.printed, claim.via) if label != claim.label
    )
    # Until the paper's own reading is tried, a refutation might blame the wrong line.
    own, comparison = _own_reading(posed, readings) if sources else (None, None)
    if comparison and comparison.holds:
        reason = "Wrong, but it follows from the paper's own earlier formulas."
        result = replace(result, verdict="inherited", reason=reason, inherits=sources)
    yield result
    yield (result := replace(result, effect=_effect(posed, estimates, readings)))
    if result.verdict == "inherited":
        return
    if found := explain(posed, sample):
        yield replace(result, edit=found[0], right=found[1])
    elif own and comparison and comparison.difference and (found := explain(own, comparison.difference)):
        yield replace(result, edit=f"{found[0]}, which leaves only what it inherits", inherits=sources)


def _own_reading(posed: Posed, readings: Readings) -> tuple[Posed | None, Comparison | None]:
    """The claim in terms of the paper's own formulas, if that makes it another claim."""
    claim = posed.claim
    if (
        claim.via
        and compare(posed.against(readings.correct.read(claim.via, "via", posed.local))).counterexample
    ):
        raise SpecError("via: this is not another way to write the truth.")
    own = Posed(claim, readings.paper, claim.via or None)
    return (None, None) if own.pair == posed.pair else (own, compare(own.pair))


def _refuted(result: Result, posed: Posed, sample: Sample) -> Result:
    pair, digits = posed.pair, _digits(sample.truth, sample.printed)
    return replace(
        result,
        verdict="refuted",
        reason=_DIFFERENCES[pair.up_to if sample.outcome == "differ" else sample.outcome],
        point=_coordinates(pair, sample.index),
        truth_value=mp.nstr(sample.truth, digits),
        printed_value=mp.nstr(sample.printed, digits),
        right=_right(posed),
    )


def _right(posed: Posed) -> str:
    """The truth worked out, unless that is too long to read."""
    truth = posed.pair.truth
    if not is_small(truth, _SHORT_NODES):
        truth = truth.xreplace(_abbreviations(posed))
    text = spell(truth, posed.scope.family.progressive) if is_small(truth, _MAX_SHOWN_NODES) else ""
    return text if 0 < len(text) <= MAX_LENGTH else posed.claim.via or posed.claim.truth


def _abbreviations(posed: Posed) -> dict[sp.Expr, sp.Symbol]:
    """The paper's names for the quantities that the printed formula uses."""
    file, names = posed.scope.file, posed.scope.names
    own = {*file.definitions, *(claim.defines for claim in file.claims if isinstance(claim, Formula))}
    meanings = {
        name: unguarded(names[name])[0]
        for name in posed.scope.reader(posed.claim.printed).words
        if name in own and name in names
    }
    truth, x = posed.pair.truth, posed.scope.family.x
    return {m: sp.Symbol(name) for name, m in meanings.items() if m.args and m != truth and x not in free(m)}


def _digits(first: Value, second: Value) -> int:
    """Enough to show the difference."""
    if not mp.isfinite(second):
        return 6
    return max(6, 3 + int(mp.log10(max(abs(first), abs(second)) / abs(first - second))))


def _coordinates(pair: Pair, index: int) -> dict[str, float | list[float]]:
    point, both, progressive = (
        pair.space.point(index),
        sp.Tuple(pair.truth, pair.printed),
        pair.space.progressive,
    )
    used = free(pair.truth) | free(pair.printed)
    shown: dict[str, float | list[float]] = {spell(s, progressive): v for s, v in point.values if s in used}
    if pair.up_to:
        moved = pair.space.moved(index, pair.over).values
        shown |= {f"second {s}": v for s, v in moved if s in used & pair.over - {SIZE, FAILURES}}
    if both.has(OverSample):
        shown["sample"] = [time for time, _ in point.rows]
        shown |= {"R": [removed for _, removed in point.rows]} if progressive else {}
    return shown | ({"equally likely H": list(point.draws)} if both.has(Mean) else {})


def _effect(posed: Posed, estimates: Estimates, readings: Readings) -> tuple[float, float] | None:
    example, claim = posed.scope.file.example, posed.claim
    if example is None or posed.pair.up_to or claim.constants:
        return None
    try:
        printed = value_at(claim.printed, "printed", readings.paper, example, estimates.parameters)
        truth = value_at(claim.truth, "truth", readings.correct, example, estimates.parameters)
    except SpecError:  # the example leaves a variable open, such as the x of a density
        return None
    if isinstance(printed, str) or isinstance(truth, str):
        return None
    # A score is zero at the fit, up to rounding that differs between processors.
    noise = 1e-9 * max(abs(printed), abs(truth))
    return printed if abs(printed) > noise else 0.0, truth if abs(truth) > noise else 0.0
