"""The spelling of a loss, which estimates and formula sheets share."""

import re
from typing import NamedTuple

from entrofit.parsing import spelling
from entrofit.parsing.bundled import bundled_names
from entrofit.parsing.writing import quoted
from entrofit.runtime.errors import EntrofitError, unknown

_FILE = re.compile(r"\s*(.+\.toml)\s*(\(.*\))?\s*", re.IGNORECASE)


class SpelledLoss(NamedTuple):
    """It has one of a bundled loss's `name`, a spec file's `path` and a `formula` in d and H."""

    name: str = ""
    path: str = ""
    formula: str = ""
    arguments: tuple[str, ...] = ()
    weights: tuple[float, ...] = ()
    """Those of `balanced`, from the innermost outwards."""

    @property
    def formula_spec(self) -> str:
        return f'name = "custom"\nloss = {quoted(self.formula)}\n'


def split_loss(text: object, others: tuple[str, ...] = ()) -> SpelledLoss:
    """`others` are names that the caller handles itself, for the message."""
    if not isinstance(text, str):
        raise EntrofitError(f'A loss is text such as "squared" or "linex(0.5)", not {text!r}.')
    name, arguments = spelling.split(text) or ("", [])
    if name == "balanced":
        if len(arguments) != 2:
            raise EntrofitError("balanced takes a loss and a weight, as in balanced(linex(0.5), 0.2).")
        inner = split_loss(arguments[0], others)
        weight = spelling.number(arguments[1], "In balanced(loss, w), w", "share")
        return inner._replace(weights=(*inner.weights, weight))
    if file := _FILE.fullmatch(text):
        call = spelling.split(f"loss{file[2] or ''}")
        return SpelledLoss(path=file[1], arguments=tuple(call[1]) if call else (file[2],))
    if name in bundled_names("losses"):
        return SpelledLoss(name, arguments=tuple(arguments))
    if re.search(r"\b[dH]\b", text):
        return SpelledLoss(formula=text)
    raise EntrofitError(
        unknown("loss", name or text, sorted([*bundled_names("losses"), "balanced", *others]))
    )
