"""Values that carry their gradient and Hessian, so that targets compose from kernels by the chain rule."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement, product

import numpy as np

from entrofit.runtime.arrays import Flags, Floats, Ints


@cache
def jet_size(count: int, derivatives: int) -> int:
    """How many numbers a function of `count` variables has, with its derivatives up to an order."""
    return math.comb(count + derivatives, derivatives)


@cache
def packing(count: int, derivatives: int) -> dict[tuple[int, ...], int]:
    """Each derivative's position in a kernel's results: the value, the gradient, then each higher once."""
    packed = (i for n in range(derivatives + 1) for i in combinations_with_replacement(range(count), n))
    return {index: position for position, index in enumerate(packed)}


@cache
def layout(count: int, order: int) -> Ints:
    """Where a kernel's results keep each derivative of one order, as a symmetric array of positions."""
    positions = [packing(count, order)[tuple(sorted(index))] for index in product(range(count), repeat=order)]
    return np.array(positions, np.int64).reshape((count,) * order)


def outer(a: Floats, b: Floats) -> Floats:
    return a[:, :, None] * b[:, None, :]


@dataclass(frozen=True)
class Jet:
    """A batch of values. With no variables, the derivatives are empty and cost nothing."""

    value: Floats
    gradient: Floats
    hessian: Floats

    @staticmethod
    def unpack(results: Floats, count: int) -> "Jet":
        return Jet(results[:, 0], results[:, layout(count, 1)], results[:, layout(count, 2)])

    def packed(self) -> Floats:
        """The inverse of `unpack`."""
        rows, columns = np.triu_indices(self.gradient.shape[1])
        return np.column_stack([self.value, self.gradient, self.hessian[:, rows, columns]])

    def constant(self, value: Floats | float) -> "Jet":
        return Jet(
            np.zeros_like(self.value) + value, np.zeros_like(self.gradient), np.zeros_like(self.hessian)
        )

    def apply(self, value: Floats, slope: Floats, curvature: Floats) -> "Jet":
        """A function of this jet, given the function's value and two derivatives."""
        second = outer(curvature[:, None] * self.gradient, self.gradient)
        return Jet(value, slope[:, None] * self.gradient, slope[:, None, None] * self.hessian + second)

    def exp(self) -> "Jet":
        value = np.exp(self.value)
        return self.apply(value, value, value)

    def expm1(self) -> "Jet":
        slope = np.exp(self.value)
        return self.apply(np.expm1(self.value), slope, slope)

    def expit(self) -> "Jet":
        value, rest = 1 / (1 + np.exp(-self.value)), 1 / (1 + np.exp(self.value))
        return self.apply(value, value * rest, value * rest * (rest - value))

    def log(self) -> "Jet":
        relative = self * (1 / self.value)
        hessian = relative.hessian - outer(relative.gradient, relative.gradient)
        return Jet(np.log(self.value), relative.gradient, hessian)

    def where(self, keep: Flags, other: "Jet") -> "Jet":
        return Jet(
            np.where(keep, self.value, other.value),
            np.where(keep[:, None], self.gradient, other.gradient),
            np.where(keep[:, None, None], self.hessian, other.hessian),
        )

    def through(self, inner: list["Jet"]) -> "Jet":
        """This jet, whose variables are the `inner` jets, in terms of their variables."""
        if not inner[0].gradient.size:
            return inner[0].constant(self.value)
        slopes, hessians = np.stack([j.gradient for j in inner], 1), np.stack([j.hessian for j in inner], 1)
        hessian = np.einsum("nab,nai,nbj->nij", self.hessian, slopes, slopes)
        hessian += np.einsum("na,naij->nij", self.gradient, hessians)
        return Jet(self.value, np.einsum("na,nai->ni", self.gradient, slopes), hessian)

    def __add__(self, other: "Jet | Floats | float") -> "Jet":
        if isinstance(other, Jet):
            return Jet(self.value + other.value, self.gradient + other.gradient, self.hessian + other.hessian)
        return Jet(self.value + other, self.gradient, self.hessian)

    def __sub__(self, other: "Jet | Floats | float") -> "Jet":
        return self + other * -1.0

    def __mul__(self, other: "Jet | Floats | float") -> "Jet":
        if isinstance(other, Jet):
            first, second = self * other.value, other * self.value
            cross = outer(self.gradient, other.gradient) + outer(other.gradient, self.gradient)
            return Jet(first.value, first.gradient + second.gradient, first.hessian + second.hessian + cross)
        factor = np.reshape(other, (-1, 1, 1))
        return Jet(self.value * other, self.gradient * factor[:, 0], self.hessian * factor)

    def __pow__(self, exponent: float) -> "Jet":
        """For a positive base."""
        return (self.log() * exponent).exp()

    def __truediv__(self, other: "Jet") -> "Jet":
        """For a positive divisor."""
        return self * other**-1.0
