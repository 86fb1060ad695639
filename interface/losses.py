"""Typed constructors for losses. Each gives the spelling that the CLI and TOML also take.

>>> balanced(linex(0.5), 0.2)
'balanced(linex(0.5), 0.2)'
"""

from entrofit.runtime.spelling import spell

__all__ = [
    "balanced",
    "degroot",
    "entropy",
    "general_entropy",
    "linex",
    "nlinex",
    "nlinex_exact",
    "precautionary",
    "scaled_squared",
    "squared",
    "symmetric_entropy",
]


def squared() -> str:
    """(d - H)^2. The estimate is the posterior mean."""
    return "squared"


def linex(c: float) -> str:
    """exp(c(d - H)) - c(d - H) - 1. A positive c makes overestimates dearer."""
    return spell("linex", [c])


def nlinex(c: float) -> str:
    """LINEX plus c(d - H)^2, by the literature's rule, which only approximates the minimiser."""
    return spell("nlinex", [c])


def nlinex_exact(c: float) -> str:
    """The same loss as nlinex, by its true minimiser."""
    return spell("nlinex_exact", [c])


def general_entropy(q: float) -> str:
    """(d/H)^q - q log(d/H) - 1."""
    return spell("general_entropy", [q])


def entropy() -> str:
    """The general entropy loss with q = 1."""
    return "entropy"


def symmetric_entropy() -> str:
    """d/H + H/d - 2."""
    return "symmetric_entropy"


def scaled_squared(k: float) -> str:
    """(d - H)^2 / H^k."""
    return spell("scaled_squared", [k])


def precautionary() -> str:
    """(d - H)^2 / d."""
    return "precautionary"


def degroot() -> str:
    """((H - d) / d)^2."""
    return "degroot"


def balanced(loss: str, w: float) -> str:
    """A loss with the weight w on the maximum-likelihood estimate."""
    return spell("balanced", [loss, w])
