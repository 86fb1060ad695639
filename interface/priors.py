"""Typed constructors for priors. Each gives the spelling that the CLI and TOML also take.

>>> gamma(1, 0.5)
'gamma(1, 0.5)'
"""

from entrofit.parsing.spelling import spell

__all__ = [
    "flat",
    "gamma",
    "in_coordinates",
    "inverse_gamma",
    "jeffreys",
    "lognormal",
    "mdi",
    "normal",
    "reference",
    "uniform",
]


def gamma(shape: float, rate: float) -> str:
    """Name the gamma prior, x^(shape - 1) exp(-rate x).

    Parameters
    ----------
    shape, rate : float
        Zero or positive. With both 0 the prior is 1/x.

    Returns
    -------
    str
        The prior's spelling.
    """
    return spell("gamma", [shape, rate])


def inverse_gamma(shape: float, scale: float) -> str:
    """Name the inverse gamma prior, x^(-shape - 1) exp(-scale/x).

    Parameters
    ----------
    shape, scale : float
        Zero or positive.

    Returns
    -------
    str
        The prior's spelling.
    """
    return spell("inverse_gamma", [shape, scale])


def normal(mean: float, sd: float) -> str:
    """Name a normal prior, cut to the parameter's domain.

    Parameters
    ----------
    mean, sd : float
        The mean and the standard deviation before the cut.

    Returns
    -------
    str
        The prior's spelling.
    """
    return spell("normal", [mean, sd])


def lognormal(mu: float, sigma: float) -> str:
    """Name a prior under which the parameter's logarithm is normal.

    Parameters
    ----------
    mu, sigma : float
        The mean and the standard deviation of that logarithm.

    Returns
    -------
    str
        The prior's spelling.
    """
    return spell("lognormal", [mu, sigma])


def uniform(low: float, high: float) -> str:
    """Name a prior that is constant between two ends.

    Parameters
    ----------
    low, high : float
        The ends.

    Returns
    -------
    str
        The prior's spelling.
    """
    return spell("uniform", [low, high])


def flat() -> str:
    """Name the prior that is constant over the parameter's whole domain.

    Returns
    -------
    str
        The prior's spelling.
    """
    return "flat"


def jeffreys() -> str:
    """Name Jeffreys's joint prior, the root of the determinant of the expected information.

    Returns
    -------
    str
        The prior's spelling.
    """
    return "jeffreys"


def reference(target: str) -> str:
    """Name Berger and Bernardo's joint prior, for two free parameters.

    Parameters
    ----------
    target : str
        The quantity of interest.

    Returns
    -------
    str
        The prior's spelling.
    """
    return spell("reference", [target])


def mdi() -> str:
    """Name the joint prior exp(-|H|), with H the Shannon entropy.

    Returns
    -------
    str
        The prior's spelling.
    """
    return "mdi"


def in_coordinates(density: str, /, **coordinates: str) -> str:
    """Name a joint density in other coordinates. Its Jacobian is derived.

    Parameters
    ----------
    density : str
        A formula in the coordinates.
    **coordinates : str
        One for each free parameter, each of which is a target.

    Returns
    -------
    str
        The prior's spelling.

    Examples
    --------
    >>> in_coordinates("exp(-abs(H))", H="shannon", W="1/alpha")
    'exp(-abs(H)) in (H = shannon, W = 1/alpha)'
    """
    return f"{density} in ({', '.join(f'{name} = {target}' for name, target in coordinates.items())})"
