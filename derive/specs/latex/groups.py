"""Signs nested by their brackets, and the ways to cut a list of them."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ....runtime.errors import SpecError
from .signs import GAP, MAX_NESTING, SPACE

CLOSERS = {"(": ")", "[": "]", r"\{": r"\}", "{": "}", r"\lfloor": r"\rfloor"}


@dataclass(frozen=True)
class Group:
    opener: str
    items: "Items"

    @property
    def is_visible(self) -> bool:
        return self.opener != "{"


Item = str | Group
Items = tuple[Item, ...]


def nest(signs: Iterable[str]) -> Items:
    """Braces around one sign are dropped, as they change nothing."""
    levels: list[tuple[str, list[Item]]] = [("", [])]
    for sign in signs:
        if sign in CLOSERS:
            levels.append((sign, []))
        elif sign in CLOSERS.values():
            opener, items = levels.pop()
            if CLOSERS.get(opener) != sign:
                raise SpecError("its brackets do not match.")
            levels[-1][1].append(
                items[0] if opener == "{" and len(items) == 1 else Group(opener, tuple(items))
            )
        elif sign not in (GAP, SPACE):
            levels[-1][1].append(sign)
        if len(levels) > MAX_NESTING:
            raise SpecError(f"its brackets nest past the limit of {MAX_NESTING}.")
    if len(levels) > 1:
        raise SpecError("its brackets do not match.")
    return tuple(levels[0][1])


def inside(item: Item) -> Items:
    """What a script or a macro's argument holds."""
    return item.items if isinstance(item, Group) and not item.is_visible else (item,)


def flat(items: Iterable[Item]) -> Iterator[str]:
    for item in items:
        if isinstance(item, Group):
            yield from (item.opener, *flat(item.items), CLOSERS[item.opener])
        else:
            yield item


def text_of(items: Iterable[Item]) -> str:
    return "".join(flat(items))


def split(items: Sequence[Item], separators: Container[Item]) -> list[Items]:
    parts: list[list[Item]] = [[]]
    for item in items:
        if item in separators:
            parts.append([])
        else:
            parts[-1].append(item)
    return [tuple(part) for part in parts]


def is_name(item: Item | None) -> bool:
    return isinstance(item, str) and item.isascii() and item[0].isalpha()


def is_digit(item: Item | None) -> bool:
    return isinstance(item, str) and item.isascii() and item.isdigit()


def is_bracket(item: Item | None) -> bool:
    return isinstance(item, Group) and item.opener in ("(", "[", r"\{")
