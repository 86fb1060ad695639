"""The parameters of a regression: first the family's own or their intercepts, and then the slopes.

In working coordinates the first ones are those of the law at the mean of the covariates, and the slopes are
those of standardised columns. So neither the units nor the origins of times and covariates affect a search.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.execution.policy import cached_by_mode
from entrofit.runtime.families.family import Family, Ordering
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.units import Units, rescale_each
from entrofit.runtime.kernels.jets import layout
from entrofit.runtime.kernels.regressed import Joint, joint, moves_at_random
from entrofit.runtime.models.parameters import Parameters, parameters_of
from entrofit.runtime.models.predictors import Design, Predictor, standardise
from entrofit.runtime.models.translation import Translation
from entrofit.runtime.numerics.scales import Domain, bounds_of, constrain


def coefficient_domains(family: Family, predictors: Sequence[Predictor]) -> dict[str, Domain]:
    """A predictor with no intercept has one here all the same, which is fixed at 0."""
    intercepts = {predictor.variable: predictor.intercept for predictor in predictors}
    own = enumerate(family.domains.items())
    domains = dict((intercepts[i], "real") if i in intercepts else pair for i, pair in own)
    return domains | {name: "real" for predictor in predictors for name in predictor.slopes}


def absent_intercepts(family: Family, predictors: Sequence[Predictor]) -> list[str]:
    return [p.intercept for p in predictors if p.variable < len(family.parameters) and not p.has_intercept]


def pooled_parameters(
    family: Family, predictors: Sequence[Predictor], fixed: Mapping[str, float]
) -> Parameters:
    """The family's own, as they are where every slope is 0."""
    held, absent = dict(fixed), absent_intercepts(family, predictors)
    for predictor in predictors:
        if predictor.intercept in (*absent, *fixed):
            name = family.parameters[predictor.variable]
            held[name] = float(
                constrain(np.array(fixed.get(predictor.intercept, 0.0)), bounds_of(family.domains[name]))
            )
    return parameters_of(family).holding({name: held[name] for name in family.parameters if name in held})


