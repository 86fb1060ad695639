"""The posterior methods, by name."""

import inspect
from collections.abc import Iterable

from entrofit.runtime.bayes.conjugate import Conjugate
from entrofit.runtime.bayes.lindley import Lindley
from entrofit.runtime.bayes.mcmc import Mcmc
from entrofit.runtime.bayes.posterior import MAX_GRID_PARAMETERS, Posterior
from entrofit.runtime.bayes.quadrature import Quadrature
from entrofit.runtime.bayes.tierney_kadane import TierneyKadane
from entrofit.runtime.errors import EntrofitError, unknown

METHODS: dict[str, type[Posterior]] = {
    kind.method: kind for kind in (Quadrature, Mcmc, Conjugate, Lindley, TierneyKadane)
}


def default_method(free: int) -> str:
    return Quadrature.method if free <= MAX_GRID_PARAMETERS else Mcmc.method


def posterior_method(name: object, options: Iterable[str]) -> type[Posterior]:
    if not isinstance(name, str) or name not in METHODS:
        raise EntrofitError(unknown("posterior method", name, METHODS))
    for option in options:
        known = inspect.getfullargspec(METHODS[name].__init__).kwonlyargs
        if option not in known:
            raise EntrofitError(
                unknown(f"option of {name}", option, known)
                if known
                else f"{name} takes no options, so remove {option}."
            )
    return METHODS[name]
