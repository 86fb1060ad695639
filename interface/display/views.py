"""What the plots need of a fit and of a posterior.

Results make their own reports from these plots, so the plots know them by what they offer and not by class.
"""

from typing import Any, Protocol, Self, cast, runtime_checkable

from numpy.typing import ArrayLike

from entrofit.frozen import FrozenLaw
from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.posterior import Posterior
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.samples.lifetimes import Lifetimes


@runtime_checkable
class FitView(Protocol):
    """An `entrofit.Fit`."""

    @property
    def model(self) -> Any: ...
    @property
    def sample(self) -> Lifetimes: ...
    @property
    def distribution(self) -> FrozenLaw: ...
    @property
    def params(self) -> dict[str, float]: ...
    @property
    def fixed(self) -> dict[str, float]: ...
    @property
    def cov(self) -> Floats: ...
    @property
    def loglik(self) -> float: ...
    def by(self, method: str = ...) -> Self: ...
    def estimate(self, target: str, interval: str | None, level: float) -> Any: ...
    def profile_loglik(self, /, **values: ArrayLike) -> Any: ...


@runtime_checkable
class RegressionView(Protocol):
    """An `entrofit.RegressionFit`."""

    @property
    def model(self) -> Any: ...
    @property
    def sample(self) -> Lifetimes: ...
    @property
    def covariates(self) -> tuple[str, ...]: ...
    @property
    def columns(self) -> dict[str, Any]: ...
    def at(self, setting: Any, /) -> Any: ...
    def estimate(
        self, target: str, interval: str | None, level: float, *, at: Any = ..., versus: Any = ...
    ) -> Any: ...
    def residuals(self) -> Lifetimes: ...
    def summary(self, interval: str | None, level: float) -> Any: ...
    def term_tests(self) -> Any: ...


@runtime_checkable
class PosteriorView(Protocol):
    """An `entrofit.Posterior`."""

    @property
    def core(self) -> Posterior: ...
    def by(self, method: str | None = ...) -> Self: ...
    def estimate(
        self,
        target: str,
        loss: str,
        interval: str | None = ...,
        level: float = ...,
        *,
        at: Any = ...,
        versus: Any = ...,
    ) -> Any: ...


def checked_regression(fit: object) -> RegressionView:
    if not isinstance(fit, RegressionView):
        raise EntrofitError("This plot takes a fit with covariates. Give entrofit.fit some.")
    return fit


def checked(fit: Any, at: object = None) -> FitView:
    if at is not None:
        checked_regression(fit)
    if not isinstance(fit, RegressionView | FitView):
        raise EntrofitError(f"This plot takes a Fit, as entrofit.fit returns, not {type(fit).__name__}.")
    return cast(FitView, fit)