class Coefficients(Parameters):
    """`holding` may fix only a parameter that has no predictor, since the basis depends on the others."""

    def __init__(
        self, family: Family, design: Design, weights: Floats, fixed: Mapping[str, float], typical: Laws
    ) -> None:
        """`weights` are the design's rows'. `typical` is a law from which to start, in units that suit it."""
        predictors, count = design.predictors, len(family.parameters)
        self.family, self.design, self.absent = family, design, absent_intercepts(family, predictors)
        domains, held = coefficient_domains(family, predictors), {**fixed, **dict.fromkeys(self.absent, 0.0)}
        self.owners = (*range(count), *(p.variable for p in predictors for _ in p.slopes))
        """The variable to which each coefficient belongs."""
        self.varying = set(self.owners[count:])
        self._is_fixed = np.array([name in held for name in domains])
        self.basis, self.settings = standardise(
            design, weights, [self._can_centre(p.variable) for p in predictors], self._is_fixed[count:]
        )
        self.units = self._suitable(typical.units)
        self._typical = typical if self.units is typical.units else typical.in_units(self.units)
        self._means = self.variables(self.basis.means)[:, count:]
        jets = rescale_each(family.kernels["coordinates"], self._typical.us, self.units)[0]
        self._sizes = np.array([jets[v, 1 + v] if v < count else 1.0 for v in self.owners[count:]])
        """How many times larger each slope is in the data's units."""
        self.forward = self._forward()
        super().__init__(
            domains, held, self.forward.kernel(family.kernels["moved_2"]), None, self._orderings()
        )
        self._joints: dict[int, Joint] = {}

    @property
    def count(self) -> int:
        """How many parameters the family has."""
        return len(self.family.parameters)

    @property
    def axes(self) -> Ints:
        return self.free[self.free < self.count]

    @cached_property
    def unscaling(self) -> Ints:
        count, found = self.count, self._blank()
        found.direct[count:, count:], found.inputs[:, count:] = self.basis.root / self._sizes, self._means
        return found.kernel(self.family.kernels["moved_2"])

    @cached_property
    def usual_start(self) -> Floats:
        if self.fixed:
            return self.start(self.unconstrained(self.fixed), self.units)
        return np.hstack([self._typical.us, np.zeros((1, len(self) - self.count))])

    @cached_property
    def depths(self) -> list[int]:
        # A slope depends on those after it, and a parameter on any slope.
        ranks = np.argsort(np.argsort(self._is_fixed[self.count :], kind="stable"))
        followed = (moves_at_random(self.family.kernels, self.count, 2, 1.0)[:, 1 : 1 + self.count] != 0).sum(
            axis=1
        )
        return [*followed.tolist(), *(-ranks).tolist()]

    @cached_property
    def tilt(self) -> Floats:
        return np.asarray(_flows(self.family)[1].trace(axis1=1, axis2=2) @ self.forward.inputs[self.count :])

    def start(self, unconstrained: Floats, units: Units) -> Floats:
        """Each predictor is as near to the typical law's value as its free coefficients can bring it."""
        start, count, basis = super().start(unconstrained, units), self.count, self.basis
        start[:, self.axes] = self._typical.us[0, self.axes]
        for j in (j for j in self.free[self.free >= count].tolist() if self.owners[j] < count):
            if self._is_fixed[owner := self.owners[j]]:
                start[:, j] = (self._typical.us[0, owner] - start[:, owner]) * basis.mean(
                    basis.columns[j - count]
                )
        return start

    def variables(self, columns: Floats) -> Floats:
        """The matrix that takes working coordinates to a row's variables, from its standardised columns."""
        matrix = np.zeros((self.count + 2, len(self.owners)))
        for j, owner in enumerate(self.owners):
            matrix[owner, j] = 1.0 if j < self.count else columns[j - self.count]
        return matrix

    def joint(self, derivatives: int) -> Joint:
        """What joins the family's kernels to the coefficients. It lives as long as they do."""
        made = self._joints.get(derivatives) or joint(
            self.family.kernels, self.owners, self.basis.columns, derivatives
        )
        return self._joints.setdefault(derivatives, made)

    def is_remote(self, given: Floats) -> bool:
        """Whether the columns' values have more leverage in some predictor than those of any row."""
        return bool((self._leverages(self.basis.standardised(given)[:, None])[:, 0] > self._reach).any())

    @cached_property
    def _reach(self) -> Floats:
        return np.asarray(self._leverages(self.basis.columns).max(axis=1) * (1 + 1e-6))

    def _leverages(self, columns: Floats) -> Floats:
        found = np.zeros((self.count + 2, columns.shape[1]))
        for j in self.free[self.free >= self.count]:
            found[self.owners[j]] += columns[j - self.count] ** 2
        return found

    def depends_on_covariates(self, gradient: Floats) -> bool:
        """Whether covariates move a function of the law, which has this gradient at the probing point."""
        rates = np.append(gradient, _flows(self.family)[0] @ gradient)
        return bool((abs(rates[sorted(self.varying)]) > 1e-9 * abs(gradient).max()).any())

    def _can_centre(self, variable: int) -> bool:
        """Whether other coefficients can take up a constant in this variable."""
        count = self.count
        if variable < count:
            return not self._is_fixed[variable]
        velocities, crossed = (part[variable - count] for part in _flows(self.family))
        varying = [v for v in self.varying if v < count]
        return not (velocities[self._is_fixed[:count]].any() or crossed[:, varying].any())

    def _suitable(self, units: Units) -> Units:
        """The data's own units, if the model would be another one in these."""
        if any(j != i and j in self.varying for i, own in enumerate(self.family.follows) for j in own):
            return Units(np.zeros(1), np.zeros(1))
        if self.count in self.varying and units.origin.any():  # time is stretched about the data's own zero
            return Units(np.zeros(1), np.log(np.hypot(units.origin, np.exp(units.log_unit))))
        return units

    def _forward(self) -> Translation:
        """The kernel sees the law at the mean, since that where the terms are 0 may overflow."""
        count, slopes, found = self.count, self._sizes[:, None] * self.basis.inverse, self._blank()
        shifts = -self._means @ slopes
        found.direct[:count, count:], found.direct[count:, count:] = shifts[:count], slopes
        found.inputs[count:, count:] = shifts[count:]
        return found

    def _blank(self) -> Translation:
        return Translation(np.zeros((len(self.owners),) * 2), np.eye(self.count + 2, len(self.owners)))

    def _orderings(self) -> list[Ordering]:
        """Parts can change places only if they have the same terms, and then their slopes go with them."""
        found = []
        for ordering in self.family.orderings:
            parts = tuple(
                part._replace(parameters=self._with_slopes(part.parameters)) for part in ordering.parts
            )
            kinds = {
                (part.kind, *map(self._terms, own.parameters))
                for part, own in zip(parts, ordering.parts, strict=True)
            }
            slopes = self._with_slopes(ordering.weights)[len(ordering.weights) :]
            if len(kinds) == len({part.kind for part in parts}) and (len(parts) == 2 or not slopes):
                found.append(Ordering(parts, ordering.weights, slopes))
        return found

    def _with_slopes(self, variables: tuple[int, ...]) -> tuple[int, ...]:
        slopes = range(self.count, len(self.owners))
        return (*variables, *(j for v in variables for j in slopes if self.owners[j] == v))

    def _terms(self, variable: int) -> tuple[str, ...]:
        own = (p for p in self.design.predictors if p.variable == variable)
        return tuple(name.removeprefix(p.name) for p in own for name in p.slopes)


@cached_by_mode
def _flows(family: Family) -> tuple[Floats, Floats]:
    """For a stretch and for a factor: the rate at which each parameter moves, and that rate's gradient."""
    count = len(family.parameters)
    jets = moves_at_random(family.kernels, count, 2, 0.0)
    return jets[:, 1 + count : 3 + count].T, jets[:, layout(count + 2, 2)[count:, :count]].swapaxes(0, 1)
