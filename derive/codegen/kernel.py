"""One kernel: expressions, the order to which they are differentiated, and where their inputs are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import sympy as sp

from ...runtime.formats import EACH
from ..expressions.functions import Expit, Select
from ..expressions.parameter import Parameter
from ..expressions.support import T
from ..symbolic.forms import MASS, OFFSET, SIDE
from ..symbolic.symmetry import constrained, unconstrained
from .printer import Code, print_program
from .program import Program, indices

Shape = Literal["sum", "map", "each", "once"]

UPPER = sp.Symbol("_upper", real=True)

_COLUMNS = {T: "t", UPPER: "t_upper"}


@dataclass(frozen=True)
class Kernel:
    name: str
    summary: str
    formulas: tuple[str, ...]
    """What it computes, as a paper would print it."""
    shape: Shape
    """A weighted sum over rows, a value for each row, the same with each row's own parameters, or no rows."""
    order: int
    arguments: tuple[tuple[int, str], ...]
    """The position in `theta` and the name of each input that is used."""
    columns: tuple[str, ...]
    labels: tuple[str, ...]
    code: Code
    integrals: tuple[int, int, int] | None
    """For the runtime: how many ends it integrates to, the order of their jets, and where they go."""


def least(values: Sequence[sp.Expr], start: sp.Expr = sp.S.One) -> sp.Expr:
    for value in values:
        start = Select(start - value, value, start)
    return start


def at_upper(expr: sp.Expr) -> sp.Expr:
    """The same function at the upper end of an interval."""
    return expr.xreplace({T: UPPER} | {s: _upper(s) for s in (OFFSET, SIDE, MASS)})


def _lower_end(symbol: sp.Symbol) -> sp.Symbol:
    return symbol


def _upper(symbol: sp.Symbol) -> sp.Symbol:
    return sp.Symbol(f"{symbol.name}_upper", real=True)


@dataclass
class KernelBuilder:
    """Builds kernels in the unconstrained coordinates of some parameters."""

    parameters: Sequence[Parameter]
    kernels: list[Kernel] = field(default_factory=list)
    prefix: str = ""

    def add(
        self,
        name: str,
        summary: str,
        formulas: Sequence[str],
        shape: Shape,
        outputs: Sequence[sp.Expr],
        order: int = 0,
        constants: Sequence[sp.Symbol] = (),
        inner_order: int = 0,
    ) -> None:
        """An output may hold first derivatives, made by `Slope`: `inner_order` is then 1."""
        us = unconstrained(len(self.parameters))
        values = constrained(self.parameters)
        program = Program(us, () if shape == "once" else tuple(_COLUMNS))
        inputs = [*us, *constants]
        ends = self._declare_integrals(program, outputs, order + inner_order, inputs)
        names = {
            symbol: symbol.name.strip("_") + "_" * symbol.name[0].isalpha() for symbol in inputs[len(us) :]
        }
        names |= {u: f"u{i}" for i, u in enumerate(us)} | _COLUMNS | self._parameter_names(program, values)
        results = [
            entry for output in outputs for entry in program.jet(_lower(program, output, values), order)
        ]
        code = print_program(program, results, names)
        self.kernels.append(
            Kernel(
                name=self.prefix + name,
                summary=summary,
                formulas=tuple(formulas),
                shape=shape,
                order=order,
                arguments=tuple((i, names[s]) for i, s in enumerate(inputs) if s in code.inputs),
                columns=tuple(text for symbol, text in _COLUMNS.items() if symbol in code.inputs),
                labels=_labels(len(outputs), len(us), order),
                code=code,
                integrals=(ends, order + inner_order, len(us) + len(constants)) if ends else None,
            )
        )

    def add_for_each_row(self) -> None:
        """The terms of the last kernel's sum, where each row has its own parameters."""
        last, summary = self.kernels[-1], "The terms of that sum, with each row's own parameters."
        if last.integrals is None:
            name = self.prefix + EACH + last.name.removeprefix(self.prefix)
            self.kernels.append(replace(last, name=name, summary=summary, shape="each"))

    def _declare_integrals(
        self, program: Program, outputs: Sequence[sp.Expr], order: int, inputs: list[sp.Symbol]
    ) -> int:
        ends = [end for end in (_lower_end, _upper) if any(output.has(end(MASS)) for output in outputs)]
        for end in ends:
            layout = indices(len(self.parameters), order)[1:]
            jet = [end(MASS), *(sp.Symbol(f"{end(MASS)}_d{_digits(index)}", real=True) for index in layout)]
            program.declare_jet(jet, order)
            inputs += [end(OFFSET), end(SIDE), *jet]
        return len(ends)

    def _parameter_names(self, program: Program, values: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Expr, str]:
        # The underscore keeps a spec's names apart from Python's keywords and the kernel's own names.
        named = (p for p in self.parameters if p.domain != "real" and "." not in p.name)
        steps = ((program.lower(values[p.symbol]), p) for p in named)
        return {step: f"{p.name}_" for step, p in steps if step.is_Symbol}


class Slope(sp.Function):
    """Arguments (expr, i): the derivative in the i-th unconstrained coordinate."""


def _lower(program: Program, expr: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    slopes = sorted(expr.atoms(Slope), key=lambda slope: slope.args[1])
    lowered = {s: program.derivative(program.lower(_at(s.args[0], values)), int(s.args[1])) for s in slopes}
    return program.lower(_at(expr, {**values, **lowered}))


def _at(expr: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """A parameter's distance from the top of its interval, such as 1 - p, keeps its digits."""
    distances = {}
    for total in expr.atoms(sp.Add):
        if len(total.free_symbols) == 1 and total.free_symbols <= values.keys():
            constant, rest = total.xreplace(values).as_coeff_Add()
            factor, share = rest.as_coeff_Mul()
            if isinstance(share, Expit) and constant + factor == 0:
                distances[total] = constant * Expit(-share.args[0])
    return expr.xreplace({**values, **distances})


def _digits(index: Sequence[int]) -> str:
    return "".join(map(str, index))


def _labels(outputs: int, variables: int, order: int) -> tuple[str, ...]:
    jet = [f"d{_digits(index)}" if index else "value" for index in indices(variables, order)]
    return tuple(jet if outputs == 1 else (f"{label}_of{i}" for i in range(outputs) for label in jet))
