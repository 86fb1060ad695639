"""Typed constructors for priors. Each gives the spelling that the CLI and TOML also take.

>>> gamma(1, 0.5)
'gamma(1, 0.5)'
"""

from entrofit.runtime.spelling import spell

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
    """x^(shape - 1) exp(-rate x). gamma(0, 0) is 1/x."""
    return spell("gamma", [shape, rate])


def inverse_gamma(shape: float, scale: float) -> str:
    """x^(-shape - 1) exp(-scale/x)."""
    return spell("inverse_gamma", [shape, scale])


def normal(mean: float, sd: float) -> str:
    """A normal density, cut to the parameter's domain."""
    return spell("normal", [mean, sd])


def lognormal(mu: float, sigma: float) -> str:
    """log x is normal."""
    return spell("lognormal", [mu, sigma])


def uniform(low: float, high: float) -> str:
    """Constant between two ends."""
    return spell("uniform", [low, high])


def flat() -> str:
    """Constant over the parameter's whole domain."""
    return "flat"


def jeffreys() -> str:
    """The root of the determinant of the expected information. A joint prior."""
    return "jeffreys"


def reference(target: str) -> str:
    """Berger and Bernardo's prior for a target, with two free parameters. A joint prior."""
    return spell("reference", [target])


def mdi() -> str:
    """exp(-|H|), with H the Shannon entropy. A joint prior."""
    return "mdi"


def in_coordinates(density: str, /, **coordinates: str) -> str:
    """A joint density in other coordinates, each of which is a target.

    >>> in_coordinates("exp(-abs(H))", H="shannon", W="1/alpha")
    'exp(-abs(H)) in (H = shannon, W = 1/alpha)'
    """
    return f"{density} in ({', '.join(f'{name} = {target}' for name, target in coordinates.items())})"
