"""What to ask for when a fit is refused. Each request is tried, and is named only if it has an answer."""

from collections.abc import Mapping

from entrofit import families
from entrofit.distributions import Model
from entrofit.fits import Fit
from entrofit.regression import fit_model
from entrofit.runtime.errors import EntrofitError, NoMaximumError
from entrofit.samples.sample import Sample

_WIDER = "The wider family {} has a maximum on these data"
_LIMIT = "The family {}, which is one of its limits, has a maximum on these data"

# For a bundled family, the others that hold the laws at its edges, the widest first. They are not in the
# specs, since a checkpoint knows its family by the text of its spec.
_AT_THE_EDGES = {
    "burr_xii": {"weibull": _LIMIT, "pareto": _LIMIT},
    "dagum": {"inverse_weibull": _LIMIT},
    "exponentiated_weibull": {"inverse_weibull": _LIMIT},
    "generalized_gamma": {"prentice": _WIDER, "lognormal": _LIMIT},
    "generalized_pareto": {
        "shifted(generalized_pareto)": "For peaks over a threshold, use {} and hold the threshold, as in "
        'fixed={{"threshold": VALUE}} (--fixed threshold=VALUE)'
    },
    "gompertz": {"defective_gompertz": _WIDER},
    "lomax": {"generalized_pareto": _WIDER, "exponential": _LIMIT},
    "student_t": {"normal": _LIMIT},
}
# A family holds the limit if its log-likelihood is no further than this below the highest that was seen.
_SAME_HEIGHT = 0.01


def with_cures(
    error: NoMaximumError,
    model: Model,
    sample: Sample,
    fixed: Mapping[str, float] | None,
    covariates: object,
    method: str,
    maximum: str,
) -> NoMaximumError:
    """The refusal of that request, followed by the nearest requests that succeed."""

    def tried(model: families.ModelLike, method: str, maximum: str) -> Fit | None:
        try:
            return fit_model(families.model(model), sample, fixed, covariates, method, maximum)
        except EntrofitError:
            return None

    cures = []
    if maximum == "global" and not model.core.unbounded and (peak := tried(model, method, "interior")):
        cures.append(
            f"There is a lower, interior peak with a log-likelihood of {peak.loglik:.7g}, which "
            'maximum="interior" (--maximum interior) gives'
        )
    others = (
        _AT_THE_EDGES.get(model.name, {})
        if model.core.is_bundled and sample.n > sample.n_right_censored
        else {}
    )
    for name, words in others.items():
        fit = tried(name, method, "global")
        if fit and (method != "mle" or fit.loglik > error.height - _SAME_HEIGHT):
            cures.append(words.format(name))
            break
    if model.core.unbounded and method == "mle" and tried(model, "mps", maximum):
        cures.append('The product of spacings has a maximum, which method="mps" (--method mps) gives')
    return NoMaximumError(" ".join([str(error), *(f"{cure}." for cure in cures)]))
