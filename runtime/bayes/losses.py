"""Applies a generated Bayes rule to a posterior's belief about a target."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from types import ModuleType

import numpy as np

from entrofit.runtime import spelling
from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.belief import Belief, Doubts, Term
from entrofit.runtime.bundled import bundled_module, bundled_names
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.families.model import Deriver
from entrofit.runtime.families.targets import Bounds
from entrofit.runtime.spec_files import read_text
from entrofit.runtime.spec_text import quoted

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
        forms = [term.exponents for term in self._terms(np.zeros(1))]
        shifted = self.module.EQUIVARIANCE == "shift"
        return all(form is not None and (not shifted or form == (1, 0) or form[0] == 0) for form in forms)

    def decide(self, belief: Belief, mle: Floats | None, bounds: Bounds) -> tuple[Floats, Doubts]:
        """The Bayes estimates, which are NaN where there are doubts. `mle` is needed if balanced."""
        doubts = Doubts(len(belief.centre))
        belief.check(doubts)
        with np.errstate(all="ignore"):
            if bounds[0] < 0 < bounds[1] and self._singular(belief.centre):
                doubts.add(
                    belief.reaches_zero(), "the loss is undefined where the target is zero, which it can be"
                )
            estimate = (self._by_rule if self.module.TERMS else self._by_root)(belief, mle, doubts)
        doubts.add(~np.isfinite(estimate), belief.undefined)
        doubts.add(
            (estimate < bounds[0]) | (estimate > bounds[1]),
            "the approximation falls outside the target's range",
        )
        return np.where(doubts.failed, np.nan, estimate), doubts

    def _terms(self, decision: Floats) -> list[Term]:
        if not self.module.TERMS:
            return [Term(self.module.slope, (decision, *self.constants))]
        forms = self.module.exponents(*self.constants)
        return [Term(term, self.constants, form) for term, form in zip(self.module.TERMS, forms, strict=True)]

    def _singular(self, centre: Floats) -> bool:
        if self.module.EQUIVARIANCE == "shift":
            return False
        return not all(
            np.isfinite(term(np.array([[0.0], [-1.0]]))[0]).all() for term in self._terms(centre[:1])
        )

    def _mean(self, term: Term, belief: Belief, mle: Floats | None, origin: Floats, unit: Floats) -> Floats:
        mean = belief.mean(term, origin, unit)
        if mle is None or not self.weight:
            return mean
        return np.asarray(self.weight * term((mle - origin) / unit)[0] + (1 - self.weight) * mean)

    def _by_rule(self, belief: Belief, mle: Floats | None, doubts: Doubts) -> Floats:
        # Measured from a typical value, exp(-cH) and H^-q cannot overflow.
        centre, kind = belief.centre, self.module.EQUIVARIANCE
        terms = self._terms(centre)
        origin = belief.origin(terms) if kind == "shift" else np.zeros_like(centre)
        unit = abs(centre) if kind == "scale" else np.ones_like(centre)
        typical = np.zeros_like(centre) if kind == "shift" else centre / unit
        certain = [term(typical)[0] for term in terms]
        returned = self.module.rule(certain, *self.constants)
        reason = "the loss is not defined for a target of this sign, or with these constants"
        doubts.add(~(abs(returned - typical) <= 1e-6 * (1 + abs(typical))), reason)
        means = [self._mean(term, belief, mle, origin, unit) for term in terms]
        for term, mean, value in zip(terms, means, certain, strict=True):
            keeps_sign = (kind == "scale") & (term(-typical)[0] * value > 0) | (term(typical * 0)[0] != 0)
            doubts.add(keeps_sign & (mean * value < 0), belief.undefined)
        found = self.module.rule(means, *self.constants)
        nudged = self.module.rule([means[0] * (1 + 1e-15), *means[1:]], *self.constants)
        noise = unit * abs(nudged - found)
        if (noise > 1e-9 * abs(centre)).any():
            reason = "the loss's constant is so small for this target that the rule is lost in rounding"
            doubts.add(noise > np.fmax(1e-9 * abs(centre), 1e-4 * belief.deviation()), reason)
        return np.asarray(origin + unit * found)

    def _by_root(self, belief: Belief, mle: Floats | None, doubts: Doubts) -> Floats:
        zero, one = np.zeros_like(belief.centre), np.ones_like(belief.centre)
        step = np.fmin(belief.deviation(), np.where(belief.centre == 0, 1.0, abs(belief.centre))) / 8
        return _rising_root(
            lambda d: self._mean(self._terms(d)[0], belief, mle, zero, one), belief.centre, step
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


def resolve_loss(loss: object, derive: Deriver, read: Callable[[str], str] = read_text) -> Loss:
    """A bundled loss, `balanced(loss, w)`, a formula in d and H, or a spec file with its constants."""
    if isinstance(loss, Loss):
        return loss
    if not isinstance(loss, str):
        raise EntrofitError(f'A loss is text such as "squared" or "linex(0.5)", not {loss!r}.')
    name, arguments = spelling.split(loss) or ("", [])
    if name == "balanced":
        return _balanced(arguments, derive, read)
    if file := re.fullmatch(r"\s*(.+\.toml)\s*(\(.*\))?\s*", loss, re.IGNORECASE):
        module = derive("losses", read(file[1]))
        name, arguments = spelling.split(module.NAME + (file[2] or "")) or (module.NAME, [])
    elif name not in bundled_names("losses") and re.search(r"\b[dH]\b", loss):
        return Loss(" ".join(loss.split()), derive("losses", f'name = "custom"\nloss = {quoted(loss)}\n'))
    else:
        module = bundled_module("losses", name or loss, ("balanced",))
    constants = spelling.numbers(name, arguments, module.CONSTANTS)
    return Loss(spelling.spell(name, constants), module, constants)


def _balanced(arguments: list[str], derive: Deriver, read: Callable[[str], str]) -> Loss:
    if len(arguments) != 2:
        raise EntrofitError("balanced takes a loss and a weight, as in balanced(linex(0.5), 0.2).")
    inner = resolve_loss(arguments[0], derive, read)
    weight = spelling.number(arguments[1], "In balanced(loss, w), w", "share")
    name = spelling.spell("balanced", [inner.name, weight])
    return replace(inner, name=name, weight=weight + (1 - weight) * inner.weight)
