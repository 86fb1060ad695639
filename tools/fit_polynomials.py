"""Prints the polynomial coefficients used in `entrofit.runtime.numerics`, constant term first.

Each polynomial interpolates its function at Chebyshev nodes, which is within a bit or two of minimax.
"""

from collections.abc import Callable
from typing import Any

import mpmath as mp


def scaled_erfcx(q: Any) -> Any:
    if q == 1:
        return 1 / mp.sqrt(mp.pi)
    x = 4 * (1 + q) / (1 - q)
    return (x + 0.5) * mp.exp(x * x) * mp.erfc(x)


# module.NAME: (function, interval, number of coefficients)
FITS: dict[str, tuple[Callable[[Any], Any], tuple[float, float], int]] = {
    "elementary._EXP": (lambda r: (mp.expm1(r) - r) / r**2, (-0.3466, 0.3466), 10),
    "elementary._ATANH": (lambda w: (2 * mp.atanh(mp.sqrt(w)) / mp.sqrt(w) - 2) / w, (0, 0.02944), 7),
    "logspace._LOG_SINH": (lambda w: mp.log(2 * mp.sinh(mp.sqrt(w) / 2) / mp.sqrt(w)) / w, (0, 1.5625), 8),
    "normal._ERFCX": (scaled_erfcx, (-1, 1), 24),
    "normal._ERF": (lambda w: mp.erf(mp.sqrt(w)) / mp.sqrt(w) - 1, (0, 1), 12),
    "normal._LOG_ERF": (lambda w: mp.log(mp.erf(mp.sqrt(w / 2)) / mp.sqrt(w)), (0, 1.129), 12),
    "gamma._TETRAGAMMA": (lambda a: mp.psi(2, 1 + a), (0, 0.5), 20),
}


def fit(name: str) -> tuple[float, ...]:
    function, interval, count = FITS[name]
    with mp.workdps(60):
        return tuple(float(c) for c in reversed(mp.chebyfit(function, interval, count)))


if __name__ == "__main__":
    for name in FITS:
        print(f"{name} = {fit(name)}")
