"""The methods of a frozen SciPy distribution, on one law."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from entrofit.parsing.arrays import Values, as_array
from entrofit.parsing.spelling import number
from entrofit.runtime.arguments import whole_number
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.execution.policy import machine_code
from entrofit.runtime.families.edges import support_of
from entrofit.runtime.families.information import information
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.seeds import Seed, generator
from entrofit.runtime.targets import entropies, lifetimes


class FrozenLaw:
    """`Distribution` is also a `Result`, which runs these with NumPy's floating-point errors off."""

    core: Laws

    def support(self) -> tuple[float, float]:
        """Give the interval in which lifetimes lie.

        Returns
        -------
        tuple of float
            Its two ends, which may be infinite.
        """
        return support_of(self.core)

    def pdf(self, x: ArrayLike) -> Values:
        """Give the probability density.

        Parameters
        ----------
        x : array_like
            The times.

        Returns
        -------
        float or ndarray
            The density at each time. At an end of the support it is the limit from inside.
        """
        return np.exp(self.logpdf(x))

    def logpdf(self, x: ArrayLike) -> Values:
        """Give the log of the density, which keeps its digits where the density underflows.

        Parameters
        ----------
        x : array_like
            The times.

        Returns
        -------
        float or ndarray
            The log density at each time.
        """
        times = as_array(x)
        inside = self._map("log_pdf", times, -np.inf, -np.inf)
        for end, far in zip(self.support(), (-1e4, 1e4), strict=True):
            if np.isfinite(end) and (times == end).any():
                inside[times == end] = self._log_pdf_limit(far)
        return (inside - self.core.log_unit.item())[()]

    def cdf(self, x: ArrayLike) -> Values:
        """Give the distribution function.

        Parameters
        ----------
        x : array_like
            The times.

        Returns
        -------
        float or ndarray
            The probability of failing by each time.
        """
        return np.exp(self.logcdf(x))

    def logcdf(self, x: ArrayLike) -> Values:
        """Give the log of the distribution function, which keeps its digits in both tails.

        Parameters
        ----------
        x : array_like
            The times.

        Returns
        -------
        float or ndarray
            The log probability of failing by each time.
        """
        return self._map("log_cdf", as_array(x), -np.inf, 0.0)[()]

    def sf(self, x: ArrayLike) -> Values:
        """Give the survival function.

        Parameters
        ----------
        x : array_like
            The times.

        Returns
        -------
        float or ndarray
            The probability of outliving each time.
        """
        return np.exp(self.logsf(x))

    def logsf(self, x: ArrayLike) -> Values:
        """Give the log of the survival function, which is minus the cumulative hazard.

        Parameters
        ----------
        x : array_like
            The times.

        Returns
        -------
        float or ndarray
            The log probability of outliving each time.

        Examples
        --------
        >>> import entrofit as ef
        >>> ef.model("exponential").at(rate=2).logsf([1, 1000]).round(6).tolist()
        [-2.0, -2000.0]
        """
        return self._map("log_survival", as_array(x), 0.0, -np.inf)[()]

    def hazard(self, x: ArrayLike) -> Values:
        """Give the failure rate.

        Parameters
        ----------
        x : array_like
            The times.

        Returns
        -------
        float or ndarray
            The density over the survival function, at each time.
        """
        times = as_array(x)
        log_survival = np.asarray(self.logsf(times))
        rates = np.array(np.exp(self.logpdf(times) - log_survival))
        if (far := (log_survival < -1e3) & (times < self.support()[1])).any():  # there the two logs cancel
            laws = replace(self.core, us=self.core.us.repeat(far.sum(), axis=0))
            rates[far] = lifetimes.hazard(laws, times[far]).value
        return rates[()]

    def ppf(self, q: ArrayLike) -> Values:
        """Give quantiles, by inverting `cdf`.

        Parameters
        ----------
        q : array_like
            Shares of the units that have failed.

        Returns
        -------
        float or ndarray
            The time by which each share has failed. It is NaN for a share outside [0, 1].

        Examples
        --------
        >>> import entrofit as ef
        >>> ef.model("exponential").at(rate=2).ppf([0.1, 0.5]).round(4)
        array([0.0527, 0.3466])
        """
        return self._at_cumulative_hazard(np.asarray(-np.log1p(-as_array(q))))

    def isf(self, q: ArrayLike) -> Values:
        """Give upper quantiles, by inverting `sf`.

        Parameters
        ----------
        q : array_like
            Shares of the units that survive.

        Returns
        -------
        float or ndarray
            The time that each share outlives. It is NaN for a share outside [0, 1].
        """
        return self._at_cumulative_hazard(np.asarray(-np.log(as_array(q))))

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Values:
        """Draw random lifetimes. `entrofit.samplers` draws censored samples.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the array. By default one number is drawn.
        random_state : int or numpy.random.Generator, optional
            A seed, or a generator to draw from.

        Returns
        -------
        float or ndarray
            Independent lifetimes.
        """
        legacy = isinstance(random_state, np.random.RandomState)
        rng: Any = random_state if legacy else generator(random_state)
        lengths = () if size is None else size if isinstance(size, tuple | list) else (size,)
        shape = [whole_number(length, "size", 0, 10**10) for length in lengths]
        with machine_code:
            return self._at_cumulative_hazard(np.asarray(rng.standard_exponential(shape)))

    def median(self) -> float:
        """Give the median life.

        Returns
        -------
        float
            The time by which half of the units have failed.
        """
        return float(self.ppf(0.5))

    def interval(self, confidence: ArrayLike) -> tuple[Values, Values]:
        """Give the central range of lifetimes.

        Parameters
        ----------
        confidence : array_like
            The share of the units that fail within the range.

        Returns
        -------
        lower, upper : float or ndarray
            Its ends, which leave equal shares on both sides.

        Raises
        ------
        EntrofitError
            If a share is below 0 or above 1.
        """
        shares = as_array(confidence)
        if (outside := (shares < 0) | (shares > 1)).any():
            raise EntrofitError(f"The confidence must be from 0 to 1, not {shares[outside].flat[0]:g}.")
        tail = (1 - shares) / 2
        return self.ppf(tail), self.isf(tail)

    def mean(self) -> float:
        """Give the mean life.

        Returns
        -------
        float
            It is infinite if its integral diverges, and NaN if both tails' do.
        """
        return float(lifetimes.mean(self.core).value[0])

    def var(self) -> float:
        """Give the variance of the life.

        Returns
        -------
        float
            It is infinite if its integral diverges.
        """
        return float(lifetimes.variance(self.core).value[0])

    def std(self) -> float:
        """Give the standard deviation of the life.

        Returns
        -------
        float
            The square root of the variance.
        """
        return float(self.var() ** 0.5)

    def moment(self, order: int) -> float:
        """Give a moment about zero.

        Parameters
        ----------
        order : int
            The power of the lifetime, from 0 to 100.

        Returns
        -------
        float
            The mean of that power.

        Examples
        --------
        >>> import entrofit as ef
        >>> round(ef.model("exponential").at(rate=2).moment(3), 6)
        0.75
        """
        return float(lifetimes.moment(self.core, whole_number(order, "The order", 0, 100), 0.0)[0])

    def stats(self, moments: str = "mv") -> Values:
        """Give any of the mean, variance, skewness and excess kurtosis.

        Parameters
        ----------
        moments : str
            Their first letters, from "mvsk".

        Returns
        -------
        float or tuple of float
            Those that were asked for, in that standard order.

        Examples
        --------
        >>> import entrofit as ef
        >>> [round(value, 6) for value in ef.model("exponential").at(rate=2).stats("sk")]
        [2.0, 6.0]
        """
        if not isinstance(moments, str) or not moments or not set(moments) <= set("mvsk"):
            raise EntrofitError(f"moments takes letters from 'mvsk', not {moments!r}.")
        found = {"m": self.mean(), "v": self.var()}
        for letter, order, excess in (("s", 3, 0), ("k", 4, 3)):
            if letter in moments:
                central = lifetimes.moment(self.core, order, found["m"])[0]
                found[letter] = float(central / np.float64(found["v"]) ** (order / 2) - excess)
        chosen = tuple(value for letter, value in found.items() if letter in moments)
        return chosen if len(chosen) > 1 else chosen[0]

    def entropy(self, order: float = 1) -> float:
        """Give Shannon's differential entropy, or Renyi's.

        Parameters
        ----------
        order : float
            Renyi's order, which is 1 for Shannon's entropy.

        Returns
        -------
        float
            The entropy in nats. It is infinite if its integral diverges.

        Raises
        ------
        EntrofitError
            If the integral could not be computed.

        Examples
        --------
        >>> import entrofit as ef
        >>> round(ef.model("exponential").at(rate=2).entropy(), 6)
        0.306853
        """
        value = float(entropies.renyi(self.core, number(order, "The order", "positive")).value[0])
        if np.isnan(value):
            raise EntrofitError(f"The entropy's integral did not converge for {self!r}.")
        return value

    def expected_information(self) -> Floats:
        """Give Fisher's information in one complete observation.

        Returns
        -------
        ndarray
            A matrix, with the parameters in the model's order.

        Raises
        ------
        EntrofitError
            If it is not finite.

        Examples
        --------
        >>> import entrofit as ef
        >>> ef.model("exponential").at(rate=2).expected_information().round(6)
        array([[0.25]])
        """
        law, names = replace(self.core, derivatives=2), self.core.family.parameters
        slopes = np.array([law.parameter(name).gradient[0] for name in names])
        inverse = np.linalg.inv(slopes) if slopes.any(axis=1).all() else np.nan * slopes  # NaN on a boundary
        matrix = inverse.T @ information(law, np.arange(len(names)))[0] @ inverse
        if not np.isfinite(matrix).all():
            raise EntrofitError(f"The expected information is not finite for {self!r}.")
        return np.asarray(matrix)

    def _map(self, kernel: str, times: Floats, below: float, above: float) -> Floats:
        t = self.core.to_line(times.ravel())
        if self.core.family.failures is not None and kernel != "log_pdf":
            log_share = self.core.results("log_failing_0").item()
            above = log_share if kernel == "log_cdf" else np.log(-np.expm1(log_share))
        values, inside = np.where(t < 0, below, np.where(t > 0, above, np.nan)), np.isfinite(t)
        found = self.core.values(kernel, t[inside])
        # Only overflow far out in a tail gives NaN or +inf at a finite time.
        lost = ~(found < np.inf)
        if lost.any() and self.core.family.several_peaks:
            # Here an integral may also have missed a component, so only the far tails are filled in.
            low, high = self.interval(1 - 1e-12)
            lost &= (times.ravel()[inside] < low) | (times.ravel()[inside] > high)
        if lost.any() and not np.isnan(self.median()):
            found[lost] = np.where(times.ravel()[inside][lost] < self.median(), below, above)
        values[inside] = found if kernel == "log_pdf" else np.minimum(found, 0.0)  # rounding may pass 1
        return values.reshape(times.shape)

    def _log_pdf_limit(self, far: float) -> float:
        near, further = self.core.standard.values("log_pdf", np.array([far, 2 * far]))
        return float(near if abs(further - near) < 1e-9 else np.inf if further > near else -np.inf)

    def _at_cumulative_hazard(self, hazards: Floats) -> Values:
        t, inside = np.array(np.log(hazards)), (hazards > 0) & (hazards < np.inf)
        t[inside] = Sampler(self.core).at_hazard(hazards[inside])
        return self.core.times(t)[()]
