"""Entropy estimates for censored lifetime data, derived from one formula.

>>> import entrofit as ef
>>> round(ef.fit("weibull", ef.Sample([3, 5, 8, 13])).estimate("shannon").value, 4)
2.6777
"""

from importlib import import_module
from typing import TYPE_CHECKING

from entrofit.runtime.errors import (
    ConvergenceWarning,
    DataError,
    EntrofitError,
    ImproperPosteriorError,
    NoMaximumError,
    SpecError,
    StudyError,
)

if TYPE_CHECKING:
    from entrofit import losses, plots, priors, samplers, targets
    from entrofit.comparison import Comparison, compare
    from entrofit.estimation import fit, posterior
    from entrofit.families import define_model, model, models
    from entrofit.many import FitTable, fit_many
    from entrofit.readers import read_sample
    from entrofit.runtime.bayes.posterior import Posterior
    from entrofit.runtime.estimate import Estimate, Estimates
    from entrofit.runtime.estimation.fit import Fit
    from entrofit.runtime.estimation.goodness import GoodnessOfFit
    from entrofit.runtime.families.distribution import Distribution
    from entrofit.runtime.families.model import Model
    from entrofit.runtime.samples import Sample
    from entrofit.sheets import formulas
    from entrofit.studies import StudyResult, simulate
    from entrofit.verification import verify

__version__ = "0.1.0"

__all__ = [
    "Comparison",
    "ConvergenceWarning",
    "DataError",
    "Distribution",
    "EntrofitError",
    "Estimate",
    "Estimates",
    "Fit",
    "FitTable",
    "GoodnessOfFit",
    "ImproperPosteriorError",
    "Model",
    "NoMaximumError",
    "Posterior",
    "Sample",
    "SpecError",
    "StudyError",
    "StudyResult",
    "compare",
    "define_model",
    "fit",
    "fit_many",
    "formulas",
    "losses",
    "model",
    "models",
    "plots",
    "posterior",
    "priors",
    "read_sample",
    "samplers",
    "simulate",
    "targets",
    "verify",
]

# Names load on first use, so that `entrofit --help` need not wait for Numba.
_HOMES = {
    "Distribution": "runtime.families.distribution",
    "Estimate": "runtime.estimate",
    "Estimates": "runtime.estimate",
    "Fit": "runtime.estimation.fit",
    "Model": "runtime.families.model",
    "Posterior": "runtime.bayes.posterior",
    "Sample": "runtime.samples",
    "define_model": "families",
    "fit": "estimation",
    "formulas": "sheets",
    "FitTable": "many",
    "fit_many": "many",
    "model": "families",
    "models": "families",
    "posterior": "estimation",
    "Comparison": "comparison",
    "compare": "comparison",
    "GoodnessOfFit": "runtime.estimation.goodness",
    "read_sample": "readers",
    "verify": "verification",
    "simulate": "studies",
    "StudyResult": "studies",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'entrofit' has no attribute {name!r}")
        home = import_module(f"entrofit.{_HOMES.get(name, name)}")
        globals()[name] = getattr(home, name) if name in _HOMES else home
        return globals()[name]


def __dir__() -> list[str]:
    return __all__
