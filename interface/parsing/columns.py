"""How a name finds a column among some headings."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_ASIDE = re.compile(r"[(\[{].*", re.DOTALL)


@lru_cache(4096)
def folded(text: str) -> str:
    """Without case, accents or full-width forms."""
    letters = unicodedata.normalize("NFKD", text[:200]).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(heading: str) -> list[str]:
    """The words of a heading, less any unit or legend in brackets."""
    return list(_words(heading[:200]))


@lru_cache(4096)
def _words(heading: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID)", " ", heading)
    return tuple(re.findall(r"[^\W_]+", _ASIDE.sub("", folded(spaced)) or folded(spaced)))


def same(heading: str, wanted: str) -> bool:
    return folded(heading).split() == folded(wanted).split()


def matching(headings: Sequence[str], name: str) -> list[int]:
    """The places of the headings that are this name, or else differ only in case, or else in a unit."""
    return (
        [i for i, heading in enumerate(headings) if heading == name]
        or [i for i, heading in enumerate(headings) if same(heading, name)]
        or [i for i, heading in enumerate(headings) if words(heading) == words(name) != []]
    )
