"""The one spelling of targets, losses and priors, `name(argument, ...)`, in Python, the CLI and TOML."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from entrofit.derive.specs.typography import plain
from entrofit.parsing.arrays import refuse_mask
from entrofit.runtime.arguments import in_domain
from entrofit.runtime.errors import EntrofitError, abridged

_CALL = re.compile(r"\s*([A-Za-z_]\w*(?:\.[A-Za-z]\w*)*)\s*(?:\((.*)\))?\s*", re.DOTALL)
_FRACTION = re.compile(r"(?<![\w.)])\((\d+/\d+)\)")
_MAX_DEPTH = 50


def _ascii(text: str) -> str:
    return text if text.isascii() else _FRACTION.sub(r"\1", plain(text))


def split(text: str) -> tuple[str, list[str]] | None:
    """The name and the arguments, or None if the text is not one name or one call."""
    if (found := _CALL.fullmatch(_ascii(text))) is None:
        return None
    arguments = split_arguments(found[2] or "")
    return None if arguments is None else (found[1], arguments)


def split_arguments(text: str) -> list[str] | None:
    """What lies between the commas that are outside all brackets. None if the brackets do not match."""
    ends, depth = [-1], 0
    for mark in re.finditer("[(),]", text):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if depth < 0:
            return None
        if depth >= _MAX_DEPTH:
            raise EntrofitError(f"Brackets may be nested at most {_MAX_DEPTH} deep. Write this more simply.")
        if mark[0] == "," and depth == 0:
            ends.append(mark.start())
    arguments = [text[before + 1 : after].strip() for before, after in pairwise([*ends, len(text)])]
    return None if depth else arguments if text.strip() else []


def number(value: object, what: str, domain: str | tuple[float, float] = "real") -> float:
    """A number, or text such as 0.5 or 1/2, checked against its domain."""
    refuse_mask(what, value)
    try:
        above, _, below = _ascii(value).partition("/") if isinstance(value, str) else (value, "", "")
        result = float(above) / float(below or 1)  # type: ignore[arg-type]
    except (TypeError, ValueError, ArithmeticError):
        raise EntrofitError(f"{what} must be a number, not {abridged(repr(value))}.") from None
    return in_domain(result, what, domain, value)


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
