"""Typed constructors for targets. Each gives the spelling that the CLI and TOML also take.

>>> renyi(1.5)
'renyi(1.5)'
"""

from entrofit.runtime.spelling import spell

__all__ = [
    "hazard",
    "mean",
    "quantile",
    "renyi",
    "residual_entropy",
    "shannon",
    "survival",
    "tsallis",
    "variance",
]


def shannon() -> str:
    """Shannon's differential entropy, in nats."""
    return "shannon"


def renyi(order: float) -> str:
    """Renyi's entropy. Order 1 is Shannon's."""
    return spell("renyi", [order])


def tsallis(order: float) -> str:
    """Tsallis's entropy, (1 - integral of f^order) / (order - 1)."""
    return spell("tsallis", [order])


def residual_entropy(t: float) -> str:
    """The Shannon entropy of the remaining life at age t."""
    return spell("residual_entropy", [t])


def survival(t: float) -> str:
    """The probability of outliving t."""
    return spell("survival", [t])


def hazard(t: float) -> str:
    """The failure rate at t."""
    return spell("hazard", [t])


def quantile(p: float) -> str:
    """The time by which a share p has failed."""
    return spell("quantile", [p])


def mean() -> str:
    """The mean life."""
    return "mean"


def variance() -> str:
    """The variance of the life."""
    return "variance"
