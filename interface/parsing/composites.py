"""From the spelling of a composite, such as cure(weibull), to the text of its spec."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from importlib.resources import files
from pathlib import Path

from entrofit.parsing.files import read_text
from entrofit.parsing.spelling import split_arguments
from entrofit.parsing.writing import quoted
from entrofit.runtime.errors import EntrofitError, SpecError, abridged, unknown

_CALL = re.compile(r"\s*(\w+|.+?\.toml)\s*\((.*)\)\s*", re.DOTALL | re.IGNORECASE)
_LABELLED = re.compile(r"([^=(),]+?)\s*=\s*(.*)", re.DOTALL)
_MAX_DEPTH = 8
_MAX_FAMILIES = 12  # each has a parameter, and the derivation allows twelve of those


@cache
def bundled_generators() -> dict[str, str]:
    """The text of each one's spec, by name."""
    paths = sorted((files("entrofit.derive") / "generators").iterdir(), key=lambda path: path.name)
    return {p.name.removesuffix(".toml"): p.read_text("utf-8") for p in paths if p.name.endswith(".toml")}


def generator_spec(name: str, folder: Path) -> str:
    if name.lower().endswith(".toml"):
        return read_text(folder / name)
    if name not in bundled_generators():
        raise EntrofitError(unknown("generator", name, bundled_generators()))
    return bundled_generators()[name]


def check_size(parts: Sequence[str]) -> None:
    """Refuse, from the specs of its parts, a composite that is too large, before any time is spent on it."""
    for _ in range(_MAX_DEPTH):
        _check_count(len(parts))
        if not any(nested := list(map(_parts_of, parts))):
            return
        parts = [each for part, inner in zip(parts, nested, strict=True) for each in inner or [part]]
    raise _too_deep()


def _parts_of(spec: str) -> list[str]:
    """Empty for a family that is no composite. The derivation says what is wrong with a faulty spec."""
    import tomllib

    with suppress(ValueError, RecursionError, KeyError, TypeError):
        if spec.startswith("generator = "):
            return list(map(str, tomllib.loads(spec)["parts"]))
    return []


def _check_count(families: int) -> None:
    if families > _MAX_FAMILIES:
        raise SpecError(
            f"This composite has {families:,} families or more, and the limit is {_MAX_FAMILIES} parameters "
            "in all. Use fewer parts."
        )


def _too_deep() -> SpecError:
    return SpecError(f"A composite may be nested at most {_MAX_DEPTH} deep. Apply fewer generators.")


def composite_spec(generator: str, parts: Sequence[str], causes: Sequence[str]) -> str:
    """From the specs of a generator and of its parts."""
    if causes and not len(set(causes)) == len(causes) == len(parts):
        raise EntrofitError(
            "Give every part its own label, as in competing(a = weibull, b = weibull), or give none."
        )
    listed = (", ".join(map(quoted, texts)) for texts in (parts, causes))
    return "generator = {}\nparts = [{}]\ncauses = [{}]\n".format(quoted(generator), *listed)


def spelled_spec(text: str, folder: Path, plain: Callable[[str], str], depth: int = 0) -> str:
    """`plain` gives the spec of a family that is no composite. Paths are within `folder`."""
    if os.path.isfile(folder / text) or not set(text) & set("()"):
        return plain(text)
    found = _CALL.fullmatch(text)
    arguments = split_arguments(found[2]) if found else None
    if not found or arguments is None or not all(arguments):
        if text.lower().endswith(".toml"):
            return plain(text)
        raise EntrofitError(
            f"{abridged(text)!r} is not a family. Write a composite as cure(weibull) or "
            "mixture(weibull, lognormal)."
        )
    if depth == _MAX_DEPTH:
        raise _too_deep()
    _check_count(len(arguments))
    generator, labelled = generator_spec(found[1], folder), list(map(_LABELLED.fullmatch, arguments))
    names = [each[2] if each else argument for each, argument in zip(labelled, arguments, strict=True)]
    parts = [spelled_spec(name, folder, plain, depth + 1) for name in names]
    check_size(parts)
    return composite_spec(generator, parts, [each[1] for each in labelled if each])
