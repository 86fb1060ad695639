"""The small changes that can be made to a formula as it was typed."""

import ast
import copy
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from .language.reader import ClaimReader

_SHORT = 20
_LIMITS = ("integral", "integrate", "series")


@dataclass(frozen=True)
class Edit:
    kind: str
    description: str
    tree: ast.expr


@dataclass(frozen=True)
class _Site:
    """A subtree, the node above it, and how to rebuild the formula around a replacement."""

    node: ast.expr
    parent: ast.expr | None
    rebuild: Callable[[ast.expr], ast.expr]
    in_limit: bool = False

    def under(self, *operators: type) -> bool:
        return isinstance(self.parent, ast.BinOp) and isinstance(self.parent.op, operators)

    @property
    def is_left(self) -> bool:
        return isinstance(self.parent, ast.BinOp) and self.parent.left is self.node

    @property
    def is_exponent(self) -> bool:
        return self.under(ast.Pow) and not self.is_left

    @property
    def is_term(self) -> bool:
        return not _is(self.node, ast.Add, ast.Sub) and (self.parent is None or self.under(ast.Add, ast.Sub))


def _is(node: ast.expr, *operators: type) -> bool:
    return isinstance(node, ast.BinOp) and isinstance(node.op, operators)


class Editor:
    """The small edits of one formula, the likeliest kinds first."""

    def __init__(self, reader: ClaimReader, others: Sequence[str] = ()) -> None:
        """`others` are names that an edit may bring in, beside those that the formula has."""
        self.reader, self.tree = reader, reader.syntax()
        self.sites = list(self._sites(_Site(self.tree, None, lambda tree: tree)))
        words = (reader.word(site.node) for site in self.sites)
        self.names = list(dict.fromkeys(word for word in (*words, *others) if word in reader.symbols))

    def _sites(self, site: _Site) -> Iterator[_Site]:
        yield site
        node = site.node
        if isinstance(node, ast.Call):
            in_limit = site.in_limit or self.reader.word(node.func) in _LIMITS
            for i in range(self._open_arguments(node)):
                yield from self._sites(_Site(node.args[i], node, _with_argument(site, node, i), in_limit))
        for name in ("left", "right", "operand"):
            if hasattr(node, name):
                yield from self._sites(
                    _Site(getattr(node, name), node, _with_field(site, name), site.in_limit)
                )

    def _open_arguments(self, call: ast.Call) -> int:
        """How many arguments may be edited. What a derivative or an abbreviation is applied to is a given."""
        name = self.reader.word(call.func)
        if name in (*_LIMITS, "sum", "prod", "E"):
            return 1
        return len(call.args) if name in self.reader.functions or name == "psi" else 0

    def edits(self, in_limits: bool = False) -> Iterator[Edit]:
        """Those outside integrals and series, or those inside."""
        kinds = (
            ("sign", self._signs),
            ("coefficient", self._coefficients),
            ("exponent", self._exponents),
            ("symbol", self._symbols),
            ("extra part", self._removals),
            ("coefficient", self._doublings),
            ("factor", self._factors),
        )
        for kind, replacements in kinds:
            for site in (site for site in self.sites if site.in_limit == in_limits):
                for new in replacements(site):
                    yield Edit(kind, self._describe(site, new), site.rebuild(new))

    def _describe(self, site: _Site, new: ast.expr) -> str:
        old, text = site.node, self.reader.text
        if isinstance(new, ast.UnaryOp) and new.operand is old and not site.is_exponent:
            return f"change the sign of `{text(old)}`" if site.parent else "change the sign of the whole"
        if isinstance(new, ast.BinOp) and new.left is old and _is(new, ast.Mult, ast.Div):
            return f"{'multiply' if _is(new, ast.Mult) else 'divide'} `{text(old)}` by `{text(new.right)}`"
        if isinstance(old, ast.BinOp) and len(text(old)) > _SHORT:
            if new in (old.left, old.right):
                return f"drop `{text(old.right if new is old.left else old.left)}`"
            if isinstance(new, ast.BinOp) and new.right is old.right:
                return f"change the sign of `{text(old.right)}`"
        around = text(site.parent) if site.parent and len(text(old)) < 12 else ""
        return f"replace `{text(old)}` by `{text(new)}`" + (f" in `{around}`" if 0 < len(around) < 50 else "")

    def _signs(self, site: _Site) -> Iterator[ast.expr]:
        node = site.node
        if isinstance(node, ast.UnaryOp):
            yield node.operand
        if isinstance(node, ast.BinOp) and _is(node, ast.Add, ast.Sub):
            yield ast.BinOp(node.left, ast.Sub() if _is(node, ast.Add) else ast.Add(), node.right)
        stands_alone = site.is_exponent or not isinstance(site.parent, ast.BinOp | ast.UnaryOp)
        if (stands_alone or (site.is_term and site.is_left)) and not self.reader.text(node).startswith("-"):
            yield ast.UnaryOp(ast.USub(), node)

    def _neighbours(self, node: ast.expr) -> Iterator[ast.expr]:
        if (word := self.reader.word(node)).isdigit():
            yield from (
                self.reader.leaf(str(int(word) + step)) for step in (-1, 1, -2, 2) if int(word) + step > 0
            )

    def _coefficients(self, site: _Site) -> Iterator[ast.expr]:
        if not site.is_exponent:
            yield from (new for new in self._neighbours(site.node) if not self._cancels(site, new))

    def _cancels(self, site: _Site, number: ast.expr) -> bool:
        """Whether it would leave 1*a, a/1 or 2/2, which is better described as an extra part."""
        if isinstance(site.parent, ast.BinOp) and site.under(ast.Div) and site.is_left:
            return self.reader.word(number) == self.reader.word(site.parent.right)
        return site.under(ast.Mult, ast.Div) and self.reader.word(number) == "1"

    def _doublings(self, site: _Site) -> Iterator[ast.expr]:
        if site.is_term and not self.reader.word(site.node).isdigit():
            yield ast.BinOp(site.node, ast.Mult(), self.reader.leaf("2"))
            yield ast.BinOp(site.node, ast.Div(), self.reader.leaf("2"))

    def _exponents(self, site: _Site) -> Iterator[ast.expr]:
        node, is_number = site.node, self.reader.word(site.node).isdigit()
        if site.is_exponent and is_number:
            yield from self._neighbours(node)
        elif site.is_exponent:
            if (
                isinstance(node, ast.BinOp)
                and _is(node, ast.Add, ast.Sub)
                and self.reader.word(node.right).isdigit()
            ):
                yield node.left
            yield from (ast.BinOp(node, op, self.reader.leaf("1")) for op in (ast.Add(), ast.Sub()))
        elif site.under(ast.Mult, ast.Div) and not is_number and not _is(node, ast.Mult, ast.Div, ast.Pow):
            yield from (ast.BinOp(node, ast.Pow(), self.reader.leaf(power)) for power in "23")

    def _symbols(self, site: _Site) -> Iterator[ast.expr]:
        if (word := self.reader.word(site.node)) in self.names:
            alike = [
                name for name in self.names if name != word and (len(self.names) < 7 or name[0] == word[0])
            ]
            yield from map(self.reader.leaf, alike)

    def _removals(self, site: _Site) -> Iterator[ast.expr]:
        node = site.node
        if isinstance(node, ast.BinOp):
            yield node.left
            if _is(node, ast.Add, ast.Mult):
                yield node.right

    def _factors(self, site: _Site) -> Iterator[ast.expr]:
        in_sum = isinstance(site.parent, ast.Call) and self.reader.word(site.parent.func) == "sum"
        for name in [*self.names, *["R"] * in_sum] if site.is_term or in_sum else []:
            yield ast.BinOp(site.node, ast.Mult(), self.reader.leaf(name))
            yield ast.BinOp(site.node, ast.Div(), self.reader.leaf(name))


def _with_field(site: _Site, name: str) -> Callable[[ast.expr], ast.expr]:
    def rebuild(new: ast.expr) -> ast.expr:
        node = copy.copy(site.node)
        setattr(node, name, new)
        return site.rebuild(node)

    return rebuild


def _with_argument(site: _Site, call: ast.Call, i: int) -> Callable[[ast.expr], ast.expr]:
    return lambda new: site.rebuild(ast.Call(call.func, [*call.args[:i], new, *call.args[i + 1 :]], []))
