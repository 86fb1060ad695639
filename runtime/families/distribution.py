"""One member of a family, with the methods of a frozen SciPy distribution."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from entrofit.runtime.arrays import Floats
from entrofit.runtime.compiled.calls import run_map
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.families import entropies, lifetimes
from entrofit.runtime.families.information import information
from entrofit.runtime.families.members import Members
from entrofit.runtime.families.model import Model
from entrofit.runtime.results import Result, Row
from entrofit.runtime.seeds import Seed, generator
from entrofit.runtime.simulation.law import Law
from entrofit.runtime.spelling import number, whole_number

Values = Any  # a float for a number, and an array for an array, as in SciPy

_quietly = np.errstate(all="ignore")


class Distribution(Result):
    """A frozen distribution. As in SciPy, a moment or an entropy that diverges is infinite.

    >>> import entrofit as ef
    >>> round(float(ef.model("weibull").at(shape=2, scale=1).sf(1)), 6)
    0.367879
    """

    def __init__(self, members: Members, params: Mapping[str, float]) -> None:
        self._members, self._params = members, dict(params)

    @classmethod
    def of(cls, model: Model, params: Mapping[str, float]) -> "Distribution":
        params = model._checked(params)
        coordinates = model._unconstrained(params)
        if missing := [name for name in model.parameters if name not in params]:
            raise EntrofitError(f"{model.name} also needs a value for {', '.join(missing)}.")
        members = Members(model, np.array([[coordinates[i] for i in sorted(coordinates)]]))
        return cls(members, {name: params[name] for name in model.parameters})

    @property
    def model(self) -> Model:
        return self._members.model

    @property
    def params(self) -> Mapping[str, float]:
        return MappingProxyType(self._params)

    def support(self) -> tuple[float, float]:
        return self.model.support

    @_quietly
    def logpdf(self, x: ArrayLike) -> Values:
        times = _numbers(x)
        inside = self._map("log_pdf", times, -np.inf, -np.inf)
        for end, far in zip(self.support(), (-1e4, 1e4), strict=True):
            if np.isfinite(end) and (times == end).any():
                inside[times == end] = self._log_pdf_limit(far)
        return (inside - self._members.log_unit)[()]

    @_quietly
    def logcdf(self, x: ArrayLike) -> Values:
        return self._map("log_cdf", _numbers(x), -np.inf, 0.0)[()]

    @_quietly
    def logsf(self, x: ArrayLike) -> Values:
        return self._map("log_survival", _numbers(x), 0.0, -np.inf)[()]

    def pdf(self, x: ArrayLike) -> Values:
        return np.exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Values:
        return np.exp(self.logcdf(x))

    def sf(self, x: ArrayLike) -> Values:
        return np.exp(self.logsf(x))

    @_quietly
    def hazard(self, x: ArrayLike) -> Values:
        return np.exp(self.logpdf(x) - self.logsf(x))

    @_quietly
    def ppf(self, q: ArrayLike) -> Values:
        return self._at_cumulative_hazard(np.asarray(-np.log1p(-_numbers(q))))

    @_quietly
    def isf(self, q: ArrayLike) -> Values:
        return self._at_cumulative_hazard(np.asarray(-np.log(_numbers(q))))

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Values:
        """Random lifetimes. `random_state` is a seed or a NumPy generator."""
        legacy = isinstance(random_state, np.random.RandomState)
        rng: Any = random_state if legacy else generator(random_state)
        lengths = () if size is None else size if isinstance(size, tuple | list) else (size,)
        shape = [whole_number(length, "size", 0, 10**10) for length in lengths]
        return self._at_cumulative_hazard(np.asarray(rng.standard_exponential(shape)))

    def median(self) -> float:
        return float(self.ppf(0.5))

    def interval(self, confidence: ArrayLike) -> tuple[Values, Values]:
        tail = (1 - _numbers(confidence)) / 2
        return self.ppf(tail), self.isf(tail)

    @_quietly
    def mean(self) -> float:
        return float(lifetimes.mean(self._members).value[0])

    @_quietly
    def var(self) -> float:
        return float(lifetimes.variance(self._members).value[0])

    @_quietly
    def moment(self, order: int) -> float:
        """E[X^order]."""
        return float(lifetimes.moment(self._members, whole_number(order, "The order", 0, 100), 0.0)[0])

    @_quietly
    def stats(self, moments: str = "mv") -> Values:
        """Any of the mean, variance, skewness and excess kurtosis, by their first letters."""
        if not isinstance(moments, str) or not moments or not set(moments) <= set("mvsk"):
            raise EntrofitError(f"moments takes letters from 'mvsk', not {moments!r}.")
        found = {"m": self.mean(), "v": self.var()}
        for letter, order, excess in (("s", 3, 0), ("k", 4, 3)):
            if letter in moments:
                central = lifetimes.moment(self._members, order, found["m"])[0]
                found[letter] = float(central / np.float64(found["v"]) ** (order / 2) - excess)
        chosen = tuple(value for letter, value in found.items() if letter in moments)
        return chosen if len(chosen) > 1 else chosen[0]

    def std(self) -> float:
        return float(self.var() ** 0.5)

    @_quietly
    def entropy(self, order: float = 1) -> float:
        """Shannon's entropy, or Renyi's of another order."""
        value = float(entropies.renyi(self._members, number(order, "The order", "positive")).value[0])
        if np.isnan(value):
            raise EntrofitError(f"The entropy's integral did not converge for {self!r}.")
        return value

    @_quietly
    def expected_information(self) -> Floats:
        """Fisher's information in one complete observation, with the parameters in the model's order."""
        members = Members(self.model, self._members.us, self._members.origin, self._members.log_unit, 2)
        inverse = np.linalg.inv([members.parameter(name).gradient[0] for name in self.model.parameters])
        matrix = inverse.T @ information(members)[0, ..., 0] @ inverse
        if not np.isfinite(matrix).all():
            raise EntrofitError(f"The expected information is not finite for {self!r}.")
        return np.asarray(matrix)

    def _map(self, kernel: str, times: Floats, below: float, above: float) -> Floats:
        t = self._members.to_line(times.ravel())
        values, inside = np.where(t < 0, below, np.where(t > 0, above, np.nan)), np.isfinite(t)
        found = run_map(self.model._kernels[kernel], self._members.us[0], t[inside])
        # Only overflow far out in a tail gives NaN or +inf at a finite time.
        lost = ~(found < np.inf)
        if lost.any():
            found[lost] = np.where(times.ravel()[inside][lost] < self.median(), below, above)
        values[inside] = found
        return values.reshape(times.shape)

    def _log_pdf_limit(self, far: float) -> float:
        near, further = run_map(self.model._kernels["log_pdf"], self._members.us[0], np.array([far, 2 * far]))
        return float(near if abs(further - near) < 1e-9 else np.inf if further > near else -np.inf)

    @_quietly
    def _at_cumulative_hazard(self, hazards: Floats) -> Values:
        law, inside = Law(self._members), (hazards > 0) & (hazards < np.inf)
        t = np.array(np.log(hazards))
        t[inside] = law.at_hazard(hazards[inside])
        return law.from_line(t)[()]

    def to_dict(self) -> dict[str, Any]:
        return {"model": self.model.name, "params": dict(self._params)}

    def _rows(self) -> list[Row]:
        return [{"parameter": name, "value": value} for name, value in self._params.items()]

    def __repr__(self) -> str:
        return (
            f"{self.model.name}({', '.join(f'{name}={value:.6g}' for name, value in self._params.items())})"
        )


def _numbers(values: ArrayLike) -> Floats:
    try:
        return np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise EntrofitError(f"Expected a number or an array of numbers: {error}.") from None
