"""Expands an author's simple macros and includes files. Nothing else of TeX is carried out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from ....runtime.errors import SpecError
from .tokens import Token, tokenise, word

MAX_DEPTH = 20
MAX_TOKENS = 1_000_000

Include = Callable[[str], str]
"""The text of a file, by the name that the manuscript gives it."""

_COMMANDS = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand")
_FROZEN = -1
"""The depth of a token that keeps its built-in meaning, as one does after \\let."""


@dataclass(frozen=True)
class _Macro:
    body: Sequence[Token]
    count: int = 0
    default: Sequence[Token] | None = None
    """For an optional first argument."""
    frozen: bool = False


def expand(source: str, include: Include | None = None) -> list[Token]:
    return list(_Expander(source, include).tokens())


class _Expander:
    def __init__(self, source: str, include: Include | None) -> None:
        self.include, self.macros, self.spent = include, dict[str, _Macro](), 0
        self.waiting: list[tuple[Token, int]] = []
        """The tokens still to be read, the next one last, each with its depth of expansion."""
        self._push(list(tokenise(source)), 0)
        self.actions: dict[str, Callable[[Token, int], None]] = {
            **dict.fromkeys(_COMMANDS, self._command),
            **dict.fromkeys((r"\def", r"\gdef"), self._def),
            **dict.fromkeys((r"\newenvironment", r"\renewenvironment"), self._environment),
            **dict.fromkeys((r"\input", r"\include"), self._input),
            r"\DeclareMathOperator": self._operator,
            r"\let": self._let,
            r"\iffalse": self._skip,
        }

    def tokens(self) -> Iterator[Token]:
        while self.waiting:
            token, depth = self.waiting.pop()
            if token.text == r"\end{document}":
                return
            if token.text in self.macros and depth != _FROZEN:
                self._use(token, depth)
            elif token.text in self.actions:
                self.actions[token.text](token, depth)
            else:
                yield token

    def _push(self, tokens: Sequence[Token], depth: int) -> None:
        self.spent += len(tokens)
        if self.spent > MAX_TOKENS:
            raise SpecError(
                f"with its macros and files, the text is past the limit of {MAX_TOKENS:,} tokens."
            )
        self.waiting += [(token, depth) for token in reversed(tokens)]

    def _deeper(self, token: Token, depth: int) -> int:
        if depth >= MAX_DEPTH:
            raise SpecError(
                f"line {token.line}: {token.text} nests past the limit of {MAX_DEPTH} macros or files. "
                "Check that none uses itself."
            )
        return max(depth, 0) + 1

    def _next_is(self, text: str) -> bool:
        return bool(self.waiting) and self.waiting[-1][0].text == text

    def _accept(self, text: str) -> bool:
        if found := self._next_is(text):
            self.waiting.pop()
        return found

    def _until(self, closing: str) -> list[Token]:
        tokens, depth = [], 0
        while self.waiting and (depth or not self._accept(closing)):
            tokens.append(token := self.waiting.pop()[0])
            depth += (token.text == "{") - (token.text == "}")
        return tokens

    def _argument(self) -> list[Token]:
        return self._until("}") if self._accept("{") else [self.waiting.pop()[0]] if self.waiting else []

    def _optional(self) -> list[Token] | None:
        return self._until("]") if self._accept("[") else None

    def _use(self, token: Token, depth: int) -> None:
        macro, arguments = self.macros[token.text], []
        if macro.default is not None:
            given = self._optional()
            arguments.append(macro.default if given is None else given)
        arguments += [self._argument() for _ in range(macro.count - len(arguments))]
        body, filled = iter(macro.body), list[Token]()
        for part in body:
            slot = next(body, part) if part.text == "#" else None
            if slot and slot.text in map(str, range(1, len(arguments) + 1)):
                filled += arguments[int(slot.text) - 1]
            else:
                filled.append(replace(slot or part, line=token.line, file=token.file))
            if len(filled) > MAX_TOKENS:
                break
        filled[:1] = [replace(first, spaced=token.spaced) for first in filled[:1]]
        self._push(filled, _FROZEN if macro.frozen else self._deeper(token, depth))

    def _signature(self) -> tuple[str, int, list[Token] | None]:
        self._accept("*")
        name, count = word(self._argument()), word(self._optional() or ())
        return name, int(count) if count in map(str, range(10)) else 0, self._optional()

    def _command(self, token: Token, _: int) -> None:
        name, count, default = self._signature()
        macro = _Macro(self._argument(), count, default)
        if name.startswith("\\") and not (token.text == r"\providecommand" and name in self.macros):
            self.macros[name] = macro

    def _environment(self, *_: object) -> None:
        name, count, default = self._signature()
        self.macros[f"\\begin{{{name}}}"] = _Macro(self._argument(), count, default)
        self.macros[f"\\end{{{name}}}"] = _Macro(self._argument())

    def _def(self, *_: object) -> None:
        """A macro with delimited arguments stays unknown, so an equation that uses it is not read."""
        name, pattern = word(self._argument()), word(self._until("{"))
        body, count = self._until("}"), pattern.count("#")
        if name.startswith("\\") and pattern == "".join(f"#{k + 1}" for k in range(count)):
            self.macros[name] = _Macro(body, count)

    def _operator(self, *_: object) -> None:
        self._accept("*")
        name, body = word(self._argument()), self._argument()
        if name.startswith("\\"):
            self.macros[name] = _Macro([Token(r"\operatorname"), Token("{"), *body, Token("}")])

    def _let(self, *_: object) -> None:
        name = word(self._argument())
        self._accept("=")
        meaning = self._argument()
        if name.startswith("\\") and word(meaning) == r"\relax":
            self.macros.pop(name, None)
        elif name.startswith("\\"):
            self.macros[name] = self.macros.get(word(meaning), _Macro(meaning, frozen=True))

    def _skip(self, *_: object) -> None:
        depth = 1
        while self.waiting and depth:
            text = self.waiting.pop()[0].text
            depth += (text.startswith(r"\if") and text != r"\iff") - (
                text == r"\fi" or (text, depth) == (r"\else", 1)
            )

    def _input(self, token: Token, depth: int) -> None:
        if self.include is None:
            raise SpecError(f"{token.text} has no place in a formula.")
        is_braced, name = self._next_is("{"), self._argument()
        while (
            not is_braced
            and self.waiting
            and not self.waiting[-1][0].spaced
            and len(self.waiting[-1][0].text) == 1
        ):
            name.append(self.waiting.pop()[0])
        self._push(list(tokenise(self.include(word(name)), word(name))), self._deeper(token, depth))
