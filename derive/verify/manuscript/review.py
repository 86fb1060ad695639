"""Withdraws the accusations that the other verdicts on a manuscript put in doubt."""

from dataclasses import replace

from ..results import Paper, Result

_LAW = ("pdf", "cdf", "survival", "hazard")
_OTHER_FAMILY = (
    "None of the manuscript's formulas for the law itself fits the model, so it may use another family or other "
    "parameters. Check --model and --symbol, or leave --model out."
)


def reviewed(paper: Paper) -> Paper:
    laws = [result for result in paper.results if result.truth in _LAW and not _is_generic(result)]
    is_other = (
        len({r.label for r in laws if r.wrong}) > 1
        and not any(r.holds for r in laws)
        and not _are_slips(laws)
    )
    return replace(paper, results=tuple(_review(result, laws, is_other) for result in paper.results))


def _is_generic(result: Result) -> bool:
    """h = f/S holds in every family."""
    return any(name in result.printed for name in _LAW)


def _are_slips(laws: list[Result]) -> bool:
    """Whether one small change, with what follows from it, explains every failure."""
    return all(result.edit or result.verdict == "inherited" for result in laws if result.wrong)


def _review(result: Result, laws: list[Result], is_other: bool) -> Result:
    if result.wrong and is_other:
        return result.withdrawn(_OTHER_FAMILY)
    twin = next((r for r in laws if r.holds and r.truth == result.truth and r.line != result.line), None)
    if result.wrong and twin and not result.edit and "series(" not in result.printed:
        return result.withdrawn(
            f"{twin.label} gives this quantity rightly, so this may be about another law."
        )
    return result
