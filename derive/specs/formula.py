"""Formulas from text, through an allow-list. Nothing here evaluates text as Python."""

import ast
import operator
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from itertools import islice

import sympy as sp

from ...runtime.errors import SpecError, unknown
from ..expressions import functions as fn
from ..expressions.numeric import evaluate, mp
from .typography import plain

MAX_LENGTH = 2000
MAX_DEPTH = 40
MAX_SIZE = 3000
MAX_CONSTANT_DEPTH = 3
MAX_CONSTANT_OPERATIONS = 40
MAX_EXPONENT = 100
MAX_DIGITS = 300
MAX_ROOT_BITS = 10**6

Function = tuple[int, Callable[..., sp.Expr]]

FUNCTIONS: dict[str, Function] = {
    "exp": (1, sp.exp),
    "expm1": (1, lambda t: sp.exp(t) - 1),
    "log": (1, sp.log),
    "ln": (1, sp.log),
    "log1p": (1, lambda t: sp.log(1 + t)),
    "sqrt": (1, sp.sqrt),
    "sinh": (1, lambda t: (sp.exp(t) - sp.exp(-t)) / 2),
    "cosh": (1, lambda t: (sp.exp(t) + sp.exp(-t)) / 2),
    "tanh": (1, lambda t: (1 - sp.exp(-2 * t)) / (1 + sp.exp(-2 * t))),
    "sech": (1, lambda t: 2 / (sp.exp(t) + sp.exp(-t))),
    "csch": (1, lambda t: 2 / (sp.exp(t) - sp.exp(-t))),
    "coth": (1, lambda t: (1 + sp.exp(-2 * t)) / (1 - sp.exp(-2 * t))),
    "asinh": (1, lambda t: sp.log(t + sp.sqrt(1 + t**2))),
    "atanh": (1, lambda t: (sp.log(1 + t) - sp.log(1 - t)) / 2),
    "sin": (1, sp.sin),
    "cos": (1, sp.cos),
    "tan": (1, sp.tan),
    "cot": (1, sp.cot),
    "sec": (1, lambda t: 1 / sp.cos(t)),
    "csc": (1, lambda t: 1 / sp.sin(t)),
    "acot": (1, lambda t: sp.atan(1 / t)),
    "arcsin": (1, sp.asin),
    "arccos": (1, sp.acos),
    "asin": (1, sp.asin),
    "acos": (1, sp.acos),
    "atan": (1, sp.atan),
    "arctan": (1, sp.atan),
    "erf": (1, sp.erf),
    "erfc": (1, sp.erfc),
    "Phi": (1, fn.NormalCdf),
    "gamma": (1, sp.gamma),
    "Gamma": (1, sp.gamma),
    "factorial": (1, lambda n: sp.gamma(n + 1)),
    "loggamma": (1, sp.loggamma),
    "digamma": (1, lambda a: sp.polygamma(0, a)),
    "beta": (2, lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b)),
    "gamma_p": (2, fn.GammaP),
    "gamma_q": (2, fn.GammaQ),
    "lowergamma": (2, lambda a, z: sp.gamma(a) * fn.GammaP(a, z)),
    "uppergamma": (2, lambda a, z: sp.gamma(a) * fn.GammaQ(a, z)),
}
CONSTANTS: dict[str, sp.Expr] = {"pi": sp.pi, "e": sp.E, "E": sp.E, "EulerGamma": sp.EulerGamma}

