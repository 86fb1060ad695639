"""From a formula such as "scale ~ lot * log(voltage)" to its terms, by the rules of R."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from entrofit.parsing.term_syntax import Node, syntax
from entrofit.parsing.term_values import check_arithmetic
from entrofit.runtime.errors import SpecError

MAX_TERMS = 500

Term = tuple[Node, ...]
"""A product of factors. Each is a column, a calculation or C(column)."""

_EXAMPLE = '"scale ~ log(voltage) + lot"'


class Formula(NamedTuple):
    left: str
    terms: tuple[Term, ...]
    has_intercept: bool
    text: str


def read_formulas(covariates: object) -> tuple[Formula, ...]:
    texts = list(covariates) if isinstance(covariates, list | tuple) else [covariates]
    if not all(isinstance(text, str) for text in texts):
        raise SpecError(
            f"covariates takes a formula such as {_EXAMPLE}, or a list of them, not {covariates!r}."
        )
    return tuple(map(_formula, texts))


def columns_of(formulas: Iterable[Formula]) -> list[str]:
    """The names that stand for columns, each once."""
    factors = (factor for formula in formulas for term in formula.terms for factor in term)
    return list(dict.fromkeys(name for factor in factors for name in factor.columns()))


def is_categorised(factor: Node) -> bool:
    return factor.function in ("C", "factor")


def category_columns(formulas: Iterable[Formula]) -> list[str]:
    """The columns that C() takes as categories."""
    factors = (factor for formula in formulas for term in formula.terms for factor in term)
    return [factor.parts[0].text for factor in factors if is_categorised(factor)]


def identity(term: Term) -> frozenset[str]:
    """The same for any spacing, and any order of the factors."""
    return frozenset(
        factor.text if factor.kind == "column" else "".join(factor.text.split()) for factor in term
    )


@lru_cache(256)
def _formula(text: str) -> Formula:
    left, tilde, right = text.partition("~")
    if not (tilde and left.strip()):
        raise SpecError(
            f"{text[:200]!r} does not say what its terms act on. Write a parameter, time or hazard and then "
            f"~, as in {_EXAMPLE}."
        )
    try:
        terms, has_intercept = _sum(syntax(right), True)
        for factor in (factor for term in terms for factor in term):
            _check(factor)
    except SpecError as error:
        raise SpecError(f"In {text[:200]!r}: {error}") from None
    return Formula(left.strip(), tuple(sorted(terms, key=len)), has_intercept, " ".join(text.split()))


def _sum(node: Node, is_whole: bool) -> tuple[list[Term], bool]:
    terms: list[Term] = []
    has_intercept = True
    for signed in node.parts if node.kind == "+" else [node]:
        is_added, part = (False, signed.parts[0]) if signed.kind == "negative" else (True, signed)
        if is_whole and part.kind == "number" and part.text in ("0", "1"):
            has_intercept = is_added == (part.text == "1")
        elif not any(part.columns()):
            raise SpecError(f"the number {part.text} is no term. For arithmetic, write I({node.text}).")
        elif is_added:
            terms = _distinct(terms + _terms(part))
        else:
            removed = set(map(identity, _terms(part)))
            if removed.isdisjoint(map(identity, terms)):
                raise SpecError(
                    f"it has no term {part.text} to take away. For a difference, write I({node.text})."
                )
            terms = [term for term in terms if identity(term) not in removed]
    return terms, has_intercept


def _terms(node: Node) -> list[Term]:
    if node.kind == "group":
        (inner,) = node.parts
        numbers = [
            part.text.lstrip("-") for part in inner.parts if inner.kind == "+" and not any(part.columns())
        ]
        return [(node,)] if set(numbers) - {"0", "1"} else _sum(inner, False)[0]
    if node.kind not in ("*", ":", "/") or not all(any(part.columns()) for part in node.parts):
        return [(node,)]
    if node.kind == "/":
        raise SpecError(
            f"{node.text} may be a ratio, or a nesting. Write I({node.text}), or use + and : to nest."
        )
    left, right = map(_terms, node.parts)
    _require_few(len(left) * len(right))
    products = [(*a, *(f for f in b if not identity((f,)) <= identity(a))) for a in left for b in right]
    return _distinct(products if node.kind == ":" else left + right + products)


def _distinct(terms: list[Term]) -> list[Term]:
    found: dict[frozenset[str], Term] = {}
    for term in terms:
        found.setdefault(identity(term), term)
    _require_few(len(found))
    return list(found.values())


def _require_few(count: int) -> None:
    if count > MAX_TERMS:
        raise SpecError(f"it has more than {MAX_TERMS} terms, which is the limit.")


def _check(factor: Node) -> None:
    if not is_categorised(factor):
        check_arithmetic(factor)
    elif factor.parts[0].kind != "column" or len(factor.parts) > 2:
        raise SpecError(f"{factor.text} takes a column, and then perhaps its base level, as in C(lot, 'B').")
