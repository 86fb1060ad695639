"""What is said of a formula that fails: where, by how much, whose slip it is, and what is right."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from ...runtime.errors import SpecError
from ..specs.formula import MAX_LENGTH
from .claims import FINITE, Formula
from .diagnosis import explain
from .job import Estimates
from .language.nodes import FAILURES, SAMPLED, SIZE, Bound, Mean, Series, free, parts, unguarded
from .language.scope import Readings
from .language.spelling import spell
from .numbers import value_at
from .numerics.arithmetic import AGREED, Value, mp
from .numerics.comparison import Comparison, Pair, Sample, compare
from .numerics.evaluation import evaluate
from .pairs import Posed
from .proof import is_small
from .results import Result

_SHORT_NODES, _MAX_SHOWN_NODES = 80, 900
_DIFFERENCES = {
    "": "The two formulas differ at this point.",
    "constant": "The two differ by more than a constant. The values are their changes from a second point.",
    "factor": "The two are not proportional. The values are their ratios to those at a second point.",
    "negative": "The printed formula has the wrong sign, which no constant of proportion can mend.",
    "unreal": "The printed formula has no real value at this point, where the quantity has one.",
    "divergent": "The printed formula is infinite or diverges at this point, where the quantity is finite.",
    "finite": "The quantity has no real, finite value at this point, which the claim covers.",
}


def refutations(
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
    is_noise = mp.isfinite(sample.truth) and abs(sample.printed) < AGREED * abs(sample.truth) and pair.costly
    return replace(
        result,
        verdict="refuted",
        reason=_DIFFERENCES[pair.up_to if sample.outcome == "differ" else sample.outcome] + _remark(posed),
        point=_coordinates(pair, sample.index),
        truth_value=_shown(sample.truth, digits),
        printed_value=_shown(mp.zero if is_noise else sample.printed, digits),
        right=_right(posed) if sample.outcome != "finite" else None,
    )


def _remark(posed: Posed) -> str:
    limits = (series.args[3] for series in parts(posed.pair.printed, Series))
    whole = {SIZE, FAILURES, *(symbol for symbol, domain in posed.pair.space.domains if domain.integer)}
    names = sorted({s.name for limit in limits for s in free(limit) - whole if not isinstance(s, Bound)})
    return f" A sum ends at {names[0]}, and its range was not given as whole numbers." if names else ""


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


def _shown(value: Value, digits: int) -> str:
    return "divergent" if mp.isnan(value) else str(mp.nstr(value, digits)).lstrip("+")


def _digits(first: Value, second: Value) -> int:
    """Enough to show the difference."""
    if not mp.isfinite(first - second) or first == second:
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
    if both.has(*SAMPLED):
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
    if isinstance(printed, str) or isinstance(truth, str) or printed == truth == 0:
        return None
    # A score is zero at the fit, up to rounding that differs between processors.
    noise = 1e-9 * max(abs(printed), abs(truth))
    return printed if abs(printed) > noise else 0.0, truth if abs(truth) > noise else 0.0


def misprinted(result: Result, posed: Posed, term: sp.Expr) -> Result:
    """A term in the times can only be wrong. A plain number might be a constant that the author chose."""
    words = f"`{spell(term, posed.scope.family.progressive)}` in the log-likelihood holds no parameter"
    if not parts(term, SAMPLED):
        return replace(
            result, reason=f"It is right up to a constant, but {words} and is not the true constant."
        )
    pair = replace(posed.pair, up_to="")
    truth, printed = (
        _shown(evaluate(side, pair.space.point(0)).real, 6) for side in (pair.truth, pair.printed)
    )
    reason = f"The term {words} and is misprinted. It could be left out, so no estimate is affected."
    result = replace(result, point=_coordinates(pair, 0), truth_value=truth, printed_value=printed)
    return replace(result, verdict="refuted", reason=reason, right=_right(posed))


def infinite(result: Result, pair: Pair, index: int) -> Result:
    """For a quantity that was only said to be finite."""
    value = _shown(pair.right.infinity(pair.space.point(index)), 6)
    result = replace(result, point=_coordinates(pair, index), truth_value=value, printed_value=FINITE)
    return replace(result, verdict="refuted", reason=_DIFFERENCES["finite"], right="inf")
