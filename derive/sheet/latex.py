"""Formulas as LaTeX that needs only amsmath."""

import re

import sympy as sp
from sympy.printing.latex import LatexPrinter

from .escape import GREEK
from .notation import Area, IncompleteGamma, Over, Total
from .printer import SheetPrinter

_ALIASES = {"lam": "lambda", "lamda": "lambda", "lambda_": "lambda", "lmbda": "lambda"}
_NUMBERED = re.compile(r"([A-Za-z]+)(\d+)")
_MAX_SUPERSCRIPT_OPERATIONS = 5


class FormulaPrinter(SheetPrinter, LatexPrinter):
    def letter(self, stem: str, subscripts: list[str]) -> str:
        if not subscripts:
            return self._name(stem)
        names = [self._name(name) for name in subscripts]
        joint = "," if any("mathrm" in name or "_" in name for name in names) else " "
        if subscripts[0] == self.sheet.index and names[1:]:
            return f"{self._name(stem)}_{{{names[0]},{joint.join(names[1:])}}}"
        return f"{self._name(stem)}_{{{joint.join(names)}}}"

    def _name(self, name: str) -> str:
        if name in _ALIASES and sum(_ALIASES.get(p, p) == "lambda" for p in self.sheet.parameters) == 1:
            name = _ALIASES[name]
        if name in (*GREEK, "ell"):
            return f"\\{name}"
        if numbered := _NUMBERED.fullmatch(name):
            return f"{{{self._name(_ALIASES.get(numbered[1], numbered[1]))}_{{{numbered[2]}}}}}"
        return name if len(name) == 1 else r"\mathrm{" + name.replace("_", r"\_") + "}"

    def term(self, coefficient: sp.Expr, operator: sp.Expr) -> str:
        return f"{self._factor(coefficient)} {self._print(operator)}"

    def _bracketed(self, expr: sp.Expr) -> str:
        return rf"\left({self._print(expr)}\right)"

    def _factor(self, expr: sp.Expr) -> str:
        return self._bracketed(expr) if expr.is_Add else self._print(expr)

    def _product(self, factors: list[sp.Expr], alone: bool) -> str:
        if len(factors) == 1 and alone:
            return self._print(factors[0])
        return r" \, ".join(map(self._factor, sorted(factors, key=_position))) or "1"

    def _print_Mul(self, expr: sp.Expr) -> str:
        number, factors = expr.as_coeff_mul(rational=False)
        top, bottom = abs(number).as_numer_denom()
        above, below = [top] * (top != 1), [bottom] * (bottom != 1)
        for factor in factors:
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                below.append(sp.Pow(factor.base, -factor.exp))
            else:
                above.append(factor)
        text = self._product(above, alone=bool(below))
        text = rf"\frac{{{text}}}{{{self._product(below, alone=True)}}}" if below else text
        return f"- {text}" if number < 0 else text

    def _script(self, expr: sp.Expr) -> str:
        """A fraction in a superscript is too small to read, so it takes a slash."""
        top, bottom = sp.fraction(expr, exact=True) if expr.is_Mul or expr.is_Rational else (expr, sp.S.One)
        if bottom == 1:
            return self._print(expr)
        return f"{self._factor(top)}/{self._bracketed(bottom) if bottom.is_Mul else self._factor(bottom)}"

    def _print_Pow(self, expr: sp.Expr) -> str:
        base, power = expr.args
        if power.is_Rational and power < 0:
            return rf"\frac{{1}}{{{self._print(sp.Pow(base, -power))}}}"
        if power == sp.S.Half:
            return rf"\sqrt{{{self._print(base)}}}"
        is_call = base.is_Function and not isinstance(base, sp.exp | sp.log | sp.loggamma)
        bare = base.is_Symbol or base.is_NumberSymbol or (base.is_Integer and base > 0) or is_call
        return f"{self._print(base) if bare else self._bracketed(base)}^{{{self._script(power)}}}"

    def _print_ExpBase(self, expr: sp.Expr) -> str:
        (power,) = expr.args
        if power.has(sp.exp) or sp.count_ops(power) > _MAX_SUPERSCRIPT_OPERATIONS:
            return rf"\exp{self._bracketed(power)}"
        return f"e^{{{self._script(power)}}}"

    def _print_log(self, expr: sp.Expr) -> str:
        (a,) = expr.args
        bare = a.is_Atom or a.is_Function
        return rf"\log {self._print(a)}" if bare else rf"\log{self._bracketed(a)}"

    def _call(self, name: str, *args: sp.Expr) -> str:
        text = ", ".join(map(self._print, args))
        return rf"{name}\!\left({text}\right)" if "frac" in text else f"{name}({text})"

    def _print_loggamma(self, expr: sp.Expr) -> str:
        return self._call(r"\log\Gamma", *expr.args)

    def _print_polygamma(self, expr: sp.Expr) -> str:
        k, a = expr.args
        return self._call(r"\psi" + {0: "", 1: "'", 2: "''"}.get(k, f"^{{({k})}}"), a)

    def _print_Phi(self, expr: sp.Expr) -> str:
        return self._call(r"\Phi", *expr.args)

    def _print_NormalPdf(self, expr: sp.Expr) -> str:
        return self._call(r"\varphi", *expr.args)

    def _print_LowerGamma(self, expr: IncompleteGamma) -> str:
        k, a, z = expr.args
        name = r"\gamma" if expr.sign > 0 else r"\Gamma"
        return self._call(name if k == 0 else f"{name}^{{({k})}}", a, z)

    _print_UpperGamma = _print_LowerGamma

    def _print_Mean(self, expr: sp.Expr) -> str:
        return rf"\operatorname{{E}}\left[{self._print(expr.args[0])}\right]"

    def _print(self, expr: sp.Basic, **settings: object) -> str:
        # The constant prints itself, as a bare gamma that a parameter may also be.
        return r"\gamma_{\mathrm{E}}" if expr is sp.EulerGamma else str(super()._print(expr, **settings))

    def _print_Total(self, total: Total) -> str:
        summand, count = total.args
        return rf"\sum_{{{self._name(self.sheet.index)}=1}}^{{{self._print(count)}}} {self._factor(summand)}"

    def _print_Over(self, over: Over) -> str:
        return rf"\sum_{{{','.join(map(self._print, over.args[1:]))}}} {self._factor(over.args[0])}"

    def _print_Area(self, area: Area) -> str:
        low, high = map(self._print, area.args[1:])
        with self.at("dummy"):
            return (
                rf"\int_{{{low}}}^{{{high}}} {self._factor(area.args[0])} \, d{self._name(self.sheet.dummy)}"
            )


def _position(factor: sp.Expr) -> tuple[object, ...]:
    """Numbers, then constants, then data, and logs last, where their argument ends without a bracket."""
    base = factor.base if factor.is_Pow else factor
    names = [symbol.name for symbol in factor.free_symbols]
    is_weight = all(name.startswith(("|R", "|n", "|m")) for name in names)
    is_plain = base.is_Symbol and base.name[0] != "|" and base.name != "x"
    kind = (isinstance(base, sp.log), base.is_Function, not factor.is_Number, not is_weight, not is_plain)
    return (*kind, sp.default_sort_key(factor))
