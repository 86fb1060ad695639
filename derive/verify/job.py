"""Gathers what a worker needs: the claims, the model's spec, and the estimates that numbers rest on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from ...runtime.errors import EntrofitError, ImproperPosteriorError, NoMaximumError
from .claims import Claim, ClaimsFile, Data, Number, Request, Setting


class Estimator(Protocol):
    """The estimation API, which lives in a layer that this one cannot import."""

    def fit(self, data: Data) -> Mapping[str, float]:
        """The maximum-likelihood estimates, by the model's names."""

    def estimate(self, data: Data, request: Request) -> float | str:
        """A number, or the reason why there is none."""


@dataclass(frozen=True)
class Estimates:
    """For one claim. `truth` and `paper` answer its requests."""

    parameters: Mapping[str, float]
    truth: float | str | None = None
    paper: float | str | None = None
    error: str | None = None


@dataclass(frozen=True)
class Job:
    name: str
    file: ClaimsFile
    spec: str
    estimator: Estimator
    letters: tuple[str, ...] = ()
    """If the claims are from a manuscript, the author's names for the parameters."""

    def estimates(self, claim: Claim) -> Estimates:
        try:
            if not isinstance(claim, Number):
                return Estimates(self._fit(self.file.example))
            routes = (claim.truth, claim.paper)
            needs_fit = claim.guess or any(isinstance(route, str) for route in routes)
            truth, paper = (self._answer(claim.setting, route) for route in routes)
            return Estimates(self._fit(claim.setting) if needs_fit else {}, truth, paper)
        except EntrofitError as error:
            return Estimates({}, error=str(error))

    def _fit(self, setting: Setting | None) -> Mapping[str, float]:
        if setting is None or setting.data is None:
            return {}
        return self.estimator.fit(self.file.data[setting.data])

    def _answer(self, setting: Setting, route: str | Request | None) -> float | str | None:
        if not isinstance(route, Mapping) or setting.data is None:
            return None
        try:
            return self.estimator.estimate(self.file.data[setting.data], route)
        except (ImproperPosteriorError, NoMaximumError) as error:
            return str(error)
