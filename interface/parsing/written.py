"""Holds a fitted law against its spec's own formula, in the data's units and in 60 digits.

A family's kernels come from rewritings that were tested at probes. Those of a bundled family are also held
against mpmath by the tests. Any other family has this check instead, at some of each sample's own times.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import SpecError
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.regression import RegressionLaws
from entrofit.runtime.samples.sorting import CERTAIN, EXACT, SETTING, T

_ROWS = 7
# A logarithm may be off by this share of 1 plus its size, and by what a change in x's last digits would do.
_TOLERANCE, _LAST_DIGITS = 1e-4, 1e-12
# A sum that is this small beside its terms has too few digits left to judge by.
_CANCELLED = 1e-22
# A check serves later fits whose working coordinates and log unit round to the same multiples of _CELL.
_CELL, _MOST_KEPT = 0.25, 100_000

_passed: set[tuple[object, ...]] = set()


def check_as_written(fits: Fits) -> Fits:
    """The same fits, or a SpecError if the kernels of one disagree with the formula."""
    likelihood = fits.likelihood
    if (family := likelihood.family).is_bundled:
        return fits
    for i, u in enumerate(fits.us.tolist()):
        origin, log_unit, _ = likelihood.summaries.item(i)
        cell: Any = (family, log_unit // _CELL, origin and math.asinh(origin) // _CELL)
        for value in u[: len(family.parameters)]:
            cell += (value // _CELL,)
        if cell not in _passed and not math.isnan(u[0]):
            _check(likelihood.select(np.array([i])), fits.us[[i]])
            if len(_passed) < _MOST_KEPT:
                _passed.add(cell)
    return fits


@np.errstate(all="ignore")
def _check(one: Likelihood, us: Floats) -> None:
    rows = np.hstack([one.columns[:, first:last] for first, last in one.starts[0][:, [EXACT, CERTAIN]]])
    if not rows.size:
        return
    rows = rows[:, np.argsort(rows[T])[np.unique(np.linspace(0, rows.shape[1] - 1, _ROWS).astype(np.int64))]]
    fitted, ts = one.laws(us), rows[T]
    if isinstance(fitted, RegressionLaws):
        laws: Laws = fitted.observed(rows[SETTING].astype(np.int64))
    else:
        laws = replace(fitted, us=us.repeat(len(ts), axis=0))
    log_pdf, log_survival = laws.values("log_pdf", ts) - laws.log_unit, laws.values("log_survival", ts)
    derived = {"density": log_pdf, "survival": log_survival, "hazard": log_pdf - log_survival}
    points = zip(laws.times(ts).tolist(), laws.unconstrained_values().tolist(), strict=True)
    for i, (x, u) in enumerate(points):
        for name, written in _logs(laws.family, x, u) if np.isfinite(log_pdf[i]) else ():
            excess = abs(derived[name][i] - written) - _TOLERANCE * (1 + abs(written))
            if excess > 0 and excess > _rounding_error(laws.family, x, u, name):
                raise SpecError(
                    f"The formulas derived for {laws.family.name} disagree with its spec at the fit: at "
                    f"x = {x:.6g} they give a log {name} of {derived[name][i]:.6g}, and the spec gives "
                    f"{written:.6g}. Declare each large or small number in the formula as a parameter, and "
                    "fix it at that value."
                )


def _rounding_error(family: Family, x: float, u: Sequence[float], name: str) -> float:
    before, after = (dict(_logs(family, x * (1 + side * _LAST_DIGITS), u)) for side in (-1, 1))
    return abs(after.get(name, math.nan) - before.get(name, math.nan))


def _logs(family: Family, x: float, u: Sequence[float]) -> Iterator[tuple[str, float]]:
    """The logs that the formula gives at x. Each is NaN where it has no value, or has cancelled."""
    from entrofit.derive.expressions.precise import mp

    form, steps = family.kernels.module.WRITTEN_FORM, family.kernels.module.WRITTEN_STEPS
    if not steps:
        return
    found = {"density" if form == "pdf" else form: _value(steps, x, u)}
    if form == "survival":
        step = mp.mpf(abs(x) or 1) / 10**15
        found["density"] = _sum([found[form], -_value(steps, x + step, u)]) / step
    yield from ((name, float(mp.log(value)) if value > 0 else math.nan) for name, value in found.items())


def _value(steps: str, x: Any, u: Sequence[float]) -> Any:
    from entrofit.derive.expressions.precise import apply, mp

    values = [mp.mpf(value) for value in (x, *u)]
    for name, *places in map(str.split, steps.split(",")):
        arguments = [values[int(place)] for place in places]
        if name == "log" and abs(arguments[0] - 1) < _CANCELLED:  # the 1 has swallowed what was added to it
            arguments = [mp.nan]
        values.append(
            _sum(arguments) if name == "Add" else apply(name, arguments) if places else mp.mpf(name)
        )
    return values[-1]


def _sum(terms: Sequence[Any]) -> Any:
    total = sum(terms)
    return total * math.nan if abs(total) < _CANCELLED * max(map(abs, terms)) else total
