"""Fills the templates of reports and errata. Users' words pass through a filter that escapes them."""

import html
import operator
from collections.abc import Callable, Sequence
from functools import cache, partial
from importlib.resources import files

import jinja2

from ....runtime.errors import EntrofitError
from ...sheet.escape import escape_markdown, escape_text
from ..results import VERDICTS, Paper, count
from .author import typeset_latex
from .markup import LATEX, MATHML, Markup
from .typeset import typeset

INDEX = "README.md"

Setter = Callable[[str, Markup], str | None]


def document(papers: Sequence[Paper], suffix: str) -> str:
    return _render(f"claims.{suffix}", papers=papers, errata=False)


def errata(papers: Sequence[Paper]) -> dict[str, str]:
    results = [result for paper in papers for result in paper.results]
    if late := [result.label for result in results if result.timed_out]:
        raise EntrofitError(
            f"{late[0]} reached the time limit, and errata must not depend on it. Raise the limit."
        )
    pages = {f"{paper.name}.md": _render("claims.md", papers=[paper], errata=True) for paper in papers}
    if len(pages) < len(papers) or INDEX in pages:
        raise EntrofitError("Two pages of errata would have the same name. Rename a claims file.")
    return {INDEX: _render("errata.md", papers=papers, total=count(results)), **pages}


def _render(template: str, **context: object) -> str:
    return (
        _environment().get_template(f"{template}.jinja").render(verdicts=VERDICTS, **context).rstrip() + "\n"
    )


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (files("entrofit.templates") / name).read_text("utf-8")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters.update(
        markdown=_markdown, latex=_latex, html=_html, mathml=_mathml, figure="{:.6g}".format
    )
    environment.filters.update(
        authors_latex=partial(_latex, setter=typeset_latex),
        authors_mathml=partial(_mathml, setter=typeset_latex),
    )
    environment.tests["holding"] = operator.contains
    return environment


def _parts(words: str) -> list[str]:
    """Text and code in turn, where code stands between backticks."""
    text = escape_text(words)
    return [text] if text.count("`") % 2 or "``" in text else text.split("`")


def _markdown(words: str) -> str:
    # A bar would end a table's cell even inside code.
    parts = enumerate(_parts(words))
    return "".join(f"`{part}`" if i % 2 and "|" not in part else escape_markdown(part) for i, part in parts)


def _html(words: str) -> str:
    parts = map(html.escape, _parts(words))
    return "".join(f"<code>{part}</code>" if i % 2 else part for i, part in enumerate(parts))


def _latex(text: str, setter: Setter = typeset) -> str:
    formula = setter(text, LATEX)
    return f"$`{formula.strip()}`$" if formula else escape_markdown(text)


def _mathml(text: str, setter: Setter = typeset) -> str:
    formula = setter(text, MATHML)
    return f'<math displaystyle="true">{formula}</math>' if formula else html.escape(escape_text(text))
