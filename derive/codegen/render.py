"""Fills the templates. Text from a spec enters them only through `literal`, as an escaped string."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files

import jinja2
import sympy as sp

from ...runtime.formats import EACH_ROWS, MODULE_FORMAT
from ..expressions.parameter import Domain
from .captions import coordinate, ends, place, wrapped
from .kernel import Kernel

_WIDTH = 100


def render(template: str, **context: object) -> str:
    return _environment().get_template(f"{template}.py.jinja").render(format=MODULE_FORMAT, **context)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (files("entrofit.templates") / name).read_text("utf-8")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals["each_rows"] = EACH_ROWS
    environment.filters.update(literal=_literal, number=_number, calls=_calls, suffixed="{}_".format)
    environment.filters.update(wrapped=wrapped, coordinate=coordinate, place=place, domain=_domain, ends=ends)
    return environment


def _quoted(text: str) -> str:
    return '"' + text.encode("unicode_escape").decode("ascii").replace('"', '\\"') + '"'


def _literal(text: str, column: int = 0) -> str:
    """A Python expression for the string, wrapped if it would not fit after `column`."""
    if "\n" not in text and column + len(_quoted(text)) <= _WIDTH:
        return _quoted(text)
    pieces = [line[i : i + 80] for line in text.splitlines(keepends=True) for i in range(0, len(line), 80)]
    return "(\n" + "".join(f"    {_quoted(piece)}\n" for piece in pieces) + ")"


def _number(value: sp.Expr) -> str:
    return repr(float(value)) if value.is_finite else f'float("{float(value)}")'


def _domain(domain: Domain) -> str:
    return (
        _literal(domain)
        if isinstance(domain, str)
        else f"({_number(sp.S(domain[0]))}, {_number(sp.S(domain[1]))})"
    )


def _calls(kernels: Sequence[Kernel]) -> list[str]:
    names = {call.partition(".")[0] for kernel in kernels for call in kernel.code.calls}
    return sorted(names | {"accumulate" for kernel in kernels if kernel.shape == "sum"})
