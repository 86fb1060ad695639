"""The syntax of the right side of a model's formula. It is read by recursive descent, and never run."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from entrofit.runtime.errors import SpecError

MAX_LENGTH, MAX_DEPTH = 10_000, 30

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d][\w.]*)"""
    r"""|(?P<quoted>`[^`]+`|"[^"]+"|'[^']+')|(?P<sign>\*\*|[-+*/^:(),])|(?P<other>\S))"""
)
_QUOTING = "Put a heading with spaces or signs in quotes, as in log('Stress (MPa)')."


class Node(NamedTuple):
    kind: str
    """"column", "number", "call", "group", "negative", or the sign that joins its parts."""
    text: str
    """As it was written, less any quotes."""
    parts: tuple["Node", ...] = ()

    @property
    def function(self) -> str:
        return self.text.partition("(")[0] if self.kind == "call" else ""

    def columns(self) -> Iterator[str]:
        if self.kind == "column":
            yield self.text
        for part in self.parts[:1] if self.function in ("C", "factor") else self.parts:
            yield from part.columns()


def syntax(text: str) -> Node:
    if len(text) > MAX_LENGTH:
        raise SpecError(f"it has {len(text)} characters, and the limit is {MAX_LENGTH}.")
    return _Parser(text).whole()


class _Token(NamedTuple):
    kind: str
    text: str
    is_spaced: bool


class _Parser:
    def __init__(self, text: str) -> None:
        found = _TOKEN.finditer(text.replace("\u2212", "-").replace("\u00b2", "^2").replace("\u00b3", "^3"))
        tokens = [_Token(str(t.lastgroup), t[0].strip(), t[0][0].isspace()) for t in found]
        self._tokens, self._depth = [_Token("end", "", False), *reversed(tokens)], 0

    def whole(self) -> Node:
        node = self._sum()
        self._expect("")
        return node

    def _sum(self) -> Node:
        return self._joined(
            ("+", "-"), lambda: self._joined(("*", "/"), lambda: self._joined((":",), self._signed))
        )

    def _joined(self, signs: tuple[str, ...], operand: Callable[[], Node]) -> Node:
        """A long sum is one node, whose subtracted parts are negative."""
        node, depth = operand(), self._depth
        while self._next_is(*signs):
            sign, right = self._tokens.pop(), operand()
            text = (
                f"{node.text} {sign.text} {right.text}"
                if sign.is_spaced
                else node.text + sign.text + right.text
            )
            if "+" in signs:
                part = right if sign.text == "+" else Node("negative", f"-{right.text}", (right,))
                node = Node("+", text, (*(node.parts if node.kind == "+" else [node]), part))
            else:
                self._deepen()
                node = Node(sign.text, text, (node, right))
        self._depth = depth
        return node

    def _signed(self) -> Node:
        self._deepen()
        if self._next_is("+", "-"):
            sign, node = self._tokens.pop().text, self._signed()
            node = node if sign == "+" else Node("negative", f"-{node.text}", (node,))
        else:
            node = self._atom()
            if self._next_is("^", "**"):
                sign, exponent = self._tokens.pop().text, self._signed()
                node = Node("^", node.text + sign + exponent.text, (node, exponent))
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        if self._next_is("("):
            (inner,) = self._arguments(several=False)
            return Node("group", f"({inner.text})", (inner,))
        if self._tokens[-1].kind not in ("number", "name", "quoted"):
            raise self._unexpected()
        kind, text, _ = self._tokens.pop()
        if kind == "name" and self._next_is("("):
            parts = self._arguments(several=True)
            if text == "Q" and [part.kind for part in parts] == ["column"]:
                return parts[0]
            return Node("call", f"{text}({', '.join(part.text for part in parts)})", parts)
        return Node(
            "number" if kind == "number" or text == "pi" else "column",
            text[1:-1] if kind == "quoted" else text,
        )

    def _arguments(self, several: bool) -> tuple[Node, ...]:
        self._expect("(")
        parts = [self._sum()]
        while several and self._next_is(","):
            self._tokens.pop()
            parts.append(self._sum())
        self._expect(")")
        return tuple(parts)

    def _deepen(self) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise SpecError(f"it nests more than {MAX_DEPTH} deep, which is the limit.")

    def _next_is(self, *signs: str) -> bool:
        return self._tokens[-1].text in signs

    def _expect(self, sign: str) -> None:
        if not self._next_is(sign):
            raise self._unexpected()
        self._tokens.pop()

    def _unexpected(self) -> SpecError:
        if self._tokens[-1].kind == "end":
            return SpecError("it ends too soon. Check its brackets, and put a term after every sign.")
        return SpecError(f"{self._tokens[-1].text!r} is out of place. Join terms with +. {_QUOTING}")
