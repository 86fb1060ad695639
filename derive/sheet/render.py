"""A sheet as text, Markdown or LaTeX."""

import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.resources import files

import jinja2
import sympy as sp

from .document import Block, Display, Prose, Sheet
from .escape import escape_latex, escape_markdown, escape_text
from .latex import FormulaPrinter
from .lines import fill, latex_width
from .printer import SheetPrinter
from .text import TextPrinter

_COLUMNS = 100
_EMS = 42


@dataclass(frozen=True)
class _Format:
    suffix: str
    printer: type[SheetPrinter]
    escape: Callable[[str], str]
    inline: str
    relations: Mapping[str, str]
    room: float
    width: Callable[[str], float]


_RELATIONS = {"=": "=", "~": r"\approx"}
FORMATS = {
    "text": _Format("txt", TextPrinter, escape_text, "{}", {"=": "=", "~": "~"}, _COLUMNS - 8, len),
    "markdown": _Format("md", FormulaPrinter, escape_markdown, "${}$", _RELATIONS, _EMS, latex_width),
    "latex": _Format("tex", FormulaPrinter, escape_latex, "${}$", _RELATIONS, _EMS, latex_width),
}


@dataclass(frozen=True)
class _Row:
    left: str
    relation: str
    lines: list[str]


def render(sheet: Sheet, format: str) -> str:
    style = FORMATS[format]
    setter = _Setter(style, style.printer(sheet))
    sections = [
        {"title": style.escape(s.title), "level": s.level, "blocks": [setter.block(b) for b in s.blocks]}
        for s in sheet.sections
    ]
    source = (files("entrofit.templates") / f"sheet.{style.suffix}.jinja").read_text("utf-8")
    template = jinja2.Template(source, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return str(template.render(title=style.escape(sheet.title), sections=sections)).rstrip() + "\n"


@dataclass(frozen=True)
class _Setter:
    style: _Format
    printer: SheetPrinter

    def block(self, block: Block) -> str | list[_Row]:
        with self.printer.at("observation" if block.indexed else "x"):
            return self._prose(block) if isinstance(block, Prose) else self._display(block)

    def _prose(self, prose: Prose) -> str:
        text = prose.text.format(*map(self._insert, prose.inserts))
        # In Markdown a new line could start a list, or split a formula.
        if self.style.suffix == "md":
            return text
        return textwrap.fill(text, _COLUMNS, break_long_words=False, break_on_hyphens=False)

    def _insert(self, insert: sp.Basic | str) -> str:
        if isinstance(insert, str):
            return self.style.escape(insert)
        return self.style.inline.format(self.printer.doprint(insert))

    def _display(self, display: Display) -> list[_Row]:
        style = self.style
        lefts = [self.printer.doprint(equation.left) for equation in display.equations]
        room = style.room - max(map(style.width, lefts))
        return [
            _Row(
                left,
                style.relations[e.relation],
                fill([*map(self.printer.signed, e.terms)], room, style.width),
            )
            for left, e in zip(lefts, display.equations, strict=True)
        ]
