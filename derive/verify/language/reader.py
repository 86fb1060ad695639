"""The specs' safe parser, with what claims add: bound variables, infinite limits and lazy names."""

import ast
import re
from collections import ChainMap
from collections.abc import Callable, Collection, Iterable, Mapping
from difflib import get_close_matches

import sympy as sp

from ....runtime.errors import SpecError
from ...expressions.numeric import evaluate, mp
from ...sheet.notation import LowerGamma, UpperGamma, special
from ...specs.formula import CONSTANTS, FUNCTIONS, Function, Reader
from .nodes import Bound, free, parts
from .special import Hypergeometric, IncompleteBeta

Operation = tuple[range, Callable[..., sp.Expr]]
"""The numbers of arguments that a function takes, and the function."""

_INFINITIES = ("inf", "oo", "infinity", "Infinity")
_INTEGRALS = ("integral", "integrate", "Integral")
_SERIES = ("series", "sum", "Sum")
_PRODUCTS = ("prod", "product", "Product")
_BINDERS = {
    **dict.fromkeys(_INTEGRALS, "integral between"),
    **dict.fromkeys(_SERIES, "series between"),
    **dict.fromkeys(_PRODUCTS, "product between"),
}
"""The names of their operations hold a space, so that no formula can call one directly."""
_SQUARE_BRACKETS = str.maketrans("[]", "()")
_NOT_REAL: tuple[type, ...] = (type(sp.zoo), type(sp.nan))
_LARGEST = mp.mpf(10) ** 300
_EULER = dict.fromkeys(("euler_gamma", "eulergamma", "Euler", "euler"), sp.EulerGamma)


def _psi(*args: sp.Expr) -> sp.Expr:
    return sp.polygamma(*args) if len(args) == 2 else sp.polygamma(0, *args)


