"""Coefficients' names within formulas, where their brackets and signs would be misread."""

import re
from collections.abc import Sequence

_PLAIN = re.compile(r"[A-Za-z_]\w*(?:\.[A-Za-z]\w*)*", re.ASCII)


def compact(name: str) -> str:
    """The same for any spacing or quoting."""
    return re.sub(r"""[\s`"']""", "", name).replace("**", "^")


def aliases_of(names: Sequence[str], every: bool = False) -> list[str]:
    """A word for each. Unless `every` is asked for, a name that is a word already stays."""
    return [
        name if _PLAIN.fullmatch(name) and not every else f"coefficient{i}_" for i, name in enumerate(names)
    ]


def aliased(text: str, names: Sequence[str], every: bool = False) -> tuple[str, dict[str, str]]:
    """The text with words in place of the names, and the name that each word stands for."""
    found = dict(zip(aliases_of(names, every), names, strict=True))
    changed = sorted(
        (alias for alias in found if alias != found[alias]), key=lambda alias: -len(found[alias])
    )
    if not changed:
        return text, found
    pattern = "|".join(f"(?P<{alias}>{_spelled(found[alias])})" for alias in changed)
    return re.sub(rf"(?<![\w.])(?:{pattern})(?![\w.\[])", lambda match: str(match.lastgroup), text), found


def _spelled(name: str) -> str:
    """With any spaces or quotes between its letters."""
    letters = (r"(?:\^|\*\*)" if letter == "^" else re.escape(letter) for letter in compact(name))
    return r"""[\s`"']*""".join(letters) + r"""[`"']?"""
