"""Each peer's fit of each family, as its own docs advise, giving parameters in entrofit's order.

A family that a peer lacks goes through its way of adding one, or through the reciprocal of the times.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import autograd.numpy as anp
import lifelines
import numpy as np
import surpyval
from autograd.scipy.special import erfc
from lifelines.fitters import ParametricUnivariateFitter
from lifelines.fitters.mixture_cure_fitter import MixtureCureFitter
from reliability import Fitters
from scipy import stats

Peer = Callable[[Any, Any], Sequence[float]]


def _gie_hazard(x: Any, beta: Any, lam: Any) -> Any:
    return -beta * anp.log(-anp.expm1(-lam / x))


def _ghn_hazard(x: Any, alpha: Any, theta: Any) -> Any:
    return -anp.log(erfc((x / theta) ** alpha / math.sqrt(2)))


class _Gie(stats.rv_continuous):
    def _logsf(self, x: Any, beta: Any) -> Any:
        return beta * np.log(-np.expm1(-1 / x))

    def _logpdf(self, x: Any, beta: Any) -> Any:
        return np.log(beta) - 2 * np.log(x) - 1 / x + self._logsf(x, beta - 1)

    def _sf(self, x: Any, beta: Any) -> Any:
        return np.exp(self._logsf(x, beta))

    def _cdf(self, x: Any, beta: Any) -> Any:
        return -np.expm1(self._logsf(x, beta))

    def _ppf(self, p: Any, beta: Any) -> Any:
        return -1 / np.log1p(-((1 - p) ** (1 / beta)))

    def _fitstart(self, data: Any, args: Any = None) -> tuple[float, float, float]:
        return 1.0, 0.0, 1.0

    def _pdf(self, x: Any, beta: Any) -> Any:
        return np.exp(self._logpdf(x, beta))


def _scipy(law: Any, convert: Callable[..., Sequence[float]], *guess: float, **held: float) -> Peer:
    start = {"scale": 1.0} if guess else {}
    return lambda t, failed: convert(
        *law.fit(stats.CensoredData.right_censored(t, ~failed), *guess, floc=0, **held, **start)
    )


def _surpyval(law: Any, convert: Callable[..., Sequence[float]] = lambda *p: p) -> Peer:
    return lambda t, failed: convert(*law.fit(x=t, c=1 - failed.astype(int)).params)


def _surpyval_custom(name: str, hazard: Callable[..., Any]) -> Peer:
    return _surpyval(
        surpyval.CustomDistribution(name, hazard, ["p", "q"], ((0, None), (0, None)), (0, np.inf))
    )


def _lifelines(fitter: Any, convert: Callable[..., Sequence[float]] = lambda *p: p) -> Peer:
    return lambda t, failed: convert(*fitter().fit(t, failed).params_)


def _lifelines_custom(hazard: Callable[..., Any]) -> Peer:
    class Custom(ParametricUnivariateFitter):
        _fitted_parameter_names = ["p_", "q_"]  # noqa: RUF012

        def _cumulative_hazard(self, params: Any, times: Any) -> Any:
            return hazard(times, params[0], params[1])

    return _lifelines(Custom)


def _reliability(fitter: Any, *names: str) -> Peer:
    def fit(t: Any, failed: Any) -> Sequence[float]:
        found = fitter(
            failures=t[failed], right_censored=t[~failed], show_probability_plot=False, print_results=False
        )
        return [getattr(found, name) for name in names]

    return fit


def _from_reciprocal(scale: float, shape: float) -> Sequence[float]:
    return shape, scale**-shape


def _scipy_threshold(t: Any, failed: Any) -> Sequence[float]:
    shape, threshold, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(t, ~failed))
    return shape, scale, threshold


def _surpyval_threshold(t: Any, failed: Any) -> Sequence[float]:
    found = surpyval.Weibull.fit(x=t, c=1 - failed.astype(int), offset=True)
    return *found.params[::-1], found.gamma


def _surpyval_mixture(t: Any, failed: Any) -> Sequence[float]:
    found = surpyval.MixtureModel(surpyval.Weibull, m=2)
    found.fit(x=t, c=1 - failed.astype(int))
    return *found.params[0][::-1], *found.params[1][::-1], found.w[0]


def _surpyval_cure(t: Any, failed: Any) -> Sequence[float]:
    found = surpyval.Weibull.fit(x=t, c=1 - failed.astype(int), lfp=True)
    return *found.params[::-1], 1 - found.lfp_p


def _lifelines_cure(t: Any, failed: Any) -> Sequence[float]:
    found = MixtureCureFitter(base_fitter=lifelines.WeibullFitter()).fit(t, failed)
    return found.rho_, found.lambda_, found.cured_fraction_


def _reliability_cure(t: Any, failed: Any) -> Sequence[float]:
    shape, scale, failing = _reliability(Fitters.Fit_Weibull_DS, "beta", "alpha", "DS")(t, failed)
    return shape, scale, 1 - failing


PEERS: dict[str, dict[str, Peer]] = {
    "weibull": {
        "SciPy": _scipy(stats.weibull_min, lambda c, _, scale: (c, scale)),
        "SurPyval": _surpyval(surpyval.Weibull, lambda scale, shape: (shape, scale)),
        "lifelines": _lifelines(lifelines.WeibullFitter, lambda scale, shape: (shape, scale)),
        "reliability": _reliability(Fitters.Fit_Weibull_2P, "beta", "alpha"),
    },
    "inverse_weibull": {
        "SciPy": _scipy(stats.invweibull, lambda c, _, scale: (c, scale**c)),
        "SurPyval": lambda t, failed: _from_reciprocal(
            *surpyval.Weibull.fit(x=1 / t, c=failed.astype(int) - 1).params
        ),
        "lifelines": lambda t, failed: _from_reciprocal(
            *lifelines.WeibullFitter().fit_left_censoring(1 / t, failed).params_
        ),
    },
    "generalized_inverse_exponential": {
        "SciPy": _scipy(_Gie(a=0), lambda beta, _, scale: (beta, scale), 1.0),
        "SurPyval": _surpyval_custom("gie", _gie_hazard),
        "lifelines": _lifelines_custom(_gie_hazard),
    },
    "generalized_half_normal": {
        "SciPy": _scipy(stats.gengamma, lambda _, c, __, scale: (c / 2, scale / 2 ** (1 / c)), fa=0.5),
        "SurPyval": _surpyval_custom("ghn", _ghn_hazard),
        "lifelines": _lifelines_custom(_ghn_hazard),
    },
    "lognormal": {
        "SciPy": _scipy(stats.lognorm, lambda sigma, _, scale: (math.log(scale), sigma)),
        "SurPyval": _surpyval(surpyval.LogNormal),
        "lifelines": _lifelines(lifelines.LogNormalFitter),
        "reliability": _reliability(Fitters.Fit_Lognormal_2P, "mu", "sigma"),
    },
    "gamma": {
        "SciPy": _scipy(stats.gamma, lambda shape, _, scale: (shape, scale)),
        "SurPyval": _surpyval(surpyval.Gamma, lambda shape, rate: (shape, 1 / rate)),
        "reliability": _reliability(Fitters.Fit_Gamma_2P, "beta", "alpha"),
    },
    "shifted(weibull)": {
        "SciPy": _scipy_threshold,
        "SurPyval": _surpyval_threshold,
        "reliability": _reliability(Fitters.Fit_Weibull_3P, "beta", "alpha", "gamma"),
    },
    "mixture(weibull, weibull)": {
        "SurPyval": _surpyval_mixture,
        "reliability": _reliability(
            Fitters.Fit_Weibull_Mixture, "beta_1", "alpha_1", "beta_2", "alpha_2", "proportion_1"
        ),
    },
    "cure(weibull)": {
        "SurPyval": _surpyval_cure,
        "lifelines": _lifelines_cure,
        "reliability": _reliability_cure,
    },
}
