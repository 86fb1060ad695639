"""A regression's rows and laws, setting by setting, as its plots need them."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from entrofit.display.axes import BLUE, GREEN, INK, ORANGE, PURPLE
from entrofit.display.numbers import setting_text
from entrofit.display.views import RegressionView
from entrofit.frozen import FrozenLaw
from entrofit.parsing.settings import given_rows
from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.errors import EntrofitError, ExtrapolationWarning
from entrofit.runtime.samples.lifetimes import Lifetimes
from entrofit.runtime.samples.rows import Rows

MOST_STRATA = 10

_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, "#e69f00", "#56b4e9", "#999933", "#882255", "#332288", "#888888")


class Stratum(NamedTuple):
    setting: dict[str, Any]
    law: FrozenLaw
    sample: Lifetimes | None
    """The rows at that setting, if there are any."""
    colour: str
    label: str


def observed_strata(fit: RegressionView) -> list[Stratum]:
    """One for each setting in the data, or none if there are too many to tell apart."""
    places = [np.unique(column, return_inverse=True)[1] for column in fit.columns.values()]
    codes = np.column_stack(places or [np.zeros(1, np.int64)])
    if (
        codes.max() >= MOST_STRATA
        or len(firsts := np.unique(codes, axis=0, return_index=True)[1]) > MOST_STRATA
    ):
        return []
    settings = [{name: column[first].item() for name, column in fit.columns.items()} for first in firsts]
    return [_stratum(fit, setting, colour) for setting, colour in zip(settings, _COLOURS, strict=False)]


def given_strata(fit: RegressionView, at: object, beside_others: bool = False) -> list[Stratum]:
    """Those of `at`. A single one that is drawn beside the data's own is black."""
    rows = [] if at is None else given_rows(at)[0]
    if len(rows) > MOST_STRATA:
        raise EntrofitError(f"A plot takes up to {MOST_STRATA} settings, and not {len(rows)}.")
    settings = [fit.estimate("survival(1)", None, 0.95, at=[row])[0].at or {} for row in rows]
    colours = [INK, *_COLOURS[::-1]] if beside_others else _COLOURS
    return [_stratum(fit, setting, colour) for setting, colour in zip(settings, colours, strict=False)]


def law_at(fit: RegressionView, setting: dict[str, Any]) -> FrozenLaw:
    with warnings.catch_warnings(action="ignore", category=ExtrapolationWarning):
        law: FrozenLaw = fit.at(setting)
    return law


def interval_ends(
    fit: RegressionView, targets: list[str], settings: list[dict[str, Any]], level: float
) -> Floats:
    """The values, the lower ends and the upper ends, for each target at each setting."""
    found = [e for target in targets for e in fit.estimate(target, "delta", level, at=settings)]
    return np.array([(e.value, e.lower, e.upper) for e in found]).T


def _stratum(fit: RegressionView, setting: dict[str, Any], colour: str) -> Stratum:
    rows = np.ones(len(fit.sample.lower), np.bool_)
    for name, column in fit.columns.items():
        rows &= column == setting[name]
    is_outside = "extrapolation" in (fit.estimate("survival(1)", None, 0.95, at=setting).warning or "")
    label = setting_text(setting) + ", extrapolated" * is_outside
    return Stratum(
        setting, law_at(fit, setting), part_of(fit.sample, rows) if rows.any() else None, colour, label
    )


def part_of(sample: Lifetimes, rows: Flags) -> Lifetimes:
    ends = [end if len(end) == 1 else end[rows] for end in sample.truncation or ()]
    return Lifetimes(
        Rows(sample.lower[rows], sample.upper[rows], sample.counts[rows]),
        None,
        (ends[0], ends[1]) if ends else None,
    )
