"""Typed constructors for targets. Each gives the spelling that the CLI and TOML also take.

>>> renyi(1.5)
'renyi(1.5)'
"""

from entrofit.parsing.spelling import spell

__all__ = [
    "cdf",
    "cumulative_hazard",
    "cumulative_residual_entropy",
    "extropy",
    "hazard",
    "integral",
    "mean",
    "mean_residual_life",
    "median",
    "quantile",
    "renyi",
    "residual_entropy",
    "restricted_mean",
    "shannon",
    "stress_strength",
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


def median() -> str:
    """Name the median life.

    Returns
    -------
    str
        The target's spelling.
    """
    return "median"


def cdf(t: float) -> str:
    """Name the probability of failing by a time.

    Parameters
    ----------
    t : float
        The time.

    Returns
    -------
    str
        The target's spelling.
    """
    return spell("cdf", [t])


def cumulative_hazard(t: float) -> str:
    """Name minus the log of the probability of outliving a time.

    Parameters
    ----------
    t : float
        The time.

    Returns
    -------
    str
        The target's spelling.
    """
    return spell("cumulative_hazard", [t])


def mean_residual_life(t: float) -> str:
    """Name the mean of the life that remains at an age.

    Parameters
    ----------
    t : float
        The age.

    Returns
    -------
    str
        The target's spelling.
    """
    return spell("mean_residual_life", [t])


def restricted_mean(t: float) -> str:
    """Name the mean of the life, or of a time if that is shorter.

    Parameters
    ----------
    t : float
        The time.

    Returns
    -------
    str
        The target's spelling.
    """
    return spell("restricted_mean", [t])


def extropy() -> str:
    """Name the extropy, which is minus half the integral of f^2.

    Returns
    -------
    str
        The target's spelling.
    """
    return "extropy"


def cumulative_residual_entropy() -> str:
    """Name the cumulative residual entropy, which is minus the integral of S log S.

    Returns
    -------
    str
        The target's spelling.
    """
    return "cumulative_residual_entropy"


def integral(expression: str) -> str:
    """Name an integral over the support.

    Parameters
    ----------
    expression : str
        A formula in x, pdf, cdf, survival, hazard and the parameters.

    Returns
    -------
    str
        The target's spelling.
    """
    return spell("integral", [expression])


def stress_strength() -> str:
    """Name the probability that a unit at one setting of the covariates outlives a unit at another.

    Returns
    -------
    str
        The target's spelling. It takes the two settings as `at` and `versus`.
    """
    return "stress_strength"
