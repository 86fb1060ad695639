"""From formulas and a sample's covariates to the columns of a regression, and their coefficients' names."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from entrofit.parsing.actions import acting_family
from entrofit.parsing.categories import place_of_level, sorted_levels
from entrofit.parsing.columns import matching
from entrofit.parsing.term_syntax import Node
from entrofit.parsing.term_values import Columns, finite, values
from entrofit.parsing.terms import Formula, Term, columns_of, identity, is_categorised
from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.errors import DataError, SpecError, unknown
from entrofit.runtime.families.family import Family
from entrofit.runtime.models.coefficients import coefficient_domains
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.predictors import Predictor
from entrofit.runtime.models.regression import Regression
from entrofit.runtime.numerics.scales import Domain

MAX_COEFFICIENTS = 300

_NOT_CELSIUS = {
    "kelvin": (r"kelvin|[\W_](deg\w*)?K\W*$", "{} - 273.15"),
    "degrees Fahrenheit": (r"fahrenheit|[\W_](deg\w*)?F\W*$", "({} - 32)/1.8"),
}


class CodedTerm(NamedTuple):
    predictor: str
    factors: Term
    cells: list[tuple[int | None, ...]]
    """For each of its columns, the level of each factor, or None for a number."""
    names: list[str]

    @property
    def label(self) -> str:
        return f"{self.predictor}.{':'.join(factor.text for factor in self.factors)}"


class Coding:
    """The runtime's `Design`. It names its coefficients as a family names its parameters."""

    def __init__(self, family: Family, formulas: Sequence[Formula], covariates: Columns, rows: int) -> None:
        self.name, self.formulas, self.rows = f"{family.name} with these covariates", formulas, rows
        self.family, variables = acting_family(family, formulas)
        self.headings = {name: _heading(name, list(covariates)) for name in columns_of(formulas)}
        self.columns = {name: covariates[heading] for name, heading in self.headings.items()}
        self.levels: dict[str, list[str]] = {}
        """Of each column that is taken as categories."""
        self.places: dict[str, Ints] = {}
        self.terms: list[CodedTerm] = []
        self.predictors: list[Predictor] = []
        for formula, (left, variable) in zip(formulas, variables.items(), strict=True):
            for factor in (factor for term in formula.terms for factor in term):
                _check_celsius(factor, self.headings)
            is_parameter = left in family.parameters
            own = list(self._coded(left, formula.terms, formula.has_intercept or not is_parameter))
            slopes = tuple(name for term in own for name in term.names)
            self.predictors.append(Predictor(left, variable, slopes, formula.has_intercept and is_parameter))
            self.terms += own
        self.parameters = self._in_order(family)

    @cached_property
    def domains(self) -> Mapping[str, Domain]:
        domains = coefficient_domains(self.family, self.predictors)
        return {name: domains[name] for name in self.parameters}

    @property
    def texts(self) -> tuple[str, ...]:
        return tuple(formula.text for formula in self.formulas)

    @cached_property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """Of the columns that some term takes as numbers."""
        factors = (factor for term in self.terms for factor in term.factors if self._category(factor) is None)
        names = dict.fromkeys(name for factor in factors for name in factor.columns())
        return {name: (self.columns[name].min(), self.columns[name].max()) for name in names}

    def matrix(self) -> Floats:
        return self.evaluated(self.columns, self.places, self.rows)

    def evaluated(self, columns: Columns, places: Mapping[str, Ints], rows: int) -> Floats:
        """A row for each slope, from the numbers in some rows and the places of their levels."""
        matrix = np.empty((sum(len(term.names) for term in self.terms), rows))
        lines = iter(matrix)
        for term in self.terms:
            names = list(map(self._category, term.factors))
            parts = [
                values(f, columns) if name is None else places[name]
                for f, name in zip(term.factors, names, strict=True)
            ]
            for cell, line in zip(term.cells, lines, strict=False):
                first, *rest = (
                    part if level is None else part == level for part, level in zip(parts, cell, strict=True)
                )
                line[:] = first
                for factor in rest:
                    with np.errstate(over="ignore", invalid="ignore"):
                        finite(np.multiply(line, factor, line), Node(":", term.label, term.factors), columns)
        return matrix

    def _category(self, factor: Node) -> str | None:
        """The column whose levels the factor stands for, if it does."""
        if is_categorised(factor):
            return factor.parts[0].text
        return (
            factor.text if factor.kind == "column" and self.columns[factor.text].dtype.kind != "f" else None
        )

    def _coded(self, left: str, terms: Sequence[Term], has_constant: bool) -> Iterator[CodedTerm]:
        """A factor leaves out its base level where the rest of its term is already in the model, as in R."""
        spanned = {frozenset[str]()} if has_constant else set()
        for term in terms:
            choices = [
                self._choices(factor, identity(term) - identity((factor,)) in spanned) for factor in term
            ]
            if prod(map(len, choices)) > MAX_COEFFICIENTS:
                raise _too_many(f"{left}.{':'.join(factor.text for factor in term)}", prod(map(len, choices)))
            cells = [cell[::-1] for cell in product(*choices[::-1])]
            # With every level of each category, the term holds its numeric part, which must not come twice.
            numeric = identity(tuple(factor for factor in term if self._category(factor) is None))
            if numeric != identity(term) and len(cells) == prod(len(self._choices(f, False)) for f in term):
                cells = cells[numeric in spanned :]
                spanned.add(numeric)
            spanned.add(identity(term))
            yield CodedTerm(left, term, cells, [f"{left}.{self._label(term, cell)}" for cell in cells])

    def _choices(self, factor: Node, drops_base: bool) -> list[int | None]:
        if (name := self._category(factor)) is None:
            return [None]
        if name not in self.levels:
            self.levels[name], self.places[name] = sorted_levels(self.columns[name])
        if len(levels := self.levels[name]) == 1:
            raise DataError(
                f"Every row has {name} = {levels[0]}, so there is nothing to compare. Remove its term."
            )
        base = place_of_level(name, levels, factor.parts[1].text) if factor.parts[1:] else 0
        return [i for i in range(len(levels)) if i != base or not drops_base]

    def _label(self, term: Term, cell: tuple[int | None, ...]) -> str:
        return ":".join(
            factor.text + ("" if level is None else f"[{self.levels[str(self._category(factor))][level]}]")
            for factor, level in zip(term, cell, strict=True)
        )

    def _in_order(self, family: Family) -> tuple[str, ...]:
        """Each parameter or its coefficients, and then those of time and of the hazard."""
        own = {p.name: (p.intercept,) * p.has_intercept + p.slopes for p in self.predictors}
        names = [name for left in family.parameters for name in own.pop(left, (left,))]
        names += [name for rest in own.values() for name in rest]
        if len(names) > MAX_COEFFICIENTS:
            raise _too_many("The model", len(names))
        if len(set(names)) < len(names) or any(p.intercept in p.slopes for p in self.predictors):
            raise SpecError("Two coefficients would have the same name. Rename the column that gives it.")
        return tuple(names)


