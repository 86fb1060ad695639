"""The text of a plain formula, put together with no more brackets than it needs."""

from collections.abc import Sequence
from dataclasses import dataclass

SUM, PRODUCT, POWER, ATOM = range(4)


@dataclass(frozen=True)
class Piece:
    text: str
    binding: int = ATOM

    def at_least(self, binding: int) -> str:
        return f"({self.text})" if self.binding < binding else self.text

    def __str__(self) -> str:
        return self.text


def call(name: str, *arguments: Piece | str) -> Piece:
    return Piece(f"{name}({', '.join(map(str, arguments))})")


def product(factors: Sequence[Piece]) -> Piece:
    return factors[0] if len(factors) == 1 else Piece("*".join(f.at_least(PRODUCT) for f in factors), PRODUCT)


def quotient(top: Piece, bottom: Piece) -> Piece:
    return Piece(f"{top.at_least(PRODUCT)}/{bottom.at_least(POWER)}", PRODUCT)


def power(base: Piece, exponent: Piece | None) -> Piece:
    return base if exponent is None else Piece(f"{base.at_least(ATOM)}^{exponent.at_least(ATOM)}", POWER)


def negative(piece: Piece) -> Piece:
    return Piece(f"-{piece.at_least(PRODUCT)}", SUM)
