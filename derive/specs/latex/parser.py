"""What names mean in any formula: the declared ones, the constants and the special functions."""

from collections.abc import Mapping

from ....runtime.errors import SpecError
from .grammar import Choices, Grammar, Scripts
from .groups import Group, Items, flat, is_bracket
from .pieces import Piece, call, power, product, quotient
from .signs import LETTERS

_TWINS = {"lambda": "lam", "vartheta": "theta", "varepsilon": "epsilon", "varphi": "phi", "varrho": "rho"}
_SPECIAL: dict[tuple[str, Items, int], str] = {
    ("Gamma", (), 1): "Gamma",
    ("Gamma", (), 2): "uppergamma",
    ("gamma", (), 2): "lowergamma",
    ("Phi", (), 1): "Phi",
    ("zeta", (), 1): "zeta",
    ("zeta", (), 2): "zeta",
    ("W", (), 1): "lambertw",
    ("W", ("0",), 1): "lambertw",
    **{(letter, (), 2): "beta" for letter in ("B", "beta", "Beta")},
}
"""By letter, subscript and number of arguments."""
_BY_SUBSCRIPT = {"K": "besselk", "I": "besseli", "E": "expint"}


class UnknownName(SpecError):
    """A name that nothing declares."""

    def __init__(self, name: str) -> None:
        super().__init__(f"{name} is not a known name.")
        self.name = name


def spelled(stem: str, below: Items = ()) -> str:
    """A name with its subscript, as in "theta_1"."""
    return "_".join(
        [stem, *(["".join(s for s in flat(below) if s.isalnum() or "_" in s[1:])] if below else [])]
    )


class Parser(Grammar):
    def __init__(self, choose: Choices, names: Mapping[str, str]) -> None:
        """`names` gives the text that stands for each declared name."""
        super().__init__(choose)
        self.names = names

    def declared(self, stem: str, below: Items = ()) -> str | None:
        stems = (stem, _TWINS.get(stem, stem))
        spellings = (name for s in stems for name in (spelled(s, below), spelled(s, below).replace("_", "")))
        return next((self.names[name] for name in spellings if name in self.names), None)

    def is_variable(self, stem: str) -> bool:
        return self.declared(stem) is not None

    def argument_count(self) -> int:
        """How many arguments the next brackets hold, or 0 if none come."""
        group = self.peek()
        while isinstance(group, Group) and not group.is_visible and group.items:
            group = group.items[0]
        if not isinstance(group, Group) or not is_bracket(group):
            return 0
        return 1 + sum(item in (",", ";") for item in group.items)

    def named(self, stem: str, scripts: Scripts) -> Piece:
        """A declared name before a bracket is a factor, unless the bracket holds a list."""
        name = self.declared(stem, scripts.below)
        if name is not None and not scripts.primes and self.argument_count() < 2:
            return power(Piece(name), self.exponent(scripts))
        value = self.special(stem, scripts) or self._constant(stem, scripts)
        if value is None:
            raise UnknownName(spelled(stem, scripts.below) + "'" * scripts.primes)
        return value

    def _constant(self, stem: str, scripts: Scripts) -> Piece | None:
        if scripts.primes:
            return None
        if stem == "e" and not scripts.below:
            return call("exp", self.exponent(scripts) or "1")
        name = {"pi": "pi", "gamma_E": "EulerGamma", "gamma_e": "EulerGamma"}.get(
            spelled(stem, scripts.below)
        )
        return power(Piece(name), self.exponent(scripts)) if name else None

    def special(self, stem: str, scripts: Scripts) -> Piece | None:
        count = self.argument_count()
        order, scripts = self._order(scripts)
        if stem in ("psi", "Psi") and count:
            return self._polygamma(order, scripts)
        name = _SPECIAL.get((stem, scripts.below, count))
        if name and order is None and scripts.above != ("-", "1"):
            return self.applied(name, self.arguments() or [], scripts)
        if order is not None and name in ("lowergamma", "uppergamma"):
            return self.applied(f"{name}_derivative", [order, *(self.arguments() or [])], scripts)
        if name == "Phi" and order is None:
            return self.applied("normal_quantile", self.arguments() or [], Scripts())
        if name == "Gamma" and order == ("1",):
            (z,) = map(self.parse, self.arguments() or [])
            return self.raised(power(product([call("Gamma", z), call("digamma", z)]), self.exponent(scripts)))
        return None if order is not None else self._subscripted(stem, scripts, count)

    def _subscripted(self, stem: str, scripts: Scripts, count: int) -> Piece | None:
        below = scripts.below
        if (stem, below, count) == ("W", ("-", "1"), 1):
            return self.applied("lambertw", [*(self.arguments() or []), below], scripts)
        if stem in _BY_SUBSCRIPT and below and count == 1 and self.means_special(stem):
            return self.applied(_BY_SUBSCRIPT[stem], [below, *(self.arguments() or [])], scripts)
        if stem in ("I", "B") and below and count == 2:
            a, b, z = map(self.parse, [*(self.arguments() or []), below])
            factors = [call("betainc", a, b, z), *[call("beta", a, b)] * (stem == "B")]
            return self.raised(power(product(factors), self.exponent(scripts)))
        if stem in ("phi", "varphi") and not below and count == 1 and self.means_special("phi"):
            (z,) = map(self.parse, self.arguments() or [])
            density = quotient(call("exp", f"-{power(z, Piece('2'))}/2"), Piece("sqrt(2*pi)"))
            return self.raised(power(density, self.exponent(scripts)))
        return None

    def means_special(self, letter: str) -> bool:
        """Whether a letter that has many uses is here the special function that it often stands for."""
        return True

    def _order(self, scripts: Scripts) -> tuple[Items | None, Scripts]:
        """The order of a derivative, written with primes or in round brackets, and the other scripts."""
        match scripts.above:
            case (Group("(", order),):
                return order, Scripts(scripts.below)
        return ((str(scripts.primes),) if scripts.primes else None), Scripts(scripts.below, scripts.above)

    def _polygamma(self, order: Items | None, scripts: Scripts) -> Piece:
        order = order or scripts.below
        arguments = [*[order] * bool(order), *(self.arguments() or [])]
        return self.applied("digamma" if len(arguments) == 1 else "polygamma", arguments, scripts)

    def operator(self, sign: str) -> Piece:
        """{}_2F_1 is the one use of a subscript on nothing."""
        if sign == "_":
            self.rest.append(sign)
        if self.rest[-5:] == ["1", "_", "F", "2", "_"]:
            del self.rest[-5:]
            return self.applied("hyp2f1", self.arguments() or [], Scripts())
        return super().operator(sign)


def as_typed(name: str) -> str:
    """A name as it would stand in LaTeX."""
    stem, underscore, rest = name.partition("_")
    return "\\" * (stem in LETTERS) + stem + underscore + rest