def coding_of(likelihood: Likelihood) -> Coding | None:
    design = likelihood.parameters.design if isinstance(likelihood, Regression) else None
    return design if isinstance(design, Coding) else None


def _heading(name: str, headings: list[str]) -> str:
    if len(found := matching(headings, name)) == 1:
        return headings[found[0]]
    if found:
        raise DataError(
            f"{name!r} may be any of {', '.join(repr(headings[i]) for i in found)}. Write it in full."
        )
    kept = (
        unknown("covariate", name, headings)
        if headings
        else f"The sample has no covariates, and {name!r} is one."
    )
    raise DataError(
        f"{kept} A sample keeps only the columns that it is asked to: give the same covariates to "
        "entrofit.read_sample, or use Sample.with_covariates."
    )


def _check_celsius(node: Node, headings: Mapping[str, str]) -> None:
    for part in node.parts:
        _check_celsius(part, headings)
        if node.function == "arrhenius" and part.kind == "column":
            for unit, (pattern, change) in _NOT_CELSIUS.items():
                if re.search(pattern, headings[part.text], re.IGNORECASE):
                    name = part.text if part.text.isidentifier() else repr(part.text)
                    raise DataError(
                        f"arrhenius takes degrees Celsius, and the heading {headings[part.text]!r} says "
                        f"{unit}. Write arrhenius({change.format(name)}), or else correct the heading."
                    )


def _too_many(what: str, count: int) -> DataError:
    return DataError(
        f"{what} has {count} coefficients, and the limit is {MAX_COEFFICIENTS}. A column of text has one for "
        "each level, so write measurements as plain numbers."
    )
