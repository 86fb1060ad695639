"""The values of a term's arithmetic, in every row at once."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from entrofit.parsing.term_syntax import Node
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import DataError, SpecError, unknown

Columns = Mapping[str, Any]
"""Arrays of numbers or of text, by name."""

# One over Boltzmann's constant, in kelvin per electronvolt. An Arrhenius coefficient is then in
# electronvolts.
_PER_ELECTRONVOLT, _ZERO_CELSIUS = 11604.518, 273.15


def _special(name: str) -> Callable[..., Any]:
    def function(*arguments: Floats) -> Any:
        from scipy import special

        return getattr(special, name)(*arguments)

    return function


_GAMMA, _LOWER, _UPPER = map(_special, ("gamma", "gammainc", "gammaincc"))
_OF_ONE: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(np, name)
        for name in ["exp", "expm1", "log", "log10", "log2", "log1p", "sqrt", "abs", "sign"]
    },
    **{
        name: getattr(np, name)
        for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "acos", "atan", "asinh", "atanh"]
    },
    **{name: getattr(np, name) for name in ("arcsin", "arccos", "arctan")},
    **{"erf": _special("erf"), "erfc": _special("erfc"), "Phi": _special("ndtr"), "digamma": _special("psi")},
    **{"ln": np.log, "Abs": np.abs, "gamma": _GAMMA, "Gamma": _GAMMA, "loggamma": _special("loggamma")},
    **{"sec": lambda x: 1 / np.cos(x), "csc": lambda x: 1 / np.sin(x), "cot": lambda x: 1 / np.tan(x)},
    **{"sech": lambda x: 1 / np.cosh(x), "csch": lambda x: 1 / np.sinh(x), "coth": lambda x: 1 / np.tanh(x)},
    "acot": lambda x: np.arctan(1 / x),
    "factorial": lambda x: _GAMMA(x + 1),
    "arrhenius": lambda x: _PER_ELECTRONVOLT / np.where(x > -_ZERO_CELSIUS, x + _ZERO_CELSIUS, np.nan),
    "I": lambda x: x,
}
FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    **{name: (1, function) for name, function in _OF_ONE.items()},
    **{"beta": (2, _special("beta")), "gamma_p": (2, _LOWER), "gamma_q": (2, _UPPER)},
    "lowergamma": (2, lambda a, z: _GAMMA(a) * _LOWER(a, z)),
    "uppergamma": (2, lambda a, z: _GAMMA(a) * _UPPER(a, z)),
    "betainc": (3, _special("betainc")),
}
_OPERATORS: dict[str, Callable[..., Any]] = {
    **{"+": lambda *parts: sum(parts), "*": np.multiply, "/": np.divide, "^": np.power},
    **{"negative": np.negative, "group": lambda x: x},
}
_NEEDS = {
    **dict.fromkeys(("log", "ln", "log10", "log2"), "only a positive number has a logarithm"),
    "sqrt": "a negative number has no square root",
    "arrhenius": "it takes degrees Celsius, which are above -273.15",
}


def check_arithmetic(node: Node) -> None:
    if node.kind == ":" or node.function in ("C", "factor"):
        raise SpecError(f"{node.text} cannot be part of a calculation. Make it a term of its own.")
    if node.kind == "call":
        if node.function not in FUNCTIONS:
            hint = " For a heading with brackets, use quotes, as in 'Stress (MPa)'."
            raise SpecError(unknown("function", node.function, ["C", *FUNCTIONS]) + hint)
        if len(node.parts) != (arity := FUNCTIONS[node.function][0]):
            raise SpecError(f"{node.function} takes {arity} argument(s), not {len(node.parts)}.")
    for part in node.parts:
        check_arithmetic(part)


def values(node: Node, columns: Columns) -> Any:
    """An array, or a single number if the node names no column."""
    if node.kind == "number":
        return np.float64(np.pi if node.text == "pi" else node.text)
    if node.kind == "column":
        if columns[node.text].dtype.kind != "f":
            raise DataError(
                f"The column {node.text!r} holds text, such as {str(columns[node.text][0])!r}, so it cannot "
                "be part of a calculation. Write its values as plain numbers, or make it a term of its own."
            )
        return columns[node.text]
    parts = [values(part, columns) for part in node.parts]
    with np.errstate(all="ignore"):
        found = (FUNCTIONS[node.function][1] if node.kind == "call" else _OPERATORS[node.kind])(*parts)
    return finite(found, node, columns)


def finite(found: Any, node: Node, columns: Columns) -> Any:
    if np.isfinite(found).all():
        return found
    row, names = int(np.isfinite(found).argmin()), dict.fromkeys(node.columns())
    where = " and ".join(
        f"{name} is {columns[name][row]:g}" for name in names if columns[name].dtype.kind == "f"
    )
    place = f" where {where}" + f" (row {row + 1})" * (np.size(found) > 1) if where else ""
    reason = f": {_NEEDS[node.function]}" if node.function in _NEEDS else ""
    raise DataError(f"{node.text} has no finite value{place}{reason}. Correct the value, or change the term.")