_OF_FAMILIES = FUNCTIONS | {
    "betainc": (3, fn.BetaInc),
    "abs": (1, sp.Abs),
    "Abs": (1, sp.Abs),
    "sign": (1, sp.sign),
}
_KINKED = ("max", "min", "Max", "Min", "floor", "ceil", "ceiling", "Heaviside", "Piecewise", "ifelse")
_EXPONENTIALS = ("exp", "expm1", "sinh", "cosh", "tanh", "sech", "csch", "coth")
_OPERATORS: dict[type, Callable[[sp.Expr, sp.Expr], sp.Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_TOKEN = re.compile(
    r"((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|([A-Za-z_]\w*(?:\.[A-Za-z]\w*)*)|(\*\*|[-+*/^(),])|(\S)",
    re.ASCII,
)


def parse(
    text: str, symbols: Mapping[str, sp.Expr], field: str, functions: Mapping[str, Function] = FUNCTIONS
) -> sp.Expr:
    """The expression that `text` spells. Errors name `field`, where the text came from."""
    with reading(field):
        return Reader(text, symbols, functions).read()


def parse_smooth(text: str, symbols: Mapping[str, sp.Expr], field: str) -> sp.Expr:
    """For a family's formulas, which may have a kink in a parameter but none in the variable."""
    with reading(field):
        called = set(re.findall(r"(\w+)\s*\(", text)) - set(symbols)
        expr = None if called & set(_KINKED) else Reader(text, symbols, _OF_FAMILIES).read()
        variables = [s for name, s in symbols.items() if name in ("x", "X") or s.name.startswith("_")]
        if expr is None or any(kink.has(*variables) for kink in expr.atoms(sp.Abs, sp.sign)):
            raise SpecError(
                "a likelihood with kinks or jumps is not supported, as it is differentiated three times. "
                "abs and sign may hold parameters, but not the variable."
            )
        return expr


@contextmanager
def reading(field: str) -> Iterator[None]:
    """Makes any fault in a formula an error that names its field."""
    try:
        yield
    except SpecError as error:
        raise SpecError(f"{field}: {error}") from None
    # SymPy raises these where cancellation hides a constant's sign, as in log(1 + cot(asinh(1e-9))).
    except (ArithmeticError, TypeError):
        raise SpecError(f"{field}: a constant in the formula cannot be evaluated. Write its value.") from None


class Reader:
    """Python's grammar finds the structure. It sees only operators and numbered placeholders."""

    def __init__(self, text: str, symbols: Mapping[str, sp.Expr], functions: Mapping[str, Function]) -> None:
        if len(text) > MAX_LENGTH:
            raise SpecError(f"the formula has {len(text)} characters, and the limit is {MAX_LENGTH}.")
        self.symbols, self.functions = symbols, functions
        self.words: list[str] = []
        tokens = _TOKEN.finditer(plain(text, symbols))
        self.source = " ".join(self._placeholder(token, text) for token in tokens)

    def _placeholder(self, token: re.Match[str], written: str) -> str:
        number, name, sign, other = token.groups()
        if other:
            position = token.start() if token.string == written else written.find(other)
            where = f" at position {position + 1}" if position >= 0 else ""
            raise SpecError(f"{other!r}{where} is not allowed in a formula.")
        if sign:
            return sign.replace("^", "**")
        self.words.append(number or name)
        return f"w{len(self.words) - 1}"

    def read(self) -> sp.Expr:
        return self._walk(self.syntax(), 0)

    def syntax(self) -> ast.expr:
        """The formula's tree, in which the name w3 stands for `words[3]`."""
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(self.source, mode="eval").body
        except (SyntaxError, RecursionError, MemoryError):
            raise SpecError(
                "this is not a formula. Check that brackets match and nest at most "
                f"{MAX_DEPTH} deep, and write every product with *."
            ) from None

    def _walk(self, node: ast.expr, depth: int) -> sp.Expr:
        if depth > MAX_DEPTH:
            raise SpecError(f"the formula nests more than {MAX_DEPTH} deep, which is the limit.")
        return self._check(self._build(node, lambda child: self._walk(child, depth + 1)))

    def _check(self, expr: sp.Expr) -> sp.Expr:
        return _checked(expr)

    def _build(self, node: ast.expr, walk: Callable[[ast.expr], sp.Expr]) -> sp.Expr:
        match node:
            case ast.Name(id=placeholder):
                return self._atom(self.words[int(placeholder[1:])])
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return -walk(operand) if isinstance(sign, ast.USub) else walk(operand)
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return _power(walk(left), walk(right))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](walk(left), walk(right))
            case ast.Call(func=ast.Name(id=placeholder), args=args, keywords=[]):
                return self._call(self.words[int(placeholder[1:])], [walk(arg) for arg in args])
        raise SpecError("use only numbers, names, + - * / ^ and functions, and write every product with *.")

    def _atom(self, word: str) -> sp.Expr:
        if word[0].isdigit() or word[0] == ".":
            return _number(word)
        names = {**CONSTANTS, **self.symbols}
        if word not in names:
            raise SpecError(unknown("symbol", word, [*self.symbols, "pi"]))
        return names[word]

    def _call(self, name: str, args: list[sp.Expr]) -> sp.Expr:
        arity, function = self.functions.get(name, (None, None))
        if len(args) != arity and (name in self.symbols or not name[0].isalpha()):
            raise SpecError(f"{name} is not a function. For a product, write {name}*(...).")
        if function is None:
            raise SpecError(unknown("function", name, self.functions))
        if len(args) != arity:
            raise SpecError(f"{name} takes {arity} argument(s), not {len(args)}.")
        # SymPy turns exp(n*log(a)) into a**n, and gamma(n) into a factorial.
        for arg in args:
            if name in _EXPONENTIALS:
                _check_growth(arg)
                _check_logs(arg)
            elif name.lower().endswith(("gamma", "beta", "factorial")):
                _check_exponent(arg)
        return function(*args)


def _number(word: str) -> sp.Expr:
    digits, _, exponent = word.lower().partition("e")
    if len(digits) > MAX_DIGITS or abs(int(exponent or 0)) > MAX_DIGITS:
        raise SpecError(f"the number {word[:20]} is past the limit of {MAX_DIGITS} digits.")
    return sp.Rational(Fraction(word))


def _check_exponent(exponent: sp.Expr) -> None:
    """Only the constant term is ever multiplied out, so x**(1000*a) is as cheap as x**a."""
    if abs(exponent.as_coeff_Add()[0]) > MAX_EXPONENT:
        raise SpecError(f"a power or factorial is too large: the limit for its numbers is {MAX_EXPONENT}.")


def _check_power(base: sp.Expr, exponent: sp.Expr) -> None:
    _check_exponent(exponent)
    # To simplify a root of a number, SymPy raises its factors to powers as large as the root's degree.
    numbers = [factor.as_base_exp()[0] for factor in sp.Mul.make_args(base)]
    bits = sum((abs(n.p) * n.q).bit_length() - 1 for n in numbers if n.is_Rational)
    if bits * exponent.as_coeff_Add()[0].q > MAX_ROOT_BITS:
        raise SpecError("a power of a number has more decimals than the limit. Round the exponent.")


def _check_growth(exponent: sp.Expr) -> None:
    if exponent.is_number and abs(evaluate(exponent, {})) > MAX_DIGITS * mp.log(10):
        raise SpecError(f"the exponential of a constant is past the limit of {MAX_DIGITS} digits.")


def _check_logs(exponent: sp.Expr) -> None:
    for product in exponent.atoms(sp.Mul):
        number, rest = product.as_coeff_Mul()
        for factor in sp.Mul.make_args(rest):
            if isinstance(factor, sp.log) and (rest == factor or factor.is_number):
                _check_power(factor.args[0], number)


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if base.as_base_exp()[0] == sp.E:
        _check_logs(base.as_base_exp()[1] * exponent)
    else:
        _check_power(base, exponent)
    power = base**exponent
    for inner in power.atoms(sp.Pow):
        _check_exponent(inner.exp)
    return power


def _function_depth(expr: sp.Expr) -> int:
    return max(map(_function_depth, expr.args), default=0) + isinstance(expr, sp.Function)


def _checked(expr: sp.Expr) -> sp.Expr:
    # Functions such as tanh repeat their argument, so nesting them doubles the size each time.
    if any(True for _ in islice(sp.preorder_traversal(expr), MAX_SIZE, None)):
        raise SpecError(f"written out, the formula has more than {MAX_SIZE} terms, which is the limit.")
    # SymPy finds a constant's sign numerically, at a cost that multiplies with each level.
    if expr.is_number and _function_depth(expr) > MAX_CONSTANT_DEPTH:
        raise SpecError(
            f"a constant nests functions past the limit of {MAX_CONSTANT_DEPTH}. Write its value."
        )
    if expr.is_number and sp.count_ops(expr) > MAX_CONSTANT_OPERATIONS:
        raise SpecError(f"a constant is past the limit of {MAX_CONSTANT_OPERATIONS} steps. Write its value.")
    if any(max(abs(number.p), number.q) > 10**MAX_DIGITS for number in expr.atoms(sp.Rational)):
        raise SpecError(f"a number is past the limit of {MAX_DIGITS} digits.")
    if expr.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I):
        raise SpecError("part of the formula has no real value, as with 1/0 or log(-1).")
    if expr.is_number and not abs(evaluate(expr, {})) <= mp.mpf(10) ** MAX_DIGITS:
        raise SpecError(f"a constant has no real value, or is past the limit of {MAX_DIGITS} digits.")
    return expr
