"""Entropy estimates for censored lifetime data, derived from one formula.

>>> import entrofit as ef
>>> round(ef.fit("weibull", ef.Sample([3, 5, 8, 13])).estimate("shannon").value, 4)
2.6777
"""

from importlib import import_module
from typing import TYPE_CHECKING

from entrofit import aliases, process
from entrofit.runtime.errors import (
    ConvergenceWarning,
    DataError,
    DataWarning,
    EntrofitError,
    ExtrapolationWarning,
    ImproperPosteriorError,
    NoMaximumError,
    SpecError,
    StudyError,
)
from entrofit.stored import public
from entrofit.version import __version__ as __version__

if TYPE_CHECKING:
    from entrofit import losses, plots, priors, samplers, schemes, targets
    from entrofit.comparison import Comparison, compare
    from entrofit.diagnostics import Diagnostics
    from entrofit.distributions import Distribution, Model
    from entrofit.estimates import Estimate, Estimates
    from entrofit.estimation import fit, posterior
    from entrofit.families import compose, define_model, generators, model, models
    from entrofit.fits import Fit
    from entrofit.goodness import GoodnessOfFit, Statistic
    from entrofit.many import FitTable, fit_many
    from entrofit.posteriors import Posterior
    from entrofit.readers import read_groups, read_sample
    from entrofit.reading import Reading
    from entrofit.regression import RegressionFit
    from entrofit.samples.curves import SurvivalCurve
    from entrofit.samples.sample import Sample
    from entrofit.sheets import formulas, symbolic
    from entrofit.studies import StudyResult, simulate
    from entrofit.term_tests import TermTests
    from entrofit.verdicts import Report
    from entrofit.verification import verify
    from entrofit.warming import warm

__all__ = [
    "Comparison",
    "ConvergenceWarning",
    "DataError",
    "DataWarning",
    "Diagnostics",
    "Distribution",
    "EntrofitError",
    "Estimate",
    "Estimates",
    "ExtrapolationWarning",
    "Fit",
    "FitTable",
    "GoodnessOfFit",
    "ImproperPosteriorError",
    "Model",
    "NoMaximumError",
    "Posterior",
    "Reading",
    "RegressionFit",
    "Report",
    "Sample",
    "SpecError",
    "Statistic",
    "StudyError",
    "StudyResult",
    "SurvivalCurve",
    "TermTests",
    "compare",
    "compose",
    "define_model",
    "fit",
    "fit_many",
    "formulas",
    "generators",
    "losses",
    "model",
    "models",
    "plots",
    "posterior",
    "priors",
    "read_groups",
    "read_sample",
    "samplers",
    "schemes",
    "simulate",
    "symbolic",
    "targets",
    "verify",
    "warm",
]

# Names load on first use, so that `entrofit --help` need not wait for Numba.
_HOMES = {
    "Comparison": "comparison",
    "compare": "comparison",
    "Diagnostics": "diagnostics",
    "Distribution": "distributions",
    "Model": "distributions",
    "Estimate": "estimates",
    "Estimates": "estimates",
    "fit": "estimation",
    "posterior": "estimation",
    "compose": "families",
    "define_model": "families",
    "generators": "families",
    "model": "families",
    "models": "families",
    "Fit": "fits",
    "GoodnessOfFit": "goodness",
    "Statistic": "goodness",
    "FitTable": "many",
    "fit_many": "many",
    "Posterior": "posteriors",
    "read_groups": "readers",
    "read_sample": "readers",
    "Reading": "reading",
    "SurvivalCurve": "samples.curves",
    "Sample": "samples.sample",
    "formulas": "sheets",
    "symbolic": "sheets",
    "StudyResult": "studies",
    "simulate": "studies",
    "RegressionFit": "regression",
    "TermTests": "term_tests",
    "Report": "verdicts",
    "verify": "verification",
    "warm": "warming",
}

aliases.install()
process.install()
for _name in set(__all__) & set(globals()):  # the errors
    public(globals()[_name])

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'entrofit' has no attribute {name!r}")
        home = import_module(f"entrofit.{_HOMES.get(name, name)}")
        globals()[name] = getattr(home, name) if name in _HOMES else home
        return globals()[name]


def __dir__() -> list[str]:
    return __all__
