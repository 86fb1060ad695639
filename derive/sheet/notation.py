"""The sheet's own symbols and functions."""

from collections.abc import Iterable
from itertools import chain, count
from typing import ClassVar

import sympy as sp

from ..expressions import functions as fn


class Label(sp.Symbol):
    """A letter with subscripts. Its name holds a character that no name in a spec can."""

    @classmethod
    def of(cls, stem: str, *subscripts: object) -> "Label":
        return cls("|".join(map(str, ("", stem, *subscripts))), real=True)

    @property
    def stem(self) -> str:
        return str(self.name.split("|")[1])

    @property
    def subscripts(self) -> list[str]:
        return list(self.name.split("|")[2:])

    def sub(self, *subscripts: object) -> "Label":
        return self.of(self.stem, *self.subscripts, *subscripts)


class Varying(Label):
    """A label for a function of x, which has one value for each observation."""


class Letters:
    """Hands out letters that no parameter, and nothing else on the sheet, has."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.taken = {"x", "e", *taken}

    def take(self, *wanted: str) -> str:
        numbered = (f"{wanted[0]}{i}" for i in count(1))
        letter = next(name for name in chain(wanted, numbered) if name not in self.taken)
        self.taken.add(letter)
        return letter


class Total(sp.Function):
    """Arguments (summand, count): the sum over the observations."""


class Area(sp.Function):
    """Arguments (integrand, low, high): an integral over the x of the integrand."""


class Over(sp.Function):
    """Arguments (summand, *indices): a sum in which each index runs over the parameters."""


class Phi(fn.Primitive):
    """The standard normal distribution function."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return NormalPdf(*self.args)


class NormalPdf(fn.Primitive):
    @classmethod
    def eval(cls, z: sp.Expr) -> sp.Expr | None:
        return cls(-z) if z.is_Mul and z.could_extract_minus_sign() else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -self.args[0] * self


class IncompleteGamma(fn.Primitive):
    """Arguments (k, a, z): the k-th derivative in a, for which SymPy has only a Meijer G."""

    sign: ClassVar[int]

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        k, a, z = self.args
        if argindex == 2:
            return self.func(k + 1, a, z)
        return self.sign * z**a / z * sp.exp(-z) * sp.log(z) ** k


class LowerGamma(IncompleteGamma):
    sign = 1


class UpperGamma(IncompleteGamma):
    sign = -1


def special(expr: sp.Expr) -> sp.Expr:
    expr = expr.replace(fn.NormalCdf, Phi)
    expr = expr.replace(fn.GammaP, lambda a, z: LowerGamma(0, a, z) / sp.gamma(a))
    return expr.replace(fn.GammaQ, lambda a, z: UpperGamma(0, a, z) / sp.gamma(a))
