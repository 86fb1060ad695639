"""Explains why a sample's likelihood has no maximum."""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import NoMaximumError
from entrofit.runtime.estimation.boundary import ends_with_cliffs
from entrofit.runtime.estimation.maximum import NO_DISTRIBUTION, NO_FAILURES, SPIKE_AT_AN_END
from entrofit.runtime.estimation.newton import DRIFTED, UNDEFINED
from entrofit.runtime.estimation.redundancy import inseparable, moved_coefficients, redundant
from entrofit.runtime.families.edges import end_places
from entrofit.runtime.families.units import rescaled
from entrofit.runtime.families.validity import valid_range
from entrofit.runtime.kernels.jets import Jet
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.regression import Regression, RegressionLaws
from entrofit.runtime.samples.lifetimes import Lifetimes
from entrofit.runtime.samples.sorting import CERTAIN, SETTING, T

_CURE = "Fix a parameter, choose a simpler model, or use a posterior with a proper prior."
# The logarithms of a parameter that overflows, and of one whose likelihood may have lost half its digits.
_OVERFLOWING, _HUGE = 690, 15
_NEARBY = 2.0


def no_maximum(likelihood: Likelihood, status: int, u: Floats, method: str) -> NoMaximumError:
    """For a batch of one, whose search ended at u."""
    subject, sample = f"The likelihood of {likelihood.family.name}", likelihood.sample
    if status == NO_FAILURES:
        return NoMaximumError(
            "The sample has no failures, so the likelihood has no finite maximum. "
            "Check which units are marked as censored, or use a posterior with a proper prior."
        )
    if isinstance(likelihood, Regression):
        if reason := _of_regression(likelihood, u):
            return NoMaximumError(reason)
    elif names := redundant(likelihood):
        return NoMaximumError(
            f"{likelihood.family.name} has a redundant parameter: {', '.join(names)} can change together and "
            f"leave the law as it is, so no data can tell them apart. "
            f"Fix {names[-1]}, or choose a simpler model."
        )
    if status == UNDEFINED:
        return NoMaximumError(
            f"{subject} is zero, or overflows, at every starting point tried. "
            "Check the fixed parameters, or change the unit of time so that the times are nearer 1."
        )
    if status == NO_DISTRIBUTION:
        return NoMaximumError(
            f"{subject} is highest where its formula is no distribution: "
            f"{valid_range(likelihood.laws(u[None]))}. Fix it at the nearer end, or use a posterior."
        )
    if status == SPIKE_AT_AN_END:
        return NoMaximumError(
            f"{subject} has no finite maximum: it grows without bound as the density piles up on the "
            "failures at the end of the support. Record those as censored, as in <0.5 for a rounded 0."
        )
    if sample and (cause := _degeneracy(sample, likelihood.family.support[0])):
        return NoMaximumError(f"{subject} has no finite maximum: {cause}. {_CURE}")
    if idle := _without_effect(likelihood):
        return NoMaximumError(f"{subject} does not depend on {idle} for these data. Fix {idle}.")
    if likelihood.family.unbounded:
        return NoMaximumError(_no_interior_maximum(likelihood, u, method))
    drift, furthest = _drift(likelihood, u), abs(u[likelihood.parameters.free]).max()
    if furthest > _HUGE and sample and _is_narrow(sample):
        return NoMaximumError(
            f"{subject} has no finite maximum that floating point can reach: the times differ by so "
            f"little of their size that it still rises as {drift}. "
            "Subtract a common origin from the times, or choose a model with a location parameter."
        )
    # A small move in the slope of a rare level takes its few rows a long way.
    is_flat = isinstance(likelihood, Regression) and _flat_axes(likelihood, u).size and status == DRIFTED
    if abs(u - likelihood.start()[0]).max() < _NEARBY and not is_flat:
        laws = likelihood.laws(u[None])
        at = ", ".join(
            f"{n} = {laws.parameter(n).value.item():.4g}" for n in likelihood.parameters.free_names
        )
        return NoMaximumError(
            f"{subject} has no regular maximum: the search stopped at {at}, where it is flat or its formula "
            f"breaks down. {_CURE}"
        )
    reach = " that floating point can reach" if furthest > _OVERFLOWING else ""
    return NoMaximumError(
        f"{subject} has no finite maximum{reach}: it keeps rising, or stays flat, as {drift}. {_CURE}"
    )


