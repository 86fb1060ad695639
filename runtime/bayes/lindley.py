"""Lindley's (1980) expansion of a posterior mean about the maximum-likelihood estimate, for any batch.

The expansion is the same in any coordinates, so it is taken in the well-conditioned working ones.
"""

from functools import cached_property

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.bayes import propriety
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.marginal import NEIGHBOURHOOD, Marginal, Transform
from entrofit.runtime.bayes.peaks import misplaced, shares
from entrofit.runtime.bayes.posterior import Posterior, exact_method
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.errors import EntrofitError, ImproperPosteriorError, NoMaximumError, first_sentence
from entrofit.runtime.estimation.batches import Problems
from entrofit.runtime.estimation.delta import standard_error
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.estimation.regularity import irregularities
from entrofit.runtime.kernels.jets import Jet
from entrofit.runtime.targets.target import Target

_FAR = 3.0  # in standard errors


class Lindley(Posterior):
    method = "lindley"

    def __init__(self, fits: Fits, prior: Prior) -> None:
        super().__init__(fits, prior)
        self._displacement = _displacement(fits, prior)
        if prior.is_formula:
            self.refusals = propriety.far_field_refusals(Density(fits, prior))

    def marginal(self, target: Target) -> Marginal:
        return _Expansion(target, self.fits.jet(target), self.fits.covariances, self._displacement)

    @cached_property
    def warning(self) -> str | None:
        """The literature expands under improper priors as a matter of course, so that is no refusal."""
        if irregular := irregularities(self.fits).first:
            return irregular
        density = Density(self.fits, self.prior)
        try:
            propriety.check(density)
            peaks, free = density.peaks, self.likelihood.parameters.free
        except ImproperPosteriorError:
            return "the posterior is improper, so this expands a mean that does not exist"
        except EntrofitError:  # its peak is too sharp to be found by differences
            return None
        moves = (density.working(np.array([peak.point for peak in peaks])) - self.fits.us)[:, free]
        squares = (moves * np.linalg.solve(self.fits.covariances[0][np.ix_(free, free)], moves.T).T).sum(
            axis=1
        )
        return misplaced(shares(peaks)[squares > _FAR**2].sum(), "the maximum-likelihood estimate")

    def require(self) -> Posterior:
        try:
            self.fits.require()
        except NoMaximumError as error:
            raise NoMaximumError(
                f"{first_sentence(error)}. Lindley's expansion is about that maximum, so use "
                f"{exact_method(self.likelihood)} with a proper prior."
            ) from None
        return super().require()

    def problems(self) -> Problems:
        problems = self.fits.problems()
        problems.add(
            self.fits.on_boundary.max(axis=1), "the maximum is on a boundary, where Lindley's expansion fails"
        )
        return self.add_refusals(problems)


def _displacement(fits: Fits, prior: Prior) -> Floats:
    """The posterior mean of u less its maximum-likelihood estimate, or NaN near an edge of the prior."""
    score = (
        prior.score(fits.laws()) + np.einsum("nijk,nij->nk", fits.third_derivatives(), fits.covariances) / 2
    )
    for i, (low, high) in prior.bounded.items():
        jet = fits.laws(2).unconstrained()[i]
        room = np.minimum(jet.value - low, high - jet.value)
        score[room < NEIGHBOURHOOD * standard_error(jet.gradient, fits.covariances)] = np.nan
    return np.asarray(np.einsum("nij,nj->ni", fits.covariances, score))


class _Expansion(Marginal):
    """By the chain rule, the expansion for any U(H) needs only the drift and the spread of H."""

    undefined = "the sample is too small for Lindley's expansion, which gives a mean of an impossible sign"

    def __init__(self, target: Target, jet: Jet, covariance: Floats, displacement: Floats) -> None:
        self.target, self.centre, self._displacement = target, jet.value, displacement
        self._drift = (jet.gradient * displacement).sum(axis=1) + (jet.hessian * covariance).sum(
            axis=(1, 2)
        ) / 2
        self._spread = standard_error(jet.gradient, covariance)

    def check(self, problems: Problems) -> None:
        if (lost := ~np.isfinite(self.centre + self._drift + self._spread) & ~problems.flags).any():
            rough = ~np.isfinite(self._displacement.sum(axis=1))
            problems.add(rough, "the prior is zero or not smooth near the fitted parameters")
            problems.add(lost, f"at the fitted parameters {self.target.fault(self.centre[lost][0])}")

    def mean(self, transform: Transform, origin: Floats, unit: Floats) -> Floats:
        value, slope, curvature = transform((self.centre - origin) / unit)
        return np.asarray(value + slope * (self._drift / unit) + curvature * (self._spread / unit) ** 2 / 2)

    def reaches_zero(self) -> Flags:
        return abs(self.centre) <= NEIGHBOURHOOD * self._spread

    def deviation(self) -> Floats:
        return self._spread
