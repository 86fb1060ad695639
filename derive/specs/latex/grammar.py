"""The grammar of sums, products, powers and functions as they are typeset.

Where typesetting leaves a real doubt, the parser asks `Choices`, which tries every answer in turn.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TypeVar

from ....runtime.errors import SpecError
from .groups import Group, Item, Items, flat, inside, is_bracket, is_digit, is_name, split
from .pieces import POWER, PRODUCT, SUM, Piece, call, negative, power, product, quotient
from .signs import FUNCTION_WORDS, MAX_NESTING

MAX_READINGS = 16
MAX_STEPS = 50_000

BIG_OPERATORS = (r"\sum", r"\prod", r"\int")
_NAMED_FUNCTIONS = ("Gamma", "psi", "Psi", "Phi")
_ALWAYS_BRACKETED = ("erf", "erfc", "Ei", "sign")
_INVERTIBLE = ("sin", "cos", "tan")

_T = TypeVar("_T")


class Choices:
    """The answers of one reading. The same doubt about the same signs gets the same answer."""

    def __init__(self, answers: tuple[bool, ...] = ()) -> None:
        self.answers, self.asked, self.count = answers, dict[object, bool](), 0

    def __call__(self, *question: object) -> bool:
        self.count += 1
        position = len(self.asked)
        return self.asked.setdefault(question, position >= len(self.answers) or self.answers[position])


def readings(read: Callable[[Choices], _T]) -> list[_T]:
    """What each set of answers gives, the most usual first. An answer that makes nonsense is dropped."""
    waiting: list[tuple[bool, ...]] = [()]
    found, errors = [], []
    for answers in waiting:
        choices = Choices(answers)
        try:
            found.append(read(choices))
        except SpecError as error:
            errors.append(error)
        given = tuple(choices.asked.values())
        waiting += [(*given[:k], False) for k in range(len(answers), len(given))]
        if len(waiting) > MAX_READINGS:
            raise SpecError(f"it can be read in more than {MAX_READINGS} ways. Add brackets.")
    if not found:
        raise errors[0]
    return found


@dataclass(frozen=True)
class Scripts:
    below: Items = ()
    above: Items = ()
    primes: int = 0


class Grammar:
    """A subclass says what names mean, and may add operators."""

    def __init__(self, choose: Choices) -> None:
        self.choose, self.depth, self.steps = choose, 0, 0
        self.rest: list[Item] = []
        """What is still to be read, the next item last."""
        self.in_bars = False

    def named(self, stem: str, scripts: Scripts) -> Piece:
        """A name with its scripts, and with its arguments if it takes any."""
        raise NotImplementedError

    def is_variable(self, stem: str) -> bool:
        raise NotImplementedError

    def operator(self, sign: str) -> Piece:
        raise SpecError(f"`{sign}` is not understood.")

    def peek(self, ahead: int = 0) -> Item | None:
        return self.rest[-1 - ahead] if ahead < len(self.rest) else None

    def take(self) -> Item:
        if not self.rest:
            raise SpecError("a formula ends where more was expected.")
        return self.rest.pop()

    def accept(self, sign: str) -> bool:
        if found := self.peek() == sign:
            self.rest.pop()
        return found

    @contextmanager
    def reading(self, items: Items) -> Iterator[None]:
        """Turns to other items, which must be used up."""
        outer = self.rest, self.in_bars
        self.rest, self.in_bars = list(reversed(items)), False
        try:
            yield
            if self.rest:
                raise SpecError(f"`{next(flat(self.rest[-1:]))}` is not understood where it stands.")
        finally:
            self.rest, self.in_bars = outer

    def parse(self, items: Items) -> Piece:
        for sign, combine in ((r"\over", quotient), (r"\choose", lambda a, b: call("binomial", a, b))):
            if len(parts := split(items, (sign,))) == 2:
                return combine(*map(self.parse, parts))
        with self.reading(items):
            return self.sum()

    def sum(self) -> Piece:
        total = self.signed(self.term)
        while self.peek() in ("+", "-"):
            total = self.added(total)
        return total

    def added(self, total: Piece) -> Piece:
        """With the next term. A sign repeated across a line break counts once, so that is a doubt."""
        sign = self.take()
        if self.peek() == sign == "-" and self.choose("repeated sign", self.peek(1)):
            self.take()
        return Piece(f"{total} {sign} {self.signed(self.term).at_least(PRODUCT)}", SUM)

    def signed(self, read: Callable[[], Piece]) -> Piece:
        self.accept("+")
        return negative(read()) if self.accept("-") else read()

    def term(self, ends: Callable[[], bool] = lambda: False) -> Piece:
        value = self.factor()
        while not ends():
            if self.accept("/"):
                value = quotient(value, self._divisor())
            elif self.accept("*"):
                self.accept("*")
                value = product([value, self.signed(self.factor)])
            elif self.starts_factor():
                value = product([value, self.factor()])
            else:
                break
        return value

    def _divisor(self) -> Piece:
        """a/bc may be a/(bc) or (a/b)c."""
        if isinstance(group := self.peek(), Group) and not group.is_visible and self.peek(1) != "^":
            return self.parse(inside(self.take()))
        factors = [self.signed(self.factor)]
        if self.starts_factor() and self.choose("divisor", factors[0], self.peek()):
            while self.starts_factor():
                factors.append(self.factor())
        return product(factors)

    def starts_factor(self) -> bool:
        item = self.peek()
        if isinstance(item, str) and not (item[0].isalnum() or item[0] == "\\"):
            return item == "|" and not self.in_bars
        return item is not None

    def factor(self) -> Piece:
        self.depth, self.steps = self.depth + 1, self.steps + 1
        try:
            if self.depth > MAX_NESTING or self.steps > MAX_STEPS:
                raise SpecError("it is too long, or nests too deeply, to be read.")
            value = self._primary(self.take())
            return call("factorial", value) if self.accept("!") else value
        finally:
            self.depth -= 1

    def _primary(self, item: Item) -> Piece:
        if isinstance(item, Group):
            return self._bracketed(item) if item.is_visible else self._braced(item)
        if is_name(item):
            return self.named(item, self.scripts())
        if is_digit(item) or item == ".":
            return self.raised(self._number(item))
        if item[1:] in FUNCTION_WORDS:
            return self._function(item[1:])
        if item in (r"\frac", r"\binom"):
            top, bottom = inside(self.take()), inside(self.take())
            return self.raised(
                self.fraction(top, bottom)
                if item == r"\frac"
                else call("binomial", *map(self.parse, (top, bottom)))
            )
        if item == r"\sqrt":
            return self.raised(self._root())
        if item == "|":
            return self.raised(self._absolute())
        return Piece("inf") if item == r"\infty" else self.operator(item)

    def fraction(self, top: Items, bottom: Items) -> Piece:
        return quotient(self.parse(top), self.parse(bottom))

    def _bracketed(self, group: Group) -> Piece:
        value = self.parse(group.items)
        return self.raised(call("floor", value) if group.opener == r"\lfloor" else value)

    def _braced(self, group: Group) -> Piece:
        """Braces cannot be seen, so the page may say something else than the source."""
        if not group.items and self.peek() == "_":
            return self.operator("a subscript on nothing")
        if {r"\over", r"\choose"} & set(group.items):
            return self.raised(self.parse(group.items))
        is_raised = self.peek() == "^"
        if is_raised or {"+", "-"} & set(group.items):
            with suppress(SpecError):
                value = self.parse(group.items)
                is_whole = value.binding >= (POWER if is_raised else PRODUCT)
                if is_whole or self.choose("braces", group):
                    return self.raised(value)
        self.rest += reversed(group.items)
        return self.signed(self.factor) if group.items or self.starts_factor() else self.operator("{}")

    def _number(self, text: str) -> Piece:
        while is_digit(self.peek()) or (self.peek() == "." and "." not in text and is_digit(self.peek(1))):
            text += str(self.take())
        if text == ".":
            raise SpecError("a full stop is not understood where it stands.")
        return Piece(text)

    def _root(self) -> Piece:
        degree = self.peek()
        if not isinstance(degree, Group) or degree.opener != "[":
            return call("sqrt", self.parse(inside(self.take())))
        self.take()
        return power(self.parse(inside(self.take())), quotient(Piece("1"), self.parse(degree.items)))

    def _absolute(self) -> Piece:
        outer, self.in_bars = self.in_bars, True
        value, self.in_bars = self.sum(), outer
        if not self.accept("|"):
            raise SpecError("a bar has no partner.")
        return call("abs", value)

    def scripts(self) -> Scripts:
        found: dict[Item, Items] = {}
        primes = 0
        while self.peek() in ("_", "^", "'") and self.peek() not in found:
            sign = self.take()
            script = (sign,) if sign == "'" else self._script()
            if set(script) == {"'"}:
                primes += len(script)
            else:
                found[sign] = script
        return Scripts(found.get("_", ()), found.get("^", ()), primes)

    def _script(self) -> Items:
        """TeX raises only the first digit of x^12, which may not be what was meant."""
        script = inside(self.take())
        if (
            len(script) == 1
            and is_digit(script[0])
            and is_digit(self.peek())
            and self.choose("digits", script)
        ):
            return (*script, self.take())
        if script in ((r"\frac",), (r"\binom",)):
            return (*script, self.take(), self.take())
        return script

    def exponent(self, scripts: Scripts) -> Piece | None:
        return self.parse(scripts.above) if scripts.above else None

    def raised(self, base: Piece) -> Piece:
        scripts = self.scripts()
        if scripts.below or scripts.primes:
            raise SpecError(f"a subscript or a prime on {base} is not understood.")
        return power(base, self.exponent(scripts))

    def arguments(self) -> list[Items] | None:
        """Those in the brackets that come next, if any do."""
        group = self.peek()
        if isinstance(group, Group) and not group.is_visible and group.items and is_bracket(group.items[0]):
            self.rest[-1:] = reversed(group.items)
            group = self.peek()
        if not isinstance(group, Group) or not is_bracket(group):
            return None
        self.take()
        return split(group.items, (",", ";"))

    def applied(self, name: str, arguments: list[Items], scripts: Scripts) -> Piece:
        """A power may stand before the arguments or after them."""
        return self.raised(power(call(name, *map(self.parse, arguments)), self.exponent(scripts)))

    def _function(self, name: str) -> Piece:
        scripts = self.scripts()
        if scripts.primes or scripts.below not in ((), ("e",) * (name == "log")):
            raise SpecError(f"a subscript or a prime on \\{name} is not understood.")
        if scripts.above == ("-", "1"):
            if name not in _INVERTIBLE:
                raise SpecError(f"\\{name}^{{-1}} may be an inverse or a reciprocal.")
            name, scripts = f"a{name}", Scripts()
        if name == "exp" and scripts.above and not is_bracket(self.peek()):
            return call("exp", self.parse(scripts.above))
        arguments = self.arguments()
        if arguments is None:
            return power(call(name, self._bare_argument(name)), self.exponent(scripts))
        values = list(map(self.parse, arguments))
        may_be_inside = self.peek() == "^" and len(values) == 1 and name not in _ALWAYS_BRACKETED
        if may_be_inside and self.choose("power of the argument", name, *values):
            values = [self.raised(values[0])]
        return self.raised(power(call(name, *values), self.exponent(scripts)))

    def _bare_argument(self, name: str) -> Piece:
        """In ln xy and ln x/y, the y may be inside the logarithm or outside."""
        if isinstance(group := self.peek(), Group) and not group.is_visible and self.peek(1) != "^":
            return self.parse(inside(self.take()))
        value = self.signed(self.factor)
        is_multiple = value.text.isdigit() and self.peek() == "pi"
        if self._continues_argument() and (
            is_multiple or not self.choose("argument", name, value, self.peek())
        ):
            while self._continues_argument():
                value = (
                    quotient(value, self.factor()) if self.accept("/") else product([value, self.factor()])
                )
        return value

    def _continues_argument(self) -> bool:
        is_divided = self.peek() == "/"
        item = self.peek(is_divided)
        while isinstance(item, Group) and item.items:
            item = item.items[0]
        if isinstance(item, str) and (item[1:] in FUNCTION_WORDS or item in (*BIG_OPERATORS, r"\partial")):
            return False
        return (is_divided or self.starts_factor()) and (
            item not in _NAMED_FUNCTIONS or self.is_variable(str(item))
        )