def _lambert(z: sp.Expr, branch: sp.Expr = sp.S.Zero) -> sp.Expr:
    if branch not in (0, -1):
        raise SpecError("lambertw has the real branches 0 and -1.")
    return sp.LambertW(z, branch)


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The language has about a hundred names, so only the nearest are offered."""
    spellings = {other.lower(): other for other in known if other.isidentifier()}
    is_short = len(name) <= 2
    near = [
        spellings[match] for match in get_close_matches(name.lower(), spellings, 2, 1 if is_short else 0.7)
    ]
    if near:
        return f"Unknown {kind} {name!r}. Did you mean {' or '.join(map(repr, near))}?"
    table = "[symbols], [constants] or [definitions]" if kind == "symbol" else "[definitions]"
    return f"Unknown {kind} {name!r}. Declare it under {table}."


_FUNCTIONS: dict[str, Function] = {
    **FUNCTIONS,
    **dict.fromkeys(("abs", "Abs"), (1, sp.Abs)),
    **dict.fromkeys(("lgamma", "lngamma", "gammaln"), (1, sp.loggamma)),
    "sign": (1, sp.sign),
    "floor": (1, sp.floor),
    "trigamma": (1, lambda a: sp.polygamma(1, a)),
    "polygamma": (2, sp.polygamma),
    "binomial": (2, sp.binomial),
    "harmonic": (1, lambda a: sp.polygamma(0, a + 1) + sp.EulerGamma),
    "Ei": (1, sp.Ei),
    "expint": (2, sp.expint),
    "erfinv": (1, sp.erfinv),
    "betainc": (3, IncompleteBeta),
    "hyp2f1": (4, Hypergeometric),
    "besselk": (2, sp.besselk),
    "besseli": (2, sp.besseli),
    "re": (1, lambda z: sp.re(z, evaluate=False)),
    "im": (1, lambda z: sp.im(z, evaluate=False)),
    "lowergamma_derivative": (3, LowerGamma),
    "uppergamma_derivative": (3, UpperGamma),
    "normal_quantile": (1, lambda p: sp.sqrt(2) * sp.erfinv(2 * p - 1)),
}
_OPERATIONS: dict[str, Operation] = {
    "psi": (range(1, 3), _psi),
    "lambertw": (range(1, 3), _lambert),
    "zeta": (range(1, 3), sp.zeta),
    **dict.fromkeys(("max", "Max"), (range(2, 9), sp.Max)),
    **dict.fromkeys(("min", "Min"), (range(2, 9), sp.Min)),
}


class ClaimReader(Reader):
    """Remembers each subtree's value, so that reading a slightly edited tree is cheap."""

    def __init__(
        self,
        text: str,
        symbols: Mapping[str, sp.Expr],
        operations: Mapping[str, Operation],
        x: sp.Symbol | None = None,
        macros: Collection[str] = (),
    ) -> None:
        super().__init__(text.translate(_SQUARE_BRACKETS), symbols, _FUNCTIONS)
        self.operations = ChainMap(operations, _OPERATIONS)  # type: ignore[arg-type]
        self.x, self.macros = x, macros
        self.known: dict[ast.expr, sp.Expr] = {}

    def read(self, tree: ast.expr | None = None) -> sp.Expr:
        expr = self._walk(tree or self.syntax(), 0)
        if parts(expr, _NOT_REAL):
            raise SpecError("part of the formula has no value, as with 1/0.")
        return expr

    def word(self, node: ast.expr) -> str:
        """The name or number at a leaf, and nothing for any other node."""
        return self.words[int(node.id[1:])] if isinstance(node, ast.Name) else ""

    def leaf(self, word: str) -> ast.expr:
        self.words.append(word)
        return ast.Name(f"w{len(self.words) - 1}")

    def text(self, tree: ast.expr) -> str:
        source = ast.unparse(tree).replace(" ** ", "^").replace(" * ", "*").replace(" / ", "/")
        return re.sub(r"w(\d+)", lambda match: self.words[int(match[1])], source)

    def _walk(self, node: ast.expr, depth: int) -> sp.Expr:
        if node not in self.known:
            self.known[node] = super()._walk(node, depth)
        return self.known[node]

    def _check(self, expr: sp.Expr) -> sp.Expr:
        """Only towers of numbers are refused here. The worker's time limit bounds the rest."""
        is_tower = (
            isinstance(expr, sp.exp | sp.Pow)
            and expr.is_number
            and expr.atoms(sp.Function) <= expr.atoms(sp.exp)
        )
        if is_tower and abs(evaluate(expr, {})) > _LARGEST:
            raise SpecError("a constant is past the limit of 300 digits.")
        return expr

    def _build(self, node: ast.expr, walk: Callable[[ast.expr], sp.Expr]) -> sp.Expr:
        match node:
            case ast.Call(func=name, args=[body, ast.Tuple(elts=rest)]):
                return self._build(ast.Call(name, [body, *rest], []), walk)
            case ast.Call(func=name, args=[body, variable, *limits]) if self.word(name) in _BINDERS:
                return self._bind(self.word(name), body, self.word(variable), list(map(walk, limits)), walk)
        return super()._build(node, walk)

    def _bind(
        self, name: str, body: ast.expr, word: str, limits: list[sp.Expr], walk: Callable[[ast.expr], sp.Expr]
    ) -> sp.Expr:
        if len(limits) != 2 or not word.isidentifier():
            raise SpecError(
                f"{name} takes a formula, its variable and two limits, as in {name}(f, k, 0, inf)."
            )
        outer, variable = self.symbols, self._variable(name, word, body, limits[0])
        self.symbols = ChainMap({word: variable}, outer)  # type: ignore[arg-type]
        try:
            return self._call(_BINDERS[name], [walk(body), variable, *limits])
        finally:
            self.symbols = outer

    def _variable(self, name: str, word: str, body: ast.expr, low: sp.Expr) -> sp.Symbol:
        if name not in _INTEGRALS:
            return sp.Symbol(word, integer=True)
        if word in self.symbols and self.symbols[word].is_Symbol and not self._is_dummy(word, body):
            return self.symbols[word]
        # A dummy x must not be taken for the model's, which keeps to its support.
        kind = Bound if word in self.symbols else sp.Symbol
        return kind(word, positive=True) if low.is_nonnegative else kind(word, real=True)

    def _is_dummy(self, word: str, body: ast.expr) -> bool:
        """Whether the variable is x, and nothing in the integrand brings in the model's x unseen."""
        others = {self.word(node) for node in ast.walk(body) if isinstance(node, ast.Name)} - {word}
        hidden = (
            name in self.macros or (name in self.symbols and self.x in free(self.symbols[name]))
            for name in others
        )
        return self.symbols[word] == self.x and not any(hidden)

    def _atom(self, word: str) -> sp.Expr:
        if word in self.symbols:
            return self.symbols[word]
        if word in _INFINITIES or word in _EULER:
            return _EULER.get(word, sp.oo)
        if word.isidentifier() and word not in CONSTANTS:
            raise SpecError(unknown("symbol", word, [*self.symbols, "pi", "EulerGamma"]))
        return super()._atom(word) if not word.isidentifier() else CONSTANTS[word]

    def _call(self, name: str, args: list[sp.Expr]) -> sp.Expr:
        if name in _BINDERS and name not in self.operations:
            raise SpecError(
                f"{name} takes a formula, its variable and two limits, as in {name}(f, k, 0, inf)."
            )
        if name in self.operations:
            counts, operation = self.operations[name]
            if len(args) not in counts:
                wanted = counts[0] if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
                raise SpecError(f"{name} takes {wanted} argument(s), not {len(args)}.")
            return operation(*args)
        if name.isidentifier() and name not in self.functions and name not in self.symbols:
            raise SpecError(unknown("function", name, sorted({*self.operations, *self.functions})))
        if name in ("Gamma", "gamma") and len(args) == 2:
            name = "uppergamma"
        value = super()._call(name, args)
        return special(value) if name == "Phi" or "gamma" in name else value
