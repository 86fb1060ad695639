"""Typed constructors for targets. Each gives the spelling that the CLI and TOML also take.

>>> renyi(1.5)
'renyi(1.5)'
"""

from entrofit.parsing.spelling import spell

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
    """Name Shannon's differential entropy, which is minus the integral of f log f, in nats.

    Returns
    -------
    str
        The target's spelling.
    """
    return "shannon"


def renyi(order: float) -> str:
    """Name Renyi's entropy, which is log(integral of f^order) / (1 - order).

    Parameters
    ----------
    order : float
        A positive number. Order 1 is Shannon's entropy.

    Returns
    -------
    str
        The target's spelling.
    """
    return spell("renyi", [order])


def tsallis(order: float) -> str:
    """Name Tsallis's entropy, which is (1 - integral of f^order) / (order - 1).

    Parameters
    ----------
    order : float
        A positive number. Order 1 is Shannon's entropy.

    Returns
    -------
    str
        The target's spelling.
    """
    return spell("tsallis", [order])


def residual_entropy(t: float) -> str:
    """Name the Shannon entropy of the life that remains at an age.

    Parameters
    ----------
    t : float
        The age.

    Returns
    -------
    str
        The target's spelling.
    """
    return spell("residual_entropy", [t])


def survival(t: float) -> str:
    """Name the probability of outliving a time.

    Parameters
    ----------
    t : float
        The time.

    Returns
    -------
    str
        The target's spelling.
    """
    return spell("survival", [t])


def hazard(t: float) -> str:
    """Name the failure rate at a time.

    Parameters
    ----------
    t : float
        A time inside the support.

    Returns
    -------
    str
        The target's spelling.
    """
    return spell("hazard", [t])


def quantile(p: float) -> str:
    """Name the time by which a share of the units has failed.

    Parameters
    ----------
    p : float
        The share, between 0 and 1.

    Returns
    -------
    str
        The target's spelling.
    """
    return spell("quantile", [p])


def mean() -> str:
    """Name the mean life.

    Returns
    -------
    str
        The target's spelling.
    """
    return "mean"


def variance() -> str:
    """Name the variance of the life.

    Returns
    -------
    str
        The target's spelling.
    """
    return "variance"
