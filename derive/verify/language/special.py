"""Special functions that SymPy lacks, or would rewrite at length."""

import sympy as sp


class IncompleteBeta(sp.Function):
    """Arguments (a, b, z): the regularised incomplete beta function."""

    def fdiff(self, argindex: int = 3) -> sp.Expr:
        if argindex != 3:
            return super().fdiff(argindex)
        a, b, z = self.args
        return z ** (a - 1) * (1 - z) ** (b - 1) * sp.gamma(a + b) / (sp.gamma(a) * sp.gamma(b))


class Hypergeometric(sp.Function):
    """Arguments (a, b, c, z): Gauss's function 2F1."""

    def fdiff(self, argindex: int = 4) -> sp.Expr:
        if argindex != 4:
            return super().fdiff(argindex)
        a, b, c, z = self.args
        return a * b / c * self.func(a + 1, b + 1, c + 1, z)
