"""The best interior maximum of a likelihood that may be unbounded, as a threshold's or a mixture's is.

Climbs start from laws that suit the data. One that runs off to a spike is stopped early, and does not count.
"""

from copy import copy
from functools import lru_cache

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.estimation.condensing import LARGE, condensed
from entrofit.runtime.estimation.maxima import Maxima
from entrofit.runtime.estimation.newton import CONVERGED, DRIFTED, UNDEFINED, buffer_for
from entrofit.runtime.estimation.search import climb_to_peaks
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.ordering import in_order
from entrofit.runtime.families.units import Units, rescaled
from entrofit.runtime.formats import LOG_CUMULATIVE_HAZARD, LOG_INTEGRAND
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.regression import RegressionLaws
from entrofit.runtime.models.walls import against, spread_of, walls_of
from entrofit.runtime.samples.sorting import CERTAIN, EXACT, RIGHT, SETTING, WEIGHT, T

# How far outside the data an end of the support starts, as shares of their range. The last start is for
# a peak close to the first failure, and it is no bad sign if it runs off to the spike there.
_GAPS = np.array([0.1, 0.7, 0.005])
_FEW_STEPS, _SHORT, _STAGES, _GAIN = 6, 40, 10, 1e-3
_STARTS_PER_PARAMETER = 4
# A hump of the density is spurious if it holds fewer units than this, and is this much narrower than the law.
_FEW_UNITS, _NARROW = 7.0, 0.2
# Such a hump gives way to another maximum, unless it is higher by more than this.
_BY_CHANCE = 7.0
# Binned rows stand for a sample if they give the height of each leading peak to within this.
_BINNING_ERROR = 1.0


def _peaks(found: Maxima) -> list[int]:
    """The climbs that reached distinct maxima, the highest first."""
    reached = np.flatnonzero(found.status == CONVERGED)
    ranked = reached[np.argsort(-found.loglik[reached], kind="stable")]
    return list(ranked[np.diff(found.loglik[ranked], prepend=np.inf) < -1e-7])


def climbs(one: Likelihood, starts: Floats, steps: int) -> Maxima:
    free, sums, (size, count) = one.parameters.free, one.sums(2), starts.shape
    found = Maxima(np.empty(size, np.int64), np.empty(size), starts.copy(), np.zeros((size, count, count)))
    climb_to_peaks(sums, free, steps, *found, buffer_for(count, len(free), sums.size))
    return found


def interior_maximum(one: Likelihood, start: Floats, is_near: bool) -> Maxima:
    """One climb: that to the best maximum, or the highest if none reached a maximum."""
    is_large = one.starts[0, 0, CERTAIN] - one.starts[0, 0, EXACT] > LARGE
    found = None
    if is_large and one.family.standard is None and one.settings is None:
        found = _confirmed(one, _explored(condensed(one), start, is_near))
    found = found or _explored(one, start, is_near)
    if not (peaks := _peaks(found)):
        return found.row(int(np.where(found.status == UNDEFINED, -np.inf, found.loglik).argmax()))
    if one.family.several_peaks and len(peaks) > 1:
        rivals = (i for i in peaks if found.loglik[i] > found.loglik[peaks[0]] - _BY_CHANCE)
        peaks = [next((i for i in rivals if not is_spurious(one, found.us[i])), peaks[0])]
    best = found.row(peaks[0])
    ordered = in_order(one.laws(best.us), one.parameters.orderings)
    return best if (ordered == best.us).all() else climbs(one, ordered, _SHORT)


def _confirmed(one: Likelihood, binned: Maxima) -> Maxima | None:
    """The leading climbs on binned rows, carried on with all rows. None if the bins have misled them."""
    peaks = _peaks(binned)
    leading = [
        i for i in peaks if binned.loglik[i] > binned.loglik[peaks[0]] - _BY_CHANCE - 2 * _BINNING_ERROR
    ]
    leading = leading or [int(binned.loglik.argmax())]
    found = climbs(one, binned.us[leading], _SHORT)
    is_alike = abs(found.loglik - binned.loglik[leading]) < _BINNING_ERROR
    return found if is_alike.all() and found.status[0] == binned.status[leading[0]] else None


def _explored(one: Likelihood, start: Floats, is_near: bool) -> Maxima:
    """Climbs from as many starts as the family needs."""
    centres = _inside(one, start)
    found = climbs(one, np.vstack([start, centres]) if is_near else centres, _SHORT)
    is_settled = (found.status[is_near:][:2] == CONVERGED).sum() == 2 and len(_peaks(found)) == 1
    is_simple = len(one.parameters.axes) <= 3 and not (one.family.several_peaks or one.parameters.closed_ends)
    if len(one.parameters.free) and not (is_simple and is_settled):
        found = found.joined(climbs(one, _scattered(one, centres, 0), _SHORT))
    if not _peaks(found) and (found.status == DRIFTED).any():
        starts = found.us[found.status == DRIFTED][:6]
        starts = np.vstack([starts, _scattered(one, centres, 1)]) if one.family.several_peaks else starts[:3]
        found = found.joined(_while_they_gain(one, starts))
    return found


