"""How well a fitted law matches its sample."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.compiled.batches import map_each
from entrofit.runtime.estimation.objectives import Rows
from entrofit.runtime.families.members import Members
from entrofit.runtime.results import Result, Row
from entrofit.runtime.samples import Sample
from entrofit.runtime.simulation.law import Law
from entrofit.runtime.simulation.replicates import Replicates


@dataclass(frozen=True)
class Statistic:
    statistic: float = math.nan
    p_value: float = math.nan


@dataclass(frozen=True, repr=False)
class GoodnessOfFit(Result):
    """The first three p-values are from the bootstrap, and allow for fitted parameters and censoring."""

    kolmogorov_smirnov: Statistic = Statistic()
    anderson_darling: Statistic = Statistic()
    cramer_von_mises: Statistic = Statistic()
    ljung_box: Statistic = Statistic()
    resamples: int = 0
    failed: int = 0
    problem: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def _rows(self) -> list[Row]:
        return [{"test": name, **asdict(s)} for name, s in vars(self).items() if isinstance(s, Statistic)]

    def __repr__(self) -> str:
        tests = [
            f"{row['test']} {row['statistic']:.4g}"
            + ("" if math.isnan(row["p_value"]) else f" (p = {row['p_value']:.3g})")
            for row in self._rows()
            if not math.isnan(row["statistic"])
        ]
        return f"<GoodnessOfFit: {'; '.join(filter(None, [', '.join(tests), self.problem]))}>"


def product_limit(rows: Rows) -> tuple[Floats, Floats, Floats, Floats]:
    """Of right-censored rows along the last axis: sorted times, failures, units at risk, Kaplan-Meier."""
    order = np.lexsort(rows[1::-1], axis=-1)  # at a tie, failures come before censored units
    times, upper, weights = (np.take_along_axis(column, order, axis=-1) for column in rows)
    failures, at_risk = weights * (times == upper), np.cumsum(weights[..., ::-1], axis=-1)[..., ::-1]
    return times, failures, at_risk, np.cumprod(1 - failures / np.maximum(at_risk, 1), axis=-1)


def distances(members: Members, rows: Rows) -> Floats:
    """The three statistics of each sample, between Kaplan-Meier and the fit up to the last observed time."""
    times, _, at_risk, survival = product_limit(rows)
    log_cdf, log_sf = (
        map_each(members.model._kernels[name], members.us, times) for name in ("log_cdf", "log_survival")
    )
    u, after, n = np.exp(log_cdf), 1 - survival, at_risk[:, 0]
    before = np.hstack([np.zeros((len(u), 1)), after[:, :-1]])
    gap = np.maximum(abs(after - u), abs(before - u)).max(axis=1)
    # Each step of the estimate is integrated exactly. The last one ends at 1 if no unit is left.
    rest = (survival[:, -1] == 0) * 1.0
    cubes = (u - before) ** 3 - (np.hstack([0 * u[:, :1], u[:, :-1]]) - before) ** 3
    squared = (cubes.sum(axis=1) + rest * (1 - u[:, -1]) ** 3) / 3
    logs = before[:, 1:] ** 2 * np.diff(log_cdf) - (1 - before[:, 1:]) ** 2 * np.diff(log_sf)
    weighted = logs.sum(axis=1) - log_sf[:, 0] - u[:, -1] - rest * (log_cdf[:, -1] + 1 - u[:, -1])
    return np.stack([gap, n * weighted, n * squared], axis=1)


def ljung_box(sample: Sample, lags: int) -> Statistic:
    """For serial correlation in the recorded order. It needs one exact time a row."""
    from scipy.special import chdtrc

    n = sample.n
    if (
        sample.n_failures != len(sample.lower)
        or n != len(sample.lower)
        or lags >= n
        or not np.ptp(sample.lower)
    ):
        return Statistic()
    centred = (sample.lower - sample.lower.mean()) / np.ptp(sample.lower)
    correlations = np.array([centred[k:] @ centred[:-k] for k in range(1, lags + 1)]) / (centred @ centred)
    statistic = float(n * (n + 2) * np.sum(correlations**2 / (n - np.arange(1, lags + 1))))
    return Statistic(statistic, float(chdtrc(lags, statistic)))


def assess(
    sample: Sample, law: Law, resamples: Iterable[tuple[Rows, Replicates]], lags: int
) -> GoodnessOfFit:
    lower, upper = law.to_line(sample.lower), law.to_line(sample.upper)
    said = (lower > -np.inf) | (upper < np.inf)
    if sample.truncation is not None or not ((lower == upper) | (upper == np.inf)).all():
        return GoodnessOfFit(
            problem="these statistics need complete or right-censored data, without truncation"
        )
    observed = distances(law.member, (lower[None, said], upper[None, said], sample.counts[None, said]))[0]
    larger, valid, count = np.zeros(3), 0, 0
    for rows, fits in resamples:
        found = distances(fits.members, rows)
        usable = found[np.isfinite(fits.members.us[:, 0]) & ~np.isnan(found.sum(axis=1))]
        larger, valid, count = (
            larger + (usable >= observed).sum(axis=0),
            valid + len(usable),
            count + len(found),
        )
    trusted = count > 0 and 2 * valid >= count
    p_values = (larger + 1) / (valid + 1) if trusted else np.full(3, np.nan)
    ks, ad, cvm = map(Statistic, observed.tolist(), p_values.tolist())
    problem = "most resamples have no finite maximum" if count and not trusted else None
    return GoodnessOfFit(ks, ad, cvm, ljung_box(sample, lags), count, count - valid, problem)
