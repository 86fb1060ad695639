"""A family of distributions: the same record whether it is bundled or a user's own."""

import math
from collections.abc import Callable, Mapping
from types import ModuleType
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import numpy as np

from entrofit.derive.specs.typography import plain
from entrofit.runtime.compiled.maximum import POSITIVE, REAL, UNIT
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.kernels import kernels_of
from entrofit.runtime.results import Result, Row
from entrofit.runtime.spelling import number

if TYPE_CHECKING:
    from entrofit.runtime.families.distribution import Distribution

Value = TypeVar("Value")

_CODES = {"positive": POSITIVE, "real": REAL, "unit": UNIT}
_UNCONSTRAIN: dict[str, Callable[[float], float]] = {
    "positive": math.log,
    "real": float,
    "unit": lambda p: math.log(p / (1 - p)),
}


class Deriver(Protocol):
    def __call__(self, kind: str, text: str) -> ModuleType:
        """The generated module of a spec. The runtime cannot derive, so it is handed this."""


class Model(Result):
    """A family of distributions. `entrofit.model` returns one.

    >>> import entrofit as ef
    >>> ef.model("weibull").parameters
    ('shape', 'scale')
    """

    def __init__(self, module: ModuleType, derive: Deriver) -> None:
        self.name: str = module.NAME
        self.title: str = module.TITLE
        self.formula: str = module.FORMULA
        self.scipy: str = module.SCIPY
        self.spec: str = module.SPEC
        self.support: tuple[float, float] = module.SUPPORT
        self.domains: Mapping[str, str] = module.PARAMETERS
        self.parameters: tuple[str, ...] = tuple(self.domains)
        self._module, self._derive = module, derive
        self._kernels = kernels_of(module)
        self._codes = np.array([_CODES[domain] for domain in self.domains.values()])

    def at(self, /, **params: float) -> "Distribution":
        """The member with these parameters, which behaves as a frozen SciPy distribution."""
        from entrofit.runtime.families.distribution import Distribution

        return Distribution.of(self, params)

    def _index(self, name: object) -> int:
        spelled = name if name in self.parameters else plain(str(name), self.parameters)
        if spelled not in self.parameters:
            raise EntrofitError(unknown(f"parameter of {self.name}", name, self.parameters))
        return self.parameters.index(str(spelled))

    def _by_name(self, values: Mapping[str, Value]) -> dict[str, Value]:
        """Under the parameters' own names, which a user may have written as Greek letters."""
        if not isinstance(values, Mapping):
            raise EntrofitError(
                f"Give parameters by name, as in {{{self.parameters[0]!r}: 2}}, not {values!r}."
            )
        named = {self.parameters[self._index(name)]: value for name, value in values.items()}
        if len(named) < len(values):
            raise EntrofitError(f"Two of {', '.join(values)} are the same parameter. Give it once.")
        return named

    def _checked(self, values: Mapping[str, float]) -> dict[str, float]:
        return {
            name: number(value, name, self.domains[name]) for name, value in self._by_name(values).items()
        }

    def _unconstrained(self, values: Mapping[str, float]) -> dict[int, float]:
        """The coordinates of some parameters' values, by position."""
        checked = self._checked(values).items()
        return {self._index(name): _UNCONSTRAIN[self.domains[name]](value) for name, value in checked}

    def to_dict(self) -> dict[str, Any]:
        found = {field: getattr(self, field) for field in ("name", "title", "formula", "scipy")}
        return found | {"parameters": dict(self.domains), "support": list(self.support)}

    def _rows(self) -> list[Row]:
        return [{"parameter": name, "domain": domain} for name, domain in self.domains.items()]

    def __repr__(self) -> str:
        return f"<Model {self.name}({', '.join(self.parameters)}): {self.formula}>"

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, (self.spec, self._derive)


def _restore(spec: str, derive: Deriver) -> Model:
    return Model(derive("models", spec), derive)
