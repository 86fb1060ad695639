"""A family of distributions, and one member of it."""

from collections.abc import Mapping
from types import MappingProxyType, ModuleType
from typing import Any

import numpy as np

from entrofit.display.blocks import Block, Grid, Row
from entrofit.display.numbers import decimal
from entrofit.display.summaries import describe_domain, describe_support
from entrofit.frozen import FrozenLaw
from entrofit.parsing.cache import derived_module
from entrofit.parsing.parameters import read_values
from entrofit.results import Result
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.families.edges import support_of
from entrofit.runtime.families.family import family_of
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.units import Units
from entrofit.runtime.families.validity import is_distribution, valid_range
from entrofit.runtime.models.parameters import Parameters
from entrofit.stored import Fields, public


@public
class Model(Result):
    """A family of distributions. `entrofit.model` and `entrofit.define_model` return one.

    A row of its frame is a parameter.

    Attributes
    ----------
    name, title : str
        Its name in code, and in print.
    parameters : tuple of str
        The parameters' names, in order.
    domains : mapping
        Each parameter's domain: "positive", "real", "unit", or the two ends of an interval.
    support : tuple of float
        The ends of the interval in which lifetimes lie. One that moves with the parameters is within it.
    formula : str
        The formula that defines it.
    scipy : str
        The matching call in `scipy.stats`, if there is one.
    spec : str
        The text of its spec.

    Examples
    --------
    >>> import entrofit as ef
    >>> ef.model("weibull").parameters
    ('shape', 'scale')
    """

    def __init__(self, module: ModuleType) -> None:
        self._load(module)

    def at(self, /, **params: float) -> "Distribution":
        """Choose one member of the family.

        Parameters
        ----------
        **params : float
            A value for every parameter, by name.

        Returns
        -------
        Distribution
            It behaves as a frozen SciPy distribution.

        Examples
        --------
        >>> import entrofit as ef
        >>> ef.model("weibull").at(shape=2, scale=1)
        weibull(shape=2, scale=1)
        """
        values = read_values(self.core, params)
        if missing := [name for name in self.parameters if name not in values]:
            raise EntrofitError(f"{self.name} also needs a value for {', '.join(missing)}.")
        law = Laws(self.core, Parameters(self.domains).unconstrained(values))
        if not is_distribution(law)[0]:
            given = ", ".join(f"{name} = {values[name]:g}" for name in self.parameters)
            raise EntrofitError(f"{self.name} is no distribution at {given}: {valid_range(law)}.")
        if not (ends := support_of(law))[0] < ends[1]:
            raise EntrofitError("The support would run from {:g} to {:g}, and hold nothing.".format(*ends))
        return Distribution(self, law, {name: values[name] for name in self.parameters})

    def to_dict(self) -> dict[str, Any]:
        """Give the family as plain values.

        Returns
        -------
        dict
            It has "name", "title", "formula", "scipy", "support", and "parameters" with their domains.
        """
        found = {field: getattr(self, field) for field in ("name", "title", "formula", "scipy")}
        return found | {"parameters": dict(self.domains), "support": list(self.support)}

    def _load(self, module: ModuleType) -> None:
        self.core = family_of(module)
        self.name, self.support = self.core.name, self.core.support
        self.domains, self.parameters = self.core.domains, self.core.parameters
        self.title: str = module.TITLE
        self.formula: str = module.FORMULA
        self.scipy: str = module.SCIPY
        self.spec: str = module.SPEC
        self._ends = describe_support(module)

    def _rows(self) -> list[Row]:
        return [
            {"parameter": name, "domain": describe_domain(domain)} for name, domain in self.domains.items()
        ]

    def _blocks(self) -> list[Block]:
        rows = [(name, describe_domain(domain)) for name, domain in self.domains.items()]
        return [describe_model(self), f"support {self._ends}", Grid(["parameter", "domain"], [], rows)]

    def _store(self) -> Fields:
        return {"spec": self.spec}

    def _restore(self, fields: Fields) -> None:
        self._load(derived_module("models", fields["spec"]))

    def __repr__(self) -> str:
        return f"<Model {self.name}({', '.join(self.parameters)}): {self.formula}>"


@public
class Distribution(FrozenLaw, Result):
    """One member of a family, with the methods of a frozen SciPy distribution.

    `Model.at` and `Fit.distribution` return one. As in SciPy, a moment or an entropy that diverges is
    infinite. Where some units never fail, moments and entropies are those of the units that do, and a draw
    may be infinite. A row of its frame is a parameter.

    Examples
    --------
    >>> import entrofit as ef
    >>> round(float(ef.model("weibull").at(shape=2, scale=1).sf(1)), 6)
    0.367879
    """

    def __init__(self, model: Model, law: Laws, params: Mapping[str, float]) -> None:
        self._model, self.core, self._params = model, law, dict(params)

    @staticmethod
    def of(model: Model, params: Mapping[str, float]) -> "Distribution":
        """Choose one member of a family, as `Model.at` does.

        Parameters
        ----------
        model : Model
            The family.
        params : mapping
            A value for every parameter, by name.

        Returns
        -------
        Distribution
            That member.
        """
        return model.at(**params)

    @property
    def model(self) -> Model:
        """The family."""
        return self._model

    @property
    def params(self) -> Mapping[str, float]:
        """The parameters' values, by name."""
        return MappingProxyType(self._params)

    def to_dict(self) -> dict[str, Any]:
        """Give the distribution as plain values.

        Returns
        -------
        dict
            The family's name as "model", and "params".
        """
        return {"model": self.model.name, "params": dict(self._params)}

    def _rows(self) -> list[Row]:
        return [{"parameter": name, "value": value} for name, value in self._params.items()]

    def _blocks(self) -> list[Block]:
        rows = [(name, decimal(value)) for name, value in self._params.items()]
        return [describe_model(self.model), Grid(["parameter"], ["value"], rows)]

    def _store(self) -> Fields:
        return {"model": self.model, "params": self._params, **store_law(self.core)}

    def _restore(self, fields: Fields) -> None:
        self._model, self._params = fields["model"], fields["params"]
        law = restore_law(self._model, fields)
        self.core = law if law.family.can_take(law.units) else self._model.at(**self._params).core

    def __repr__(self) -> str:
        return (
            f"{self.model.name}({', '.join(f'{name}={value:.6g}' for name, value in self._params.items())})"
        )


def describe_model(model: Model) -> str:
    return f"{model.title} ({model.formula})"


def store_law(law: Laws) -> Fields:
    """The unconstrained parameters of standardised times, which keep their digits in any units."""
    return {
        "origin": law.units.origin.item(),
        "log_unit": law.log_unit.item(),
        "standardised": law.us[0].tolist(),
    }


def restore_law(model: Model, fields: Fields) -> Laws:
    units = Units(np.array([fields["origin"]], np.float64), np.array([fields["log_unit"]], np.float64))
    return Laws(model.core, np.array([fields["standardised"]]), units)
