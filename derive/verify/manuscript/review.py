"""Withdraws the accusations that the other verdicts on a manuscript put in doubt."""

import re
from collections.abc import Collection
from dataclasses import replace

from ..results import Paper, Result
from .glossary import QUANTITIES

_LAW = ("pdf", "cdf", "survival", "hazard")
_OTHER_FAMILY = (
    "None of the manuscript's formulas for the law itself fits the model, so it may use another family or "
    "other parameters. Check --model and --symbol, or leave --model out."
)


def reviewed(paper: Paper, parameters: Collection[str]) -> Paper:
    """`parameters` are by the author's names."""
    laws = [result for result in paper.results if result.truth in _LAW and not _is_generic(result)]
    failed = [result for result in laws if result.wrong]
    is_other = len(failed) > 1 and not any(r.holds for r in laws) and not _are_slips(failed)

    is_mixed = any(_twin(result, laws) for result in failed)

    def review(result: Result) -> Result:
        doubt = _OTHER_FAMILY if is_other else _twin(result, laws) or _special_case(result, paper, parameters)
        if is_mixed and not result.edit and not _is_slope(result):
            doubt = doubt or "The manuscript has more than one law, so this may be about another."
        return result.withdrawn(doubt) if doubt else result

    return replace(paper, results=tuple(review(r) if r.wrong else r for r in paper.results))


def _is_generic(result: Result) -> bool:
    """h = f/S holds in every family."""
    return any(name in result.printed for name in _LAW)


def _is_slope(result: Result) -> bool:
    return result.truth.startswith(("diff(", "-diff("))


def _are_slips(laws: list[Result]) -> bool:
    """Whether one small change, with what follows from it, explains every failure."""
    return all(result.edit or result.verdict == "inherited" for result in laws if result.wrong)


def _twin(result: Result, laws: list[Result]) -> str | None:
    twin = next((r for r in laws if r.holds and r.truth == result.truth and r.line != result.line), None)
    if twin is None or result.edit or "series(" in result.printed:
        return None
    return f"The equation at line {twin.line} gives this quantity rightly, so this may be about another law."


def _special_case(result: Result, paper: Paper, parameters: Collection[str]) -> str | None:
    """Papers set a submodel's formulas beside the model's. A slip seldom loses a parameter altogether."""
    if result.edit or _is_slope(result) or result.verdict == "inherited":
        return None
    bodies = {head.partition("(")[0]: body for head, body in paper.definitions.items()}
    words = re.findall(r"\w+", result.printed)
    for name in words:
        words += re.findall(r"\w+", bodies.pop(name, ""))
    lost = [name for name in parameters if name in result.point and name not in words]
    if not lost or set(words) & set(QUANTITIES):
        return None
    return f"It does not use {lost[0]}, so it may be about a special case or another law."
