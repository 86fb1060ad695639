"""The specification of a target: a formula in the parameters, in other targets and in integrals."""

import ast
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from ...runtime.errors import SpecError, unknown
from ..expressions.parameter import DOMAINS, Domain, Parameter
from . import table as toml
from .formula import FUNCTIONS, Reader, reading

X = sp.Symbol("x", real=True)
FORMS = {name: sp.Symbol(f"_{name}", positive=True) for name in ("pdf", "cdf", "survival", "hazard")}
SIDES = {"integral": 0, "integral_above": 1, "integral_below": -1}

_FIELDS = ("name", "target", "domain", "of_failures", "constants", "parameters", "targets")


class Part(NamedTuple):
    """Another target, or an integral, with its arguments. Each of those is a number or a constant."""

    name: str
    arguments: tuple[sp.Expr, ...]
    integrand: sp.Expr | None = None


@dataclass(frozen=True)
class TargetSpec:
    parameters: tuple[Parameter, ...]
    constants: tuple[Parameter, ...]
    parts: dict[Part, Parameter]
    """The variable that stands for each in `target`."""
    domains: dict[sp.Symbol, Domain]
    """That of each parameter, and of each part's variable."""
    target: sp.Expr
    domain: str
    """That of its values, or "support"."""
    of_failures: bool
    """Whether it describes the units that fail, where some never do."""


def read_target(text: str) -> TargetSpec:
    """`[targets]` gives the domain of each other target that the formula may use, and then its arguments'."""
    table = toml.load(text, _FIELDS)
    parameters, constants = (
        toml.declarations(table, field, (), dotted=True) for field in ("parameters", "constants")
    )
    known = toml.subtable(table, "targets")
    with reading("target"):
        reader = _TargetReader(toml.string(table, "target"), toml.symbols(parameters + constants), known)
        target = reader.read()
    allowed = {constant.symbol for constant in constants}
    for part in reader.parts:
        if not all(argument.is_number or argument in allowed for argument in part.arguments):
            raise SpecError(f"target: the arguments of {part.name} must be numbers.")
    domains: dict[sp.Symbol, Domain] = {p.symbol: _domain(part, known) for part, p in reader.parts.items()}
    positive = {symbol: sp.Dummy(positive=True) for symbol, domain in domains.items() if domain != "real"}
    domains |= {p.symbol: "unit" if p.ends == (0, 1) else p.domain for p in parameters}
    domain = toml.string(table, "domain", "positive" if target.xreplace(positive).is_positive else "real")
    if domain not in (*DOMAINS, "support"):
        raise SpecError(unknown("domain", domain, (*DOMAINS, "support")))
    return TargetSpec(
        parameters, constants, reader.parts, domains, target, domain, toml.flag(table, "of_failures", False)
    )


def _domain(part: Part, known: toml.Table) -> str:
    if part.integrand is None:
        return str(known[part.name][0])
    return "unit" if part.integrand == FORMS["pdf"] else "positive" if part.integrand.is_positive else "real"


class _TargetReader(Reader):
    """Inside an integral the law's functions are of x, and take no argument."""

    def __init__(self, text: str, symbols: dict[str, sp.Expr], known: toml.Table) -> None:
        calls = {name: (len(domains) - 1, self._maker(name)) for name, domains in known.items()}
        super().__init__(text, symbols, FUNCTIONS | calls | dict.fromkeys(SIDES, (-1, sp.S)))
        self.parts: dict[Part, Parameter] = {}
        self._known, self._in_integral = known, False

    def _maker(self, name: str) -> Callable[..., sp.Expr]:
        return lambda *arguments: self._variable(Part(name, arguments))

    def _variable(self, part: Part) -> sp.Expr:
        if self._in_integral:
            raise SpecError(
                f"an integrand is in x, {', '.join(FORMS)} and the parameters, so it cannot hold "
                f"{part.name}{'(...)' * bool(part.arguments or part.integrand is not None)}."
            )
        return self.parts.setdefault(part, Parameter(f"_part{len(self.parts)}", "real")).symbol

    def _build(self, node: ast.expr, walk: Callable[[ast.expr], sp.Expr]) -> sp.Expr:
        match node:
            case ast.Call(func=ast.Name(id=word), args=args) if (name := self.words[int(word[1:])]) in SIDES:
                if len(args) != 1 + abs(SIDES[name]):
                    raise SpecError(f"write {name}(EXPRESSION{', TIME' * abs(SIDES[name])}).")
                outer, self._in_integral = self._in_integral, True
                integrand, self._in_integral = walk(args[0]), outer
                return self._variable(Part(name, tuple(map(walk, args[1:])), integrand))
        return super()._build(node, walk)

    def _atom(self, word: str) -> sp.Expr:
        if word in self.symbols:
            return super()._atom(word)
        if self._in_integral and word in ("x", *FORMS):
            return FORMS.get(word, X)
        if word in self._known:
            return self._call(word, [])
        if word in ("x", *FORMS):
            raise SpecError(f"{word} has a meaning only inside integral(...).")
        return super()._atom(word)