def _of_regression(likelihood: Regression, u: Floats) -> str | None:
    if set(likelihood.varying_ends) & set(ends_with_cliffs(likelihood, u)):
        return (
            f"The covariates move an end of the support at which the density of {likelihood.family.name} "
            "jumps. The likelihood is then highest at a corner, which is not supported. Put them on a "
            "parameter that leaves that end alone, or use a posterior."
        )
    # Far out a coefficient may have lost its effect, and at the start some rows may be outside the support.
    if names := inseparable(likelihood, u if likelihood.family.standard else likelihood.start()[0]):
        return (
            f"These data cannot tell {', '.join(names)} apart, as those can change together and leave the "
            "likelihood as it is, or raise it without end. Remove a term, or fix one of them."
        )
    return None


def _no_interior_maximum(likelihood: Likelihood, u: Floats, method: str) -> str:
    laws, rows = likelihood.laws(u[None]), likelihood.columns[:, : likelihood.starts[0, 0, CERTAIN]]
    laws = laws.observed(rows[SETTING].astype(np.int64)) if isinstance(laws, RegressionLaws) else laws
    places = end_places(laws)[0] if likelihood.family.standard else np.full(2, np.inf)
    if (abs(rows[T, :, None] - places) < 1e-4 * np.ptp(rows[T])).any():
        cause = "it keeps rising as the support's end closes in on the nearest failure"
    else:
        cause = f"it keeps rising, or stays flat, as {_drift(likelihood, u)}"
    objective = "product of spacings" if method == "mps" else "likelihood"
    return f"The {objective} of {likelihood.family.name} has no interior maximum: {cause}. {_CURE}"


def _without_effect(likelihood: Likelihood) -> str:
    """The parameters that cancel from the likelihood, as a cured share does under right truncation."""
    u = likelihood.start()
    u[:, likelihood.parameters.free] += 0.3
    curvatures = abs(Jet.unpack(likelihood.jets(u, 2), u.shape[1]).hessian[0]).max(axis=1)
    names = likelihood.parameters.names
    return ", ".join(
        names[i] for i in likelihood.parameters.free if curvatures[i] < 1e-11 and 1 < curvatures.max() < 1e6
    )


def _degeneracy(sample: Lifetimes, low: float) -> str | None:
    """How the sample fails to show any spread, if it does."""
    alive, failed = sample.lower.max(), sample.upper.min()
    if alive > failed:
        return None
    if alive <= low:
        return "every unit had already failed when it was first seen"
    if (sample.lower == sample.upper).any():
        return f"every failure is at {failed:g} and no unit outlasts it"
    when = f"at {alive:g}" if alive == failed else f"at one moment between {alive:g} and {failed:g}"
    return f"the intervals overlap, so every unit may have failed {when}"


def _is_narrow(sample: Lifetimes) -> bool:
    ends = np.concatenate([sample.lower, sample.upper[sample.upper < np.inf]])
    ends = ends[ends > 0]
    return bool(len(ends) and 0 < np.ptp(ends) < 0.05 * ends.max())


def _drift(likelihood: Likelihood, u: Floats) -> str:
    """Which parameters ran away, and where to."""
    parameters, start = likelihood.parameters, likelihood.start()[0]
    moves = abs(u - start)
    large = [i for i in parameters.free if moves[i] >= min(5.0, moves.max() / 2)]
    if isinstance(likelihood, Regression):
        move = _along_the_flat(likelihood, u, u - start)
        start, large = u - move, moved_coefficients(likelihood, u, move)
    # A parameter that absorbs the unit of time can move against its working coordinate.
    before, after = rescaled(parameters.rescaling, np.stack([start, u]), likelihood.units)
    ends: dict[float, list[str]] = {}
    for i in large:
        ends.setdefault(parameters.bounds(i)[int(after[i] > before[i])], []).append(parameters.names[i])
    return " and ".join(
        f"{'each of ' * (len(own) > 1)}{', '.join(own)} tends to {end:g}" for end, own in ends.items()
    )


def _flat_axes(likelihood: Likelihood, u: Floats) -> Floats:
    free = likelihood.parameters.free
    hessian = Jet.unpack(likelihood.jets(u[None], 2), len(u)).hessian[0][np.ix_(free, free)]
    curvatures, axes = np.linalg.eigh(np.nan_to_num(hessian, posinf=0, neginf=0))
    return np.asarray(axes[:, abs(curvatures) < 1e-4])


def _along_the_flat(likelihood: Likelihood, u: Floats, move: Floats) -> Floats:
    """The part of a move in which the likelihood has no curvature, or else its largest parts."""
    free, found = likelihood.parameters.free, np.zeros_like(move)
    flat = _flat_axes(likelihood, u)
    found[free] = flat @ (move[free] @ flat)
    return (
        found if abs(found).max() > 0.01 else np.where(abs(move) >= min(5.0, abs(move).max() / 2), move, 0.0)
    )