def _while_they_gain(one: Likelihood, starts: Floats) -> Maxima:
    """Long climbs. One that creeps towards a limit of the family is given up, as its steps may be costly."""
    found = latest = climbs(one, starts, _SHORT)
    is_gaining = latest.status == DRIFTED
    for _ in range(_STAGES - 1):
        if not is_gaining.any():
            break
        before, latest = latest.loglik[is_gaining], climbs(one, latest.us[is_gaining], _SHORT)
        found, is_gaining = (
            found.joined(latest),
            (latest.status == DRIFTED) & (latest.loglik > before + _GAIN),
        )
    return found


def _inside(one: Likelihood, start: Floats) -> Floats:
    """Starts whose supports hold the data."""
    walls = walls_of(one, True)
    us = np.repeat(start[None], len(_GAPS) if walls else 1, axis=0)
    for wall in walls:
        us = against(Laws(one.family, us), wall, _GAPS * spread_of(one))
    if len(one.parameters.axes) == len(one.parameters.free) or one.family.several_peaks:
        return us
    if (
        one.varying_ends and not np.isfinite(one.jets(us, 0)).any()
    ):  # then only slopes can bring the rows inside
        tried = us[:1].repeat(200, axis=0)
        slopes = one.parameters.free[len(one.parameters.axes) :]
        tried[:, slopes] += (
            np.random.default_rng(0).standard_normal((200, len(slopes))) * np.geomspace(0.1, 3, 200)[:, None]
        )
        us = tried[np.argsort(-one.jets(tried, 0)[:, 0])[: len(us)]]
    # Pooled rows are widely spread, which draws a climb to the spike before the slopes can explain them.
    rest = copy(one)
    rest.parameters = one.parameters.holding({one.parameters.names[wall.parameter]: np.nan for wall in walls})
    return climbs(rest, us, _SHORT).us if walls else us


@lru_cache(64)
def _noise(count: int, round_: int) -> tuple[Floats, Floats]:
    rng, shape = np.random.default_rng(round_), ((1 + 2 * round_) * _STARTS_PER_PARAMETER * count, count)
    return rng.standard_normal(shape) * (0.8 + round_), rng.random(shape)


def _scattered(one: Likelihood, centres: Floats, round_: int) -> Floats:
    """Each shape is near that of a rough fit, and each location is at one of the failures."""
    family, count = one.family, len(one.family.parameters)
    noise, shares = _noise(count, round_)
    us = np.resize(centres, (len(noise), centres.shape[1]))
    is_mixed = family.several_peaks and family.standard is None
    rough = climbs(one, centres[:1], _FEW_STEPS).us if is_mixed else us
    held = [wall.parameter for wall in walls_of(one, True)]
    moving = [i for i in one.parameters.axes if i not in held]
    us[:, moving], us[:, count:] = (rough[:, :count] + noise)[:, moving], rough[:, count:]
    if not is_mixed:
        return us
    first, exact, last = one.starts[0, 0, [EXACT, RIGHT, CERTAIN]]
    times = np.unique(_at_the_centre(one, rough[0], slice(first, exact if exact > first + 1 else last)))
    places = times[(shares * len(times)).astype(np.int64)]
    for i in moving:
        centred, nothing = us[:, :count].copy(), np.zeros(len(us))
        centred[:, i] = 0.0
        move = Units(places[:, i].copy(), nothing) if family.on_line else Units(nothing, places[:, i].copy())
        if (moved := rescaled(family.kernels["coordinates"], centred, move)[:, i]).any():
            us[:, i] = moved
    return us


@np.errstate(all="ignore")
def _at_the_centre(one: Likelihood, u: Floats, rows: slice) -> Floats:
    """The rows' places. Under covariates, those of the same ranks in the law at the covariates' mean."""
    laws, ts = one.laws(u[None]), one.columns[T, rows]
    if not isinstance(laws, RegressionLaws):
        return ts
    levels = laws.observed(one.columns[SETTING, rows].astype(np.int64)).values(LOG_CUMULATIVE_HAZARD, ts)
    moved = Laws(one.family, u[None, : len(one.family.parameters)]).at_log_hazard(levels)
    return np.where(np.isfinite(moved), moved, ts)


@np.errstate(all="ignore")
def is_spurious(one: Likelihood, u: Floats, even_apart: bool = False) -> bool:
    """Whether the law at u spends a narrow hump of its density on a few failures that happen to lie close.

    A hump that stands apart from all other failures is no accident among them, and counts only if asked.
    """
    first, exact, last = one.starts[0, 0, [EXACT, RIGHT, CERTAIN]]
    order = np.argsort(ts := _at_the_centre(one, u, slice(first, exact)))
    ts, counts = ts[order], one.columns[WEIGHT, first:last]
    failed_by = np.cumsum(counts[: exact - first][order].clip(0))
    if not len(ts) or failed_by[-1] < 2 * _FEW_UNITS:
        return False
    law, n = Laws(one.family, u[None, : len(one.family.parameters)]), counts[counts > 0].sum()
    reach = _NARROW * np.ptp(ts[np.searchsorted(failed_by, failed_by[-1] * np.array([0.25, 0.75]), "right")])
    places = np.array([ts, ts - reach, ts + reach])
    here, before, after = np.exp(law.values(LOG_INTEGRAND, places, 0.0, 1.0, 0.0, 0.0))
    beside = np.maximum(before, after)
    is_on_hump = (here > 2.5 * beside) & (even_apart | (2 * reach * beside * n > 0.1))
    return bool(0 < counts[: exact - first][order][is_on_hump].sum() < _FEW_UNITS)
