"""The verdict on a formula. It comes in stages, so that a time limit leaves the best one so far."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from .claims import FINITE, Formula
from .conditions import condition
from .job import Estimates
from .language.scope import Readings
from .numerics.arithmetic import DIGITS
from .numerics.comparison import Comparison, Pair, compare, stages
from .numerics.points import BLOCK, COUNT
from .omissions import misprinted_term
from .pairs import Posed
from .proof import proves
from .refutations import infinite, misprinted, refutations
from .results import Result
from .rounding import rounding

_UP_TO = {"": "", "constant": ", up to a constant", "factor": ", up to a factor"}


def check_formula(
    claim: Formula, result: Result, estimates: Estimates, readings: Readings
) -> Iterator[Result]:
    """A claim that may have been misread is never refuted."""
    check = _check_finite if claim.printed == FINITE else _check_readings if claim.others else _check
    stream = check(claim, result, estimates, readings)
    for found in stream:
        yield found.withdrawn(claim.doubt) if claim.doubt and found.wrong else found


def _check_finite(claim: Formula, result: Result, _: Estimates, readings: Readings) -> Iterator[Result]:
    """A theorem that an integral converges, such as one that a posterior is proper."""
    pair = Posed(replace(claim, printed="0"), readings.correct).pair
    points = {index: point for index in range(COUNT) if (point := pair.space.tried(index))}
    divergent = next((index for index, point in points.items() if pair.right.looks_infinite(point)), None)
    if divergent is not None:
        yield infinite(result, pair, divergent)
    elif (first := list(points.values())[:BLOCK]) and all(pair.right.state(p) == "finite" for p in first):
        yield replace(
            result,
            verdict="confirmed",
            reason=f"It is finite at {len(first)} points, and diverges at no other.",
        )
    else:
        yield replace(result, reason="It could not be computed at every point.")


def _check_readings(
    claim: Formula, result: Result, estimates: Estimates, readings: Readings
) -> Iterator[Result]:
    """A formula that can be read in several ways has a verdict only if all of them agree."""
    texts = (claim.printed, *claim.others)
    yield (result := replace(result, readings=texts))
    streams = [_check(replace(claim, printed=text), result, estimates, readings, False) for text in texts]
    found = [list(stream)[-1] for stream in streams]
    if all(each.holds for each in found):
        yield found[0]
    elif all(each.wrong for each in found):
        for each in _check(claim, result, estimates, readings):
            yield replace(each, reason=f"{each.reason} Its other readings fail too.")
    else:
        words = ("holds" if each.holds else "fails" if each.wrong else "is undecided" for each in found)
        told = "; ".join(f"`{text}` {word}" for text, word in zip(texts, words, strict=True))
        yield replace(result, reason=f"It can be read in {len(texts)} ways, so add brackets: {told}.")


def _check(
    claim: Formula, result: Result, estimates: Estimates, readings: Readings, explains: bool = True
) -> Iterator[Result]:
    posed = Posed(claim, readings.correct)
    pair, comparison = posed.pair, Comparison()
    is_same = pair.right == pair.claimed and not pair.costly and not pair.right.conditions
    for comparison in () if is_same else stages(pair):
        if comparison.holds and pair.costly:
            yield replace(result, reason=f"The two agree at the first {comparison.agreed} points.")
    if (
        comparison.holds
        and claim.up_to == "omissions"
        and pair.up_to
        and (term := misprinted_term(pair)) is not None
    ):
        yield misprinted(result, posed, term)
    elif not (sample := comparison.counterexample):
        yield from _unrefuted(result, posed, comparison)
    elif rounded := rounding(posed, sample):
        found = next(_unrefuted(result, rounded[1], compare(rounded[1].pair)))
        yield replace(found, reason="The two agree, but for a rounded constant.", rounding=rounded[0])
    else:
        yield from islice(refutations(result, posed, sample, estimates, readings), None if explains else 1)


def _unrefuted(result: Result, posed: Posed, comparison: Comparison) -> Iterator[Result]:
    pair = posed.pair
    if not comparison.agreed and (comparison.void or comparison.beyond):
        yield replace(
            result, reason="The quantity is real and finite at none of the points that could be evaluated."
        )
        return
    where = condition(posed, comparison)
    if comparison.holds:
        yield replace(result, verdict="confirmed", reason=_agreement(pair, comparison), condition=where)
    else:
        yield replace(
            result, reason="Too few points could be evaluated. Check that the ranges suit the formulas."
        )
    if not pair.claimed.is_infinity and proves(pair):
        reason = f"The two are symbolically equal{_UP_TO[pair.up_to]}."
        yield replace(result, verdict="proved", reason=reason, condition=where)


def _agreement(pair: Pair, comparison: Comparison) -> str:
    if pair.claimed.is_infinity:
        return f"The quantity is infinite at all {comparison.agreed} points."
    skipped = f" The printed one could not be computed at {comparison.unevaluated} others."
    words = f"The two agree to {DIGITS} digits at {comparison.agreed} points{_UP_TO[pair.up_to]}."
    return words + skipped * bool(comparison.unevaluated)
