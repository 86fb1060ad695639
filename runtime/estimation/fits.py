"""The fits to a batch of samples."""

from weakref import WeakKeyDictionary

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.estimation.batches import Problems
from entrofit.runtime.estimation.maxima import Maxima
from entrofit.runtime.estimation.maximum import Outcome, maximise, prefer_interior
from entrofit.runtime.estimation.newton import CONVERGED, DRIFTED
from entrofit.runtime.estimation.refusals import no_maximum
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.kernels.jets import Jet, layout
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.parameters import NaturalEstimates
from entrofit.runtime.models.plain import sample_likelihood
from entrofit.runtime.targets.target import Target


class Fits:
    """Every number is NaN for a sample that has no maximum."""

    _jets: WeakKeyDictionary[Target, Jet] | None = None

    below_an_edge: Flags | None = None
    """If interior peaks were asked for: the samples whose likelihood is higher at an edge than at the fit."""

    def __init__(
        self,
        likelihood: Likelihood,
        method: str = "mle",
        outcome: Outcome | None = None,
        interior: bool = False,
    ) -> None:
        """`method` names the objective that `likelihood` holds. `interior` prefers a peak to an edge."""
        self.likelihood, self.method, self.interior = likelihood, method, interior
        outcome = outcome or maximise(likelihood)
        if interior:
            outcome, self.below_an_edge = prefer_interior(likelihood, outcome)
        self._maxima, self._failures, self._third = outcome
        _, self.maximum, self.us, self.covariances = self._maxima
        if self._failures:
            self.maximum[self.failed] = self.covariances[self.failed] = np.nan
            self.us = np.where(self.failed[:, None], np.nan, self.us)

    @staticmethod
    def known(
        likelihood: Likelihood,
        method: str,
        us: Floats,
        covariances: Floats,
        below_an_edge: bool | None = None,
    ) -> "Fits":
        """From maxima that were found before, as a stored fit holds them."""
        maxima = Maxima(np.full(len(us), CONVERGED), likelihood.jets(us, 0)[:, 0], us, covariances)
        fits = Fits(likelihood, method, (maxima, 0, None))
        if below_an_edge is not None:
            fits.interior, fits.below_an_edge = True, np.full(len(us), below_an_edge)
        return fits

    def __len__(self) -> int:
        return len(self.us)

    @property
    def failed(self) -> Flags:
        return np.asarray(self._maxima.status != CONVERGED)

    @property
    def on_boundary(self) -> Flags:
        """For each sample and parameter."""
        found, free = np.zeros(self.us.shape, np.bool_), self.likelihood.parameters.free
        found[:, free] = self.covariances[:, free, free] == 0
        return found

    def problems(self) -> Problems:
        problems = Problems(len(self))
        if self._failures:
            problems.add(self.failed, "the likelihood has no finite maximum")
        return problems

    def require(self) -> "Fits":
        """For a batch of one: the fit, or the error that says why there is none."""
        if self._failures:
            error = no_maximum(self.likelihood, self._maxima.status[0], self._maxima.us[0], self.method)
            if self._maxima.status[0] == DRIFTED and not self.likelihood.has_spikes:
                error.height = self.likelihood.in_data_units(
                    self.likelihood.jets(self._maxima.us, 0)[:, 0]
                ).item()
            raise error
        return self

    def loglik(self) -> Floats:
        """The log-likelihood at each estimate, whichever objective gave it."""
        if self.method == "mle":
            return self.likelihood.in_data_units(self.maximum)
        ordinary = self._ordinary()
        return ordinary.in_data_units(ordinary.jets(self.laws().in_units(ordinary.units).us, 0)[:, 0])

    def by_likelihood(self) -> "Fits":
        """The maximum-likelihood fit to the same sample."""
        return self if self.method == "mle" else Fits(self._ordinary(), interior=self.interior)

    def _ordinary(self) -> Likelihood:
        likelihood = self.likelihood
        assert likelihood.sample is not None
        return sample_likelihood(likelihood.family, likelihood.parameters, likelihood.sample)

    def natural(self) -> NaturalEstimates:
        found = self.likelihood.parameters.natural(self.us, self.covariances, self.likelihood.summaries)
        if self.likelihood.has_boundaries:
            found.stderr[self.on_boundary] = np.nan
        return found

    def laws(self, derivatives: int = 0) -> Laws:
        return self.likelihood.laws(self.us, derivatives)

    def jet(self, target: Target) -> Jet:
        """A target at each maximum. It is kept while the target lives, as a study's estimators share it."""
        if self._jets is None:
            self._jets = WeakKeyDictionary()
        if target not in self._jets:
            self._jets[target] = target(self.laws(2))
        return self._jets[target]

    def third_derivatives(self) -> Floats:
        """Of each log-likelihood at its maximum, as a symmetric array."""
        jets = self._third
        if jets is None:
            jets = self.likelihood.jets(self.us, 3)
        elif len(missing := np.flatnonzero(np.isnan(jets[:, 0]))):
            jets[missing] = self.likelihood.select(missing).jets(self.us[missing], 3)
        return jets[:, layout(self.us.shape[1], 3)]
