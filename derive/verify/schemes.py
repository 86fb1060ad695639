"""The verdicts on censoring schemes, and on the samples that they are said to give."""

from collections.abc import Mapping
from dataclasses import replace

from .claims import Data, Scheme, Subsample
from .results import Result


def check_scheme(claim: Scheme, result: Result) -> Result:
    failures, removals = len(claim.removed), sum(claim.removed)
    units = failures + removals
    adds_up, sum_up = units == claim.n, f"{failures} failures and {removals} removals make {units} units"
    return replace(
        result,
        verdict="proved" if adds_up else "refuted",
        truth=f"n = {claim.n}",
        printed=f"R = {list(claim.removed)}",
        reason=f"{sum_up}." if adds_up else f"{sum_up}, not {claim.n}.",
        truth_value=str(claim.n),
        printed_value=str(units),
    )


def check_subsample(claim: Subsample, result: Result, data: Mapping[str, Data]) -> Result:
    fault = _fault(data[claim.data], sorted(data[claim.sample_of].times))
    return replace(
        result,
        verdict="refuted" if fault else "proved",
        reason=fault
        or f"Some choice of the units to remove gives this sample from the {claim.sample_of} data.",
    )


def _fault(sample: Data, alive: list[float]) -> str | None:
    """A unit that is passed over must have been removed at an earlier failure."""
    units, spare = len(sample.times) + sum(sample.removed), 0
    if units != len(alive):
        return f"The sample accounts for {units} units, and the data have {len(alive)}."
    for position, (time, removed) in enumerate(zip(sample.times, sample.removed, strict=True), 1):
        if time not in alive:
            return f"Failure {position} is at {time:g}, and no unit still on test has that lifetime."
        passed = alive.index(time)
        if passed > spare and position == 1:
            return f"The first failure must be the minimum of the data, {alive[0]:g}, not {time:g}."
        if passed > spare:
            return f"Too few units were removed for failure {position} to be later than {alive[spare]:g}."
        alive, spare = alive[passed + 1 :], spare - passed + removed
    return None
