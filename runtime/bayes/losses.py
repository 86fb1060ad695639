"""Applies a generated Bayes rule to the posterior of a target."""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.marginal import Marginal, Transform
from entrofit.runtime.estimation.batches import Problems

_BISECTIONS = 60


@dataclass(frozen=True)
class Loss:
    name: str
    module: ModuleType
    constants: tuple[float, ...] = ()
    weight: float = 0.0
    """The share of the maximum-likelihood estimate in a balanced loss."""

    @property
    def closed_under_gamma(self) -> bool:
        """Whether every mean that the rule needs has a closed form under a gamma posterior."""
        forms = [transform.exponents for transform in self._transforms(np.zeros(1))]
        shifted = self.module.EQUIVARIANCE == "shift"
        return all(form is not None and (not shifted or form == (1, 0) or form[0] == 0) for form in forms)

    def decide(self, marginal: Marginal, mle: Floats | None, problems: Problems) -> Floats:
        """The Bayes estimates, with NaN where it finds or adds a problem. `mle` is needed if balanced."""
        bounds = marginal.target.bounds
        with np.errstate(all="ignore"):
            if bounds[0] < 0 < bounds[1] and self._singular(marginal.centre):
                problems.add(
                    marginal.reaches_zero(), "the loss is undefined where the target is zero, which it can be"
                )
            estimate = (self._by_rule if self.module.TERMS else self._by_root)(marginal, mle, problems)
        problems.add(~np.isfinite(estimate), marginal.undefined)
        problems.add(
            (estimate < bounds[0]) | (estimate > bounds[1]),
            "the approximation falls outside the target's range",
        )
        return np.where(problems.flags, np.nan, estimate)

    def _transforms(self, decision: Floats) -> list[Transform]:
        if not self.module.TERMS:
            return [Transform(self.module.slope, (decision, *self.constants))]
        forms = self.module.exponents(*self.constants)
        return [
            Transform(transform, self.constants, form)
            for transform, form in zip(self.module.TERMS, forms, strict=True)
        ]

    def _singular(self, centre: Floats) -> bool:
        if self.module.EQUIVARIANCE == "shift":
            return False
        return not all(
            np.isfinite(transform(np.array([[0.0], [-1.0]]))[0]).all()
            for transform in self._transforms(centre[:1])
        )

    def _mean(
        self, transform: Transform, marginal: Marginal, mle: Floats | None, origin: Floats, unit: Floats
    ) -> Floats:
        mean = marginal.mean(transform, origin, unit)
        if mle is None or not self.weight:
            return mean
        return np.asarray(self.weight * transform((mle - origin) / unit)[0] + (1 - self.weight) * mean)

    def _by_rule(self, marginal: Marginal, mle: Floats | None, problems: Problems) -> Floats:
        # Measured from a typical value, exp(-cH) and H^-q cannot overflow.
        centre, kind = marginal.centre, self.module.EQUIVARIANCE
        transforms = self._transforms(centre)
        origin = marginal.origin(transforms) if kind == "shift" else np.zeros_like(centre)
        unit = abs(centre) if kind == "scale" else np.ones_like(centre)
        typical = np.zeros_like(centre) if kind == "shift" else centre / unit
        certain = [transform(typical)[0] for transform in transforms]
        returned = self.module.rule(certain, *self.constants)
        reason = "the loss is not defined for a target of this sign, or with these constants"
        problems.add(~(abs(returned - typical) <= 1e-6 * (1 + abs(typical))), reason)
        means = [self._mean(transform, marginal, mle, origin, unit) for transform in transforms]
        for transform, mean, value in zip(transforms, means, certain, strict=True):
            keeps_sign = (kind == "scale") & (transform(-typical)[0] * value > 0) | (
                transform(typical * 0)[0] != 0
            )
            problems.add(keeps_sign & (mean * value < 0), marginal.undefined)
        found = self.module.rule(means, *self.constants)
        nudged = self.module.rule([means[0] * (1 + 1e-15), *means[1:]], *self.constants)
        estimate, noise = origin + unit * found, unit * abs(nudged - found)
        allowed = 1e-9 * np.fmax(abs(centre), abs(estimate))
        if (noise > allowed).any():
            reason = "the loss's constant is so small for this target that the rule is lost in rounding"
            problems.add(noise > np.fmax(allowed, 1e-4 * marginal.deviation()), reason)
        return np.asarray(estimate)

    def _by_root(self, marginal: Marginal, mle: Floats | None, problems: Problems) -> Floats:
        zero, one = np.zeros_like(marginal.centre), np.ones_like(marginal.centre)
        step = np.fmin(marginal.deviation(), np.where(marginal.centre == 0, 1.0, abs(marginal.centre))) / 8
        return _rising_root(
            lambda d: self._mean(self._transforms(d)[0], marginal, mle, zero, one), marginal.centre, step
        )


def _rising_root(function: Callable[[Floats], Floats], start: Floats, step: Floats) -> Floats:
    """The nearest point downhill from `start` at which an expected loss's slope changes sign."""
    direction = -np.sign(function(start))
    near, far = start, start + direction * step
    for _ in range(_BISECTIONS):
        if not (short := function(far) * direction < 0).any():
            break
        near, far = np.where(short, far, near), np.where(short, start + 1.5 * (far - start), far)
    bracketed = function(far) * direction >= 0
    for _ in range(_BISECTIONS):
        middle = (near + far) / 2
        short = function(middle) * direction < 0
        near, far = np.where(short, middle, near), np.where(short, far, middle)
    return np.where(bracketed, far, np.nan)
