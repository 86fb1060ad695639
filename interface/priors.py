"""Typed constructors for priors. Each gives the spelling that the CLI and TOML also take.

>>> gamma(1, 0.5)
'gamma(1, 0.5)'
"""

from entrofit.runtime.spelling import spell

__all__ = [
    "gamma",
]


def gamma(shape: float, rate: float) -> str:
    """x^(shape - 1) exp(-rate x). gamma(0, 0) is 1/x."""
    return spell("gamma", [shape, rate])
