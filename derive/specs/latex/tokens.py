"""LaTeX source as a list of tokens, each with its line. pylatexenc does the cutting."""

import re
from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from pylatexenc import latexwalker, macrospec

from ..typography import plain

PARAGRAPH = "\n\n"

_VERBATIM = ("verbatim", "verbatim*", "Verbatim", "lstlisting", "minted", "comment", "Sinput", "Soutput")
_SIGNS = {
    **{"\u2264": r"\le", "\u2265": r"\ge", "\u2260": r"\ne", "\u2248": r"\approx", "\u221d": r"\propto"},
    **{"\u221e": r"\infty", "\u2202": r"\partial", "\u2211": r"\sum", "\u220f": r"\prod", "\u222b": r"\int"},
    **{"\u2208": r"\in", "\u2113": r"\ell", "\u00b7": r"\cdot", "\u03bb": r"\lambda", "\u2032": "'"},
}
_GREEK = re.compile("[\u0391-\u03c9]")
_SHAPES = {"macro": "\\{}", "begin_environment": "\\begin{{{}}}", "end_environment": "\\end{{{}}}"}


@dataclass(frozen=True, slots=True)
class Token:
    text: str
    """A character, a macro with its backslash, or the whole of a \\begin{...} or an \\end{...}."""
    line: int = 0
    spaced: bool = False
    """Whether white space comes before it."""
    file: str = ""
    """The included file that it comes from, if any."""


def tokenise(source: str, file: str = "") -> Iterator[Token]:
    """Comments and verbatim text are left out."""
    walker = latexwalker.LatexWalker(source, latex_context=macrospec.LatexContextDb(), tolerant_parsing=True)
    state, position, spaced = walker.make_parsing_state(), 0, False
    breaks = [match.start() for match in re.finditer("\n", source)]
    while True:
        try:
            found = walker.get_token(position, parsing_state=state)
        except latexwalker.LatexWalkerEndOfStream:
            return
        position = _after_verbatim(source, found.tok, found.arg, found.pos + found.len)
        if found.tok != "comment" and position == found.pos + found.len:
            line, text = bisect(breaks, found.pos) + 1, _SHAPES.get(found.tok, "{}").format(found.arg)
            yield Token(_spelled(text), line, spaced or bool(found.pre_space), file)
        spaced = bool(getattr(found, "post_space", ""))


def _after_verbatim(source: str, kind: str, name: str, position: int) -> int:
    if kind == "begin_environment" and name in _VERBATIM:
        closing = f"\\end{{{name}}}"
    elif kind == "macro" and name == "verb" and position < len(source):
        closing = source[position]
    else:
        return position
    end = source.find(closing, position + (kind == "macro"))
    return len(source) if end < 0 else end + len(closing)


def _spelled(text: str) -> str:
    """A mathematical character as the macro or the ASCII sign that means the same."""
    if text.isascii() or len(text) > 1:
        return text
    if text in _SIGNS or _GREEK.match(text):
        return _SIGNS.get(text) or f"\\{plain(text)}"
    return sign if (sign := plain(text)) in ("-", "*", "/") else text


def source_of(tokens: Iterable[Token]) -> str:
    """The tokens as LaTeX on one line."""
    pieces = [""]
    for token in tokens:
        runs_on = pieces[-1][:1] == "\\" and pieces[-1][-1].isalpha() and token.text[0].isalpha()
        pieces += [" " * (token.spaced or runs_on), token.text]
    return " ".join("".join(pieces).split())


def argument(tokens: Sequence[Token], start: int) -> tuple[Sequence[Token], int]:
    """The token at `start`, or the inside of the braces that open there, and the position after it."""
    if start >= len(tokens) or tokens[start].text != "{":
        return tokens[start : start + 1], start + 1
    depth = 0
    for end in range(start, len(tokens)):
        depth += (tokens[end].text == "{") - (tokens[end].text == "}")
        if not depth:
            return tokens[start + 1 : end], end + 1
    return tokens[start + 1 :], len(tokens)


def word(tokens: Iterable[Token]) -> str:
    return "".join(token.text for token in tokens)
