"""A target's estimate from a fit, with an interval of any frequentist kind."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.estimate import Estimate
from entrofit.runtime.estimation.delta import delta_interval, standard_error
from entrofit.runtime.estimation.profile import Profile
from entrofit.runtime.families.information import expected_covariances
from entrofit.runtime.families.targets import Target
from entrofit.runtime.seeds import Seed

if TYPE_CHECKING:
    from entrofit.runtime.estimation.fit import Fit

KINDS = ("delta", "profile", "bootstrap", "bootstrap_t")


def check_kinds(interval: object, source: object) -> None:
    if interval is not None and interval not in KINDS:
        raise EntrofitError(unknown("confidence interval", interval, KINDS))
    if source not in ("observed", "expected"):
        raise EntrofitError(unknown("information", source, ("observed", "expected")))
    if source == "expected" and interval not in ("delta", None):
        raise EntrofitError('The expected information is for interval="delta" only.')


def expected_covariance(fit: "Fit") -> Floats:
    if fit.sample.n_failures != fit.n or fit.sample.truncation is not None:
        raise EntrofitError(
            'The expected information is that of a complete sample. Use information="observed".'
        )
    return expected_covariances(fit._members(0), fit._likelihood.free, fit.n)


def point_estimate(fit: "Fit", target: Target, covariance: Floats) -> Estimate:
    jet = target(fit._members(2))
    stderr = standard_error(jet.gradient, covariance)
    if not np.isfinite(jet.value + stderr)[0]:
        return Estimate(
            target.name, fit.method, problem=f"at the fitted parameters {target.fault(jet.value[0])}"
        )
    return Estimate(target.name, fit.method, None, jet.value.item(), stderr.item())


def with_interval(
    fit: "Fit", target: Target, point: Estimate, kind: str, level: float, resamples: int, seed: Seed
) -> Estimate:
    value, stderr = np.array([point.value]), np.array([point.stderr])
    point = replace(point, interval=kind, level=level)
    if kind == "delta" or not point.stderr:
        return _with_ends(point, np.concatenate(delta_interval(value, stderr, target.bounds, level)), None)
    if kind == "profile":
        ends = Profile(fit._likelihood, target, fit._table[0], fit._covariance).interval(level)
        return _with_ends(
            point, ends, "the profile runs to the edge of the parameter space before the interval ends"
        )
    bootstrap = fit._bootstrap(resamples, seed)
    ends, failed = (
        bootstrap.percentile(target, level)
        if kind == "bootstrap"
        else bootstrap.studentised(target, level, value, stderr)
    )
    lost = f"{failed} of {bootstrap.count} resamples gave no estimate" if failed else None
    point = replace(point, resamples=bootstrap.count, failed=failed, warning=lost)
    return _with_ends(point, ends, "too few resamples gave an estimate for an interval of this level")


def _with_ends(point: Estimate, ends: Floats, problem: str | None) -> Estimate:
    lower, upper = ends.tolist()
    return replace(point, lower=lower, upper=upper, problem=problem if np.isnan(ends).any() else None)
