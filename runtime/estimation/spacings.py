"""A fit by maximum product of spacings."""

from entrofit.runtime.compiled.likelihood import log_likelihoods
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.estimation.objectives import spacings_rows


class SpacingsFit(Fit):
    """Standard errors come from the curvature of the log product. `loglik` is the ordinary one."""

    method = "mps"

    def __init__(self, likelihood: Likelihood) -> None:
        model, sample = likelihood.model, likelihood.sample
        super().__init__(Likelihood(model, sample, likelihood.fixed, spacings_rows(sample, model.support)))
        self._ordinary = likelihood
        u = likelihood.standardise(self._members(0).coordinate_values())
        height = log_likelihoods(likelihood.problem(0), u).item()
        self.loglik = height - likelihood.log_unit * sample.n_failures

    def _for_bayes(self) -> tuple[Likelihood, Fit | None]:
        return self._ordinary, None
