"""Typesets the author's own LaTeX sign by sign, with no attempt to understand it.

Only known signs are passed on, so a report never carries a manuscript's macros or markup.
"""

import html

from ....runtime.errors import SpecError
from ...sheet.escape import GREEK
from ...specs.latex.groups import CLOSERS, Group, Item, Items, inside, nest
from ...specs.latex.signs import FUNCTION_WORDS, GAP, tidy
from ...specs.latex.tokens import tokenise
from .markup import LATEX, Markup

_SIGNS = {
    **{r"\sum": "\u2211", r"\prod": "\u220f", r"\int": "\u222b", r"\infty": "\u221e", r"\partial": "\u2202"},
    **{r"\propto": "\u221d", r"\approx": "\u2248", r"\ne": "\u2260", r"\in": "\u2208", r"\dots": "\u2026"},
    **{r"\{": "{", r"\}": "}", r"\lfloor": "\u230a", r"\rfloor": "\u230b", "-": "\u2212", "'": "\u2032"},
    **{
        "<=": "\u2264",
        ">=": "\u2265",
        "*": "\u22c5",
        "ell": "\u2113",
        r"\reals": "\u211d",
        r"\gap": "\u2003",
    },
    **{sign: sign for sign in "+=/|,;.:!<>()[]"},
}
_IN_LATEX = {
    "<=": r"\le",
    ">=": r"\ge",
    "*": r"\cdot",
    "ell": r"\ell",
    r"\reals": r"\mathbb{R}",
    r"\gap": GAP,
    "<": r"\lt",
    ">": r"\gt",
}


def typeset_latex(source: str, markup: Markup) -> str | None:
    """None if it holds something that we do not know."""
    try:
        signs = (r"\gap" if token.text == GAP else token.text for token in tidy(list(tokenise(source))))
        return _row(nest(signs), markup)
    except SpecError:
        return None


def _row(items: Items, markup: Markup) -> str:
    rest, parts = list(reversed(items)), list[str]()

    def operand() -> str:
        if not rest:
            raise SpecError("an argument is missing")
        return _row(inside(rest.pop()), markup)

    while rest:
        item = rest.pop()
        if item in ("^", "_"):
            base, scripts = parts.pop() if parts else markup.row.format(""), {item: operand()}
            if rest and rest[-1] in ("^", "_") and rest[-1] != item:
                sign = str(rest.pop())
                scripts[sign] = operand()
            parts.append(_scripted(base, scripts.get("_"), scripts.get("^"), markup))
        elif item == r"\frac":
            parts.append(markup.fraction.format(operand(), operand()))
        elif item == r"\binom":
            parts.append(markup.binomial.format(operand(), operand()))
        elif item == r"\sqrt" and not (rest and isinstance(rest[-1], Group) and rest[-1].is_visible):
            parts.append(markup.root.format(operand()))
        else:
            parts.append(_item(item, markup))
    return markup.row.format("".join(parts))


def _scripted(base: str, below: str | None, above: str | None, markup: Markup) -> str:
    if below is None or above is None:
        return markup.power.format(base, above) if below is None else markup.subscript.format(base, below)
    return markup.limits.format(base, below, above)


def _item(item: Item, markup: Markup) -> str:
    if isinstance(item, Group):
        ends = (
            [_item(end, markup) for end in (item.opener, CLOSERS[item.opener])]
            if item.is_visible
            else ["", ""]
        )
        sized = [rf"\left{ends[0]}", rf"\right{ends[1]}"] if markup is LATEX and item.is_visible else ends
        return markup.row.format(sized[0] + _row(item.items, markup) + sized[1])
    if item in _SIGNS:
        return f"{_IN_LATEX.get(item, item)} " if markup is LATEX else f"<mo>{html.escape(_SIGNS[item])}</mo>"
    if item[1:] in FUNCTION_WORDS:
        return markup.row.format(markup.word.format(item[1:]) + markup.signs["times"])
    if item.removeprefix("var") in GREEK:
        return markup.greek(item.removeprefix("var"))
    if item.endswith("_bar"):
        return markup.bar.format(_item(item.removesuffix("_bar"), markup))
    if not (item.isascii() and item.replace("_", "").isalnum()):
        raise SpecError("not a known sign")
    name = item.removesuffix("_vector").replace("_", "-")
    return (markup.number if item.isdigit() else markup.letter if len(name) == 1 else markup.word).format(
        name
    )
