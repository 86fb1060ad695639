"""Finds the displays of a manuscript, with their rows, their numbers and the prose between them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ...specs.latex.tokens import PARAGRAPH, Token, argument, word
from .prose import MATH, Passage, Surroundings

_SINGLE = ("equation", "multline", "dmath")
_ROWS = ("align", "eqnarray", "gather", "flalign", "alignat", "IEEEeqnarray")
_WITH_ARGUMENT = re.compile(r"\\begin\{(alignat|alignedat|IEEEeqnarray|array)\*?\}")
_ENVIRONMENT = re.compile(r"\\(begin|end)\{(\w+)(\*?)\}")
_LAYOUTS = ("split", "aligned", "gathered", "alignedat", "multlined")
_UNNUMBERED = {"$$": "$$", r"\[": r"\]", r"\begin{displaymath}": r"\end{displaymath}"}
_INLINE = {"$": "$", r"\(": r"\)"}
_HEADINGS = (r"\chapter", r"\section", r"\subsection", r"\subsubsection", r"\paragraph")
_REFERENCES = (r"\label", r"\ref", r"\eqref", r"\cite", r"\citep", r"\citet", r"\url", r"\includegraphics")
_MEMORY = 3000
"""How many characters of prose are searched for what an equation is about."""
_CONSEQUENCE = re.compile(r"\b(hence|thus|therefore|consequently|it follows|using)\b", re.IGNORECASE)
_COUNTERS = (r"\numberwithin", r"\counterwithin", r"\setcounter")


@dataclass(frozen=True)
class Row:
    tokens: Sequence[Token]
    label: str = ""
    """Its \\label, or else its number. Rows that share a number all have it."""
    is_named: bool = False


@dataclass(frozen=True)
class Display:
    rows: tuple[Row, ...]
    around: Surroundings


@dataclass
class _Numbering:
    count: int = 0
    section: int = 0
    by_section: bool = False
    in_appendix: bool = False
    letters: int | None = None
    """How many equations a `subequations` environment has had."""

    def next(self) -> str:
        if self.letters is None:
            self.count += 1
        else:
            self.letters += 1
        section = _letter(self.section).upper() if self.in_appendix else self.section
        return (
            f"{section}." * self.by_section
            + str(self.count)
            + (_letter(self.letters) if self.letters else "")
        )

    def note(self, text: str, first: str, second: str) -> None:
        """Follows a command that bears on the numbers, given its two possible arguments."""
        if text == r"\section" and first != "*":
            self.section, self.count = self.section + 1, 0 if self.by_section else self.count
        elif text == r"\appendix":
            self.section, self.in_appendix = 0, True
        elif text == r"\begin{subequations}":
            self.count, self.letters = self.count + 1, 0
        elif text == r"\end{subequations}":
            self.letters = None
        elif text == r"\setcounter" and first == "equation" and re.fullmatch("[0-9]{1,6}", second):
            self.count = int(second)
        elif text in _COUNTERS and (first, second) == ("equation", "section"):
            self.by_section = True


def _letter(position: int) -> str:
    return chr(ord("a") + (position - 1) % 26)


@dataclass
class Scanner:
    tokens: Sequence[Token]
    position: int = 0
    heading: str = ""
    displays: list[Display] = field(default_factory=list)
    passages: list[Passage] = field(default_factory=list)
    _numbering: _Numbering = field(default_factory=_Numbering)
    _words: list[str] = field(default_factory=list)
    _maths: list[Sequence[Token]] = field(default_factory=list)
    _follows_display: bool = False
    _earlier: str = ""

    def scan(self) -> "Scanner":
        while self.position < len(self.tokens):
            self.position += 1
            self._step(self.tokens[self.position - 1])
        self._end_passage()
        return self

    def _step(self, token: Token) -> None:
        text, environment = token.text, _ENVIRONMENT.fullmatch(token.text)
        if text in _UNNUMBERED:
            self._display(self._until(_UNNUMBERED[text]), numbered=False, by_row=False)
        elif environment and environment[1] == "begin" and environment[2] in (*_SINGLE, *_ROWS):
            if _WITH_ARGUMENT.fullmatch(text):
                self._argument()
            body = self._until(text.replace("begin", "end", 1))
            self._display(body, numbered=not environment[3], by_row=environment[2] in _ROWS)
        elif environment and environment.group(1, 2) == ("begin", "empheq"):
            self._boxed()
        elif text in _INLINE:
            self._inline(_INLINE[text])
        elif text.startswith("\\") and len(text) > 2:
            self._command(text)
        elif text not in "{}\0" and not text.startswith("\\"):
            self._words.append(" " * token.spaced + text.replace("~", " "))

    def _boxed(self) -> None:
        """empheq takes options, and then the name of the environment that it decorates."""
        if word(self.tokens[self.position : self.position + 1]) == "[":
            self._until("]")
        kind, body = word(self._argument()), self._until(r"\end{empheq}")
        self._display(body, numbered=not kind.endswith("*"), by_row=kind.rstrip("*") in _ROWS)

    def _command(self, text: str) -> None:
        if text in (*_HEADINGS, *_REFERENCES, *_COUNTERS):
            first = self._argument()
            second = self._argument() if word(first) == "*" or text in _COUNTERS else ()
            self._numbering.note(text, word(first), word(second))
            if text in _HEADINGS:
                self._end_passage()
                self._earlier = ""
                self.heading = "".join(" " * t.spaced + t.text for t in second or first if t.text.isalpha())
        else:
            self._numbering.note(text, "", "")
            self._words.append(" ")

    def _argument(self) -> Sequence[Token]:
        found, self.position = argument(self.tokens, self.position)
        return found

    def _until(self, *closers: str) -> Sequence[Token]:
        start = self.position
        while self.position < len(self.tokens) and self.tokens[self.position].text not in closers:
            self.position += 1
        self.position += 1
        return self.tokens[start : self.position - 1]

    def _inline(self, closer: str) -> None:
        """A stray dollar spoils one paragraph at most. Two dollars end one formula and start another."""
        while True:
            self._maths.append(self._until(closer, "$$", PARAGRAPH))
            self._words.append(f" {MATH} ")
            if word(self.tokens[self.position - 1 : self.position]) != "$$":
                return

    def _end_passage(self) -> Passage:
        passage = Passage("".join(self._words), tuple(self._maths))
        if self._follows_display:
            last = self.displays[-1]
            self.displays[-1] = replace(last, around=replace(last.around, after=passage.part(0, _MEMORY)))
        self._words, self._maths, self._follows_display = [], [], False
        self.passages.append(passage)
        return passage

    def _display(self, body: Sequence[Token], numbered: bool, by_row: bool) -> None:
        rows = []
        for part in _cut(body, ()) if by_row else [body]:
            label = self._label(part, numbered)
            is_named = any(token.text == r"\label" for token in part)
            rows += [Row(line, label, is_named) for line in _cut(_unwrapped(part), _LAYOUTS)]
        passage = self._end_passage()
        before = passage.part(max(0, len(passage.text) - _MEMORY), len(passage.text))
        around = Surroundings(self.heading, before, earlier=self._earlier)
        if self.displays and self._earlier and _CONSEQUENCE.search(around.lead):
            last = self.displays[-1].around
            around = replace(around, carried=last.carried + last.nearby.maths)
        self._earlier = f"{self._earlier} {around.before.text}"[-_MEMORY:]
        self.displays.append(Display(tuple(rows), around))
        self._follows_display = True

    def _label(self, tokens: Sequence[Token], numbered: bool) -> str:
        texts = [token.text for token in tokens]
        label, tag = (
            word(argument(tokens, (k := texts.index(name) + 1) + (texts[k : k + 1] == ["*"]))[0])
            if name in texts
            else ""
            for name in (r"\label", r"\tag")
        )
        has_number = numbered and not tag and not {r"\nonumber", r"\notag"} & set(texts)
        number = self._numbering.next() if has_number else tag
        return label or number


def _unwrapped(tokens: Sequence[Token]) -> Sequence[Token]:
    """An array, or a list of cases, that holds a whole display only lays it out."""
    texts = [token.text for token in tokens]
    name = "cases" if r"\begin{cases}" in texts else "array"
    opener, closer = f"\\begin{{{name}}}", f"\\end{{{name}}}"
    if texts.count(opener) != 1 or closer not in texts or {"=", "(", "["} & set(texts[: texts.index(opener)]):
        return tokens
    start = texts.index(opener) + 1
    return tokens[argument(tokens, start)[1] if name == "array" else start : texts.index(closer)]


def _cut(tokens: Sequence[Token], layouts: Sequence[str]) -> list[list[Token]]:
    """At each line break, but not inside an inner environment unless that is one of the layouts."""
    rows: list[list[Token]] = [[]]
    depth = braces = position = 0
    while position < len(tokens):
        token, position = tokens[position], position + 1
        environment = _ENVIRONMENT.fullmatch(token.text)
        braces += (token.text == "{") - (token.text == "}")
        if token.text == r"\intertext" or (environment and environment[2] in layouts and not depth):
            takes_one = not environment or _WITH_ARGUMENT.fullmatch(token.text)
            position = argument(tokens, position)[1] if takes_one else position
        elif token.text in (r"\\", r"\cr") and not depth and not braces:
            rows.append([])
            position += _break_options(tokens[position : position + 14])
        else:
            depth += 0 if not environment else 1 if environment[1] == "begin" else -1
            rows[-1].append(token)
    return [row for row in rows if row]


def _break_options(tokens: Sequence[Token]) -> int:
    """How many tokens the star and the length after a line break take."""
    options = re.match(r"\*?(\[-?[\d.]+(pt|mm|cm|em|ex|in)\])?", word(tokens))
    return options.end() if options else 0
