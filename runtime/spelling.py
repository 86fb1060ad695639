"""The one spelling of targets, losses and priors, `name(argument, ...)`, in Python, the CLI and TOML."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from numbers import Real

from entrofit.derive.specs.typography import plain
from entrofit.runtime.errors import EntrofitError

_CALL = re.compile(r"\s*([A-Za-z_]\w*)\s*(?:\((.*)\))?\s*", re.DOTALL)
_FRACTION = re.compile(r"(?<![\w.)])\((\d+/\d+)\)")
_DOMAINS: dict[str, tuple[str, Callable[[float], bool]]] = {
    "real": ("a finite number", lambda value: True),
    "positive": ("positive", lambda value: value > 0),
    "nonnegative": ("zero or positive", lambda value: value >= 0),
    "nonzero": ("other than zero", lambda value: value != 0),
    "unit": ("between 0 and 1, exclusive", lambda value: 0 < value < 1),
    "share": ("from 0 to 1", lambda value: 0 <= value <= 1),
}


def _ascii(text: str) -> str:
    return text if text.isascii() else _FRACTION.sub(r"\1", plain(text))


def split(text: str) -> tuple[str, list[str]] | None:
    """The name and the arguments, or None if the text is not one name or one call."""
    if (found := _CALL.fullmatch(_ascii(text))) is None:
        return None
    arguments, depth = [""], 0
    for character in found[2] or "":
        depth += (character == "(") - (character == ")")
        if depth < 0:
            return None
        if character == "," and depth == 0:
            arguments.append("")
        else:
            arguments[-1] += character
    return None if depth else (found[1], [a.strip() for a in arguments] if (found[2] or "").strip() else [])


def number(value: object, what: str, domain: str = "real") -> float:
    """A number, or text such as 0.5 or 1/2, checked against its domain."""
    try:
        above, _, below = _ascii(value).partition("/") if isinstance(value, str) else (value, "", "")
        result = float(above) / float(below or 1)  # type: ignore[arg-type]
    except (TypeError, ValueError, ArithmeticError):
        raise EntrofitError(f"{what} must be a number, not {value!r}.") from None
    description, holds = _DOMAINS[domain]
    if not (math.isfinite(result) and holds(result)):
        raise EntrofitError(f"{what} must be {description}, not {value}.")
    return result


def whole_number(value: object, what: str, low: int, high: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or value < low
        or not value <= high
        or value % 1
    ):
        raise EntrofitError(f"{what} must be a whole number from {low:,} to {high:,}, not {value!r}.")
    return int(math.floor(value))  # noqa: RUF046


def numbers(name: str, arguments: Sequence[object], domains: Mapping[str, str]) -> tuple[float, ...]:
    """The arguments of a call, checked against the names and domains that it declares."""
    usage = f"{name}({', '.join(domains)})" if domains else name
    if len(arguments) != len(domains):
        raise EntrofitError(f"{name} takes {len(domains)} number(s), not {len(arguments)}. Write {usage}.")
    pairs = zip(arguments, domains.items(), strict=True)
    return tuple(number(value, f"In {usage}, {key}", domain) for value, (key, domain) in pairs)


def spell(name: str, arguments: Sequence[object]) -> str:
    words = [str(a).removesuffix(".0") for a in arguments]
    return f"{name}({', '.join(words)})" if words else name
