"""Checks on the counts and constants that callers pass."""

import math
from collections.abc import Callable
from numbers import Real

from entrofit.runtime.errors import EntrofitError

_DOMAINS: dict[str, tuple[str, Callable[[float], bool]]] = {
    "real": ("a finite number", lambda value: True),
    "positive": ("positive", lambda value: value > 0),
    "nonnegative": ("zero or positive", lambda value: value >= 0),
    "nonzero": ("other than zero", lambda value: value != 0),
    "unit": ("between 0 and 1, exclusive", lambda value: 0 < value < 1),
    "share": ("from 0 to 1", lambda value: 0 <= value <= 1),
}


def in_domain(value: float, what: str, domain: str | tuple[float, float], written: object) -> float:
    """The value, if it lies in the named domain. A refusal quotes it as it was `written`."""
    if isinstance(domain, str):
        description, holds = _DOMAINS[domain]
    else:
        description, holds = (
            "from {:g} to {:g}".format(*domain),
            lambda value: domain[0] <= value <= domain[1],
        )
    if not (math.isfinite(value) and holds(value)):
        raise EntrofitError(f"{what} must be {description}, not {written}.")
    return value


def whole_number(value: object, what: str, low: int, high: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or value < low
        or not value <= high
        or value % 1
    ):
        raise EntrofitError(f"{what} must be a whole number from {low:,} to {high:,}, not {value!r}.")
    return int(math.floor(value))  # noqa: RUF046
