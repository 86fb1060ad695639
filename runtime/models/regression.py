"""A likelihood whose rows have covariates, and the laws that its coefficients give at any of those."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.families.edges import end_places
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.formats import EACH
from entrofit.runtime.kernels.jets import Jet, jet_size
from entrofit.runtime.kernels.loading import KINDS
from entrofit.runtime.kernels.regressed import probing_point, regressed
from entrofit.runtime.models.coefficients import Coefficients
from entrofit.runtime.models.likelihood import IDENTITY, Likelihood
from entrofit.runtime.models.sums import Sums
from entrofit.runtime.numerics.calls import RECORD_SIZE, run_each
from entrofit.runtime.numerics.scales import Domain

# Beyond so many laws, a check looks only where each predictor is least and greatest.
_MOST_CHECKED = 5000
# Where fewer rows than this share a setting, one call for each run costs more than it saves.
_SHORT_RUN = 8


@dataclass(frozen=True)
class RegressionLaws(Laws):
    """Each row of `us` has a regression's coefficients, and so a law at every setting of the covariates.

    A kernel that takes no constants sees the law at the mean of the covariates.
    """

    coefficients: Coefficients = field(kw_only=True)

    def at(self, given: Floats) -> tuple[Laws, list[Jet]]:
        """The laws where the design's columns have these values, and their coordinates as jets."""
        jets = self._moved(self.coefficients.variables(self.coefficients.basis.standardised(given)), 0.0, 0.0)
        return Laws(
            self.family, np.column_stack([jet.value for jet in jets]), self.units, self.derivatives
        ), jets

    def variables(self, settings: Ints | slice) -> Floats:
        """Indexed by the row of `us`, by the setting and by the variable."""
        count, owners = self.coefficients.count, np.array(self.coefficients.owners[self.coefficients.count :])
        columns = self.coefficients.basis.columns[:, settings]
        found = np.zeros((len(self), columns.shape[1], count + 3))  # the last is the kernel's origin
        found[:, :, :count] = self.us[:, None, :count]
        for variable in self.coefficients.varying:
            found[:, :, variable] += self.us[:, count:][:, owners == variable] @ columns[owners == variable]
        return found

    def of_variables(self, variables: Floats) -> Laws:
        count, points = self.coefficients.count, variables.reshape(-1, variables.shape[-1])
        if max(self.coefficients.owners) >= count:
            jets = run_each(self.family.kernels["moved_2"], points, np.zeros(len(points)))
            points = jets[:, :: jets.shape[1] // count]
        return Laws(self.family, np.ascontiguousarray(points[:, :count]), self.units)

    def observed(self, settings: Ints | slice = slice(None)) -> Laws:
        """At some of the data's own settings, which each row of `us` takes in turn."""
        return self.of_variables(self.variables(settings))

    def members(self) -> Laws:
        variables = self.variables(slice(None))
        if variables[:, :, 0].size > _MOST_CHECKED:
            varying = variables[:, :, sorted(self.coefficients.varying) or [0]]
            extremes = np.hstack([varying.argmin(axis=1), varying.argmax(axis=1)])
            variables = np.take_along_axis(variables, extremes[:, :, None], axis=1)
        return self.of_variables(variables)

    def unconstrained(self) -> list[Jet]:
        return self._unconstrained(range(self.us.shape[1]))

    def unconstrained_values(self) -> Floats:
        return np.column_stack([jet.value for jet in replace(self, derivatives=0).unconstrained()])

    def coordinate(self, name: str) -> tuple[Jet, Domain]:
        return self._unconstrained([self.coefficients.names.index(name)])[0], self.coefficients.domains[name]

    def _unconstrained(self, places: Sequence[int]) -> list[Jet]:
        direct, inputs = self.coefficients.forward
        moved = self._moved(inputs, self.units.origin.item(), self.log_unit.item())
        return [self._linear(direct[i]) + (moved[i] if i < len(moved) else 0.0) for i in places]

    def _linear(self, row: Floats) -> Jet:
        size = len(row) if self.derivatives else 0
        return Jet(self.us @ row, np.tile(row[:size], (len(self), 1)), np.zeros((len(self), size, size)))

    def _moved(self, matrix: Floats, origin: float, log_unit: float) -> list[Jet]:
        """The kernel `moved`, at the variables that a matrix makes of the coordinates."""
        count = self.coefficients.count
        points = np.column_stack([self.us @ matrix.T, self.column(origin)])
        points[:, count] += log_unit
        results = run_each(self.family.kernels["moved_2"], points, self.column(0.0)).reshape(
            len(self), count, -1
        )
        slopes = matrix if self.derivatives else matrix[:0, :0]
        jets = (Jet.unpack(results[:, i], len(slopes)) for i in range(count))
        return [Jet(jet.value, jet.gradient @ slopes, slopes.T @ jet.hessian @ slopes) for jet in jets]


class Regression(Likelihood):
    """Its terms' rows have a column of settings. All samples of a batch have the same design and units."""

    parameters: Coefficients

    @property
    def varying_ends(self) -> list[int]:
        if self.family.standard is None:
            return []
        gradients = end_places(Laws(self.family, probing_point(self.parameters.count)[None]))[1][0]
        return [end for end in (0, 1) if self.parameters.depends_on_covariates(gradients[end])]

    def start(self) -> Floats:
        if self.near is not None:
            return super().start()
        return self.parameters.usual_start.repeat(len(self), axis=0)

    def laws(self, us: Floats, derivatives: int = 0) -> RegressionLaws:
        return RegressionLaws(self.family, us, self.units, derivatives, coefficients=self.parameters)

    def sums(self, derivatives: int) -> Sums:
        """The order may also be 1."""
        owners, joint = self.parameters.owners, self.parameters.joint(derivatives)
        is_varied = self.settings is not None and len(self.settings) < _SHORT_RUN * joint.columns.shape[1]
        kernels = np.zeros((len(self.terms), len(KINDS), RECORD_SIZE), np.int64)
        for records, (family, rows, _) in zip(kernels, self.terms, strict=True):
            for kind, name in ((kind, name) for kind, name in enumerate(KINDS) if rows.kinds >> kind & 1):
                each, summed = f"{EACH}{name}_2", f"{name}_{derivatives + (derivatives == 1)}"
                is_by_row = is_varied and derivatives < 3 and each in family.kernels
                records[kind] = regressed(family.kernels[each if is_by_row else summed], joint)
        return Sums(
            kernels, self.columns, self.starts, IDENTITY, IDENTITY, jet_size(len(owners), derivatives)
        )
