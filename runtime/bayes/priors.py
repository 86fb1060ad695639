"""Priors, as log densities in a likelihood's working coordinates."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from entrofit.runtime import spelling
from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.bundled import bundled_module
from entrofit.runtime.compiled.calls import run_each
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.families.members import Members
from entrofit.runtime.kernels import kernels_of


class Prior(ABC):
    name: str

    @abstractmethod
    def log_density(self, members: Members) -> tuple[Floats, Floats]:
        """Up to a constant, with its gradient in u if the members' order asks for derivatives."""


@dataclass(frozen=True)
class Marginal:
    name: str
    kernel: Ints
    constants: tuple[float, ...]


class Independent(Prior):
    """A prior for each free parameter. Standardising the times has a constant Jacobian."""

    def __init__(self, marginals: Mapping[int, Marginal], names: tuple[str, ...]) -> None:
        self.marginals = marginals
        self.name = ", ".join(f"{names[i]} ~ {marginal.name}" for i, marginal in marginals.items())

    def log_density(self, members: Members) -> tuple[Floats, Floats]:
        coordinates = members.coordinates()
        total, gradient = members.column(0.0), np.zeros_like(coordinates[0].gradient)
        for i, marginal in self.marginals.items():
            thetas = np.empty((len(members), 1 + len(marginal.constants)))
            thetas[:, 0], thetas[:, 1:] = coordinates[i].value, marginal.constants
            results = run_each(marginal.kernel, thetas, total)
            total += results[:, 0]
            gradient += results[:, 1:] * coordinates[i].gradient
        return total, gradient


def resolve_prior(likelihood: Likelihood, prior: object) -> Prior:
    model = likelihood.model
    free = [model.parameters[i] for i in likelihood.free]
    example = ", ".join(f'"{name}": "gamma(1, 1)"' for name in free)
    if not isinstance(prior, Mapping):
        raise EntrofitError(f"Give a prior for each free parameter, as in {{{example}}}, not {prior!r}.")
    for name in prior:
        if model._index(name) not in likelihood.free:
            raise EntrofitError(
                f"{name} is fixed, so it takes no prior. Remove the prior, or free the parameter."
            )
    if missing := [name for name in free if name not in prior]:
        raise EntrofitError(
            f"There is no prior for {', '.join(missing)}. Each free parameter needs one, such as gamma(1, 1)."
        )
    return Independent(
        {model._index(n): _marginal(prior[n], model.domains[n]) for n in free}, model.parameters
    )


def _marginal(text: object, domain: str) -> Marginal:
    name, arguments = spelling.split(str(text)) or (str(text), [])
    module = bundled_module("priors", name)
    values = spelling.numbers(name, arguments, module.CONSTANTS)
    constants = tuple(
        value if kind == "real" else math.log(value) if value else -math.inf
        for value, kind in zip(values, module.CONSTANTS.values(), strict=True)
    )
    return Marginal(spelling.spell(name, values), kernels_of(module)[domain], constants)
