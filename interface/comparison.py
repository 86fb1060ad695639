"""Ranks families on one sample."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from entrofit import families
from entrofit.display.blocks import Block, Row
from entrofit.display.fit_tables import comparison_blocks
from entrofit.display.summaries import describe_sample
from entrofit.distributions import Model
from entrofit.estimates import Estimate, about_failures, joined
from entrofit.estimation import SampleLike, as_sample
from entrofit.fits import Fit
from entrofit.parsing.actions import ACTIONS
from entrofit.parsing.bundled import bundled_module
from entrofit.parsing.designs import Coding
from entrofit.parsing.settings import given_rows
from entrofit.parsing.targets import read_target
from entrofit.parsing.terms import read_formulas
from entrofit.reading import Reading, plain_reading
from entrofit.regression import fit_model
from entrofit.results import Result
from entrofit.runtime.arguments import whole_number
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.seeds import generator
from entrofit.samples.sample import Sample
from entrofit.stored import public

_COLUMNS = (
    "parameters",
    "loglik",
    "aic",
    "delta_aic",
    "bic",
    "entropy",
    "stderr",
    "ks",
    "ad",
    "cvm",
    "ks_p",
    "ad_p",
    "cvm_p",
)


@public
@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """Families ranked on one sample. `entrofit.compare` returns one, and a row of its frame is a family.

    Attributes
    ----------
    sample : Sample
        The data.
    rows : list of dict
        From the lowest AIC up, each family's criteria, entropy and distances from the sample. A family that
        could not be fitted comes last, with its reason in "problem".
    fits : dict
        The fits, by the family's name.
    """

    sample: Sample
    rows: list[Row]
    fits: dict[str, Fit]

    def to_dict(self) -> dict[str, Any]:
        """Give the ranking as plain values.

        Returns
        -------
        dict
            The sample's "reading", the number of units as "n", and "rows".
        """
        return plain_reading(self.sample.reading) | {"n": self.sample.n, "rows": self._rows()}

    def _how_read(self) -> Reading | None:
        return self.sample.reading

    def _rows(self) -> list[Row]:
        return [dict(row) for row in self.rows]

    def _blocks(self) -> list[Block]:
        formulas = getattr(next(iter(self.fits.values()), None), "covariates", ())
        return [*formulas, describe_sample(self.sample), *comparison_blocks(self.rows)]

    def __repr__(self) -> str:
        best = [f"{row['model']} {row['aic']:.2f}" for row in self.rows[:3] if not math.isnan(row["aic"])]
        ranking = f"lowest AIC: {', '.join(best)}" if best else "none could be fitted"
        return f"<Comparison of {len(self.rows)} families on {self.sample.n} units; {ranking}>"


@np.errstate(all="ignore")
def compare(
    sample: SampleLike,
    models: Iterable[families.ModelLike] | None = None,
    *,
    resamples: int = 0,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
    covariates: str | Sequence[str] | None = None,
    at: object = None,
) -> Comparison:
    """Fit several families to one sample, and rank them by AIC.

    Parameters
    ----------
    sample : Sample, array_like, path or data frame
        The data, as for `entrofit.fit`.
    models : sequence or "all", optional
        Families or composites, each as `entrofit.model` takes it. By default they are the 30 usual families
        of the catalogue, and "all" adds the rest.
    resamples : int
        The size of the bootstrap that gives each family's distances their p-values. With 0 they have none.
    seed : int
        Seeds that bootstrap.
    progress : callable, optional
        It is called with the number of families done and their total.
    covariates : str or list of str, optional
        Formulas for every family, as in `entrofit.fit`. Those for `time` or `hazard` suit any family. With
        one for a parameter, the usual families are only those that have it.
    at : mapping, optional
        The setting at which to give each entropy. Without one a regression has none.

    Returns
    -------
    Comparison
        The ranking, and the fits.

    Examples
    --------
    >>> [row["model"] for row in compare([9, 10, 11, 13], ["exponential", "weibull"]).rows]
    ['weibull', 'exponential']
    """
    data, resamples = as_sample(sample, covariates), whole_number(resamples, "resamples", 0, 10_000_000)
    generator(seed)
    chosen = _chosen(models)
    if not chosen:
        raise EntrofitError("There is no model to compare. Name some, or pass None for the usual ones.")
    found = [families.model(entry) for entry in chosen]
    if formulas := read_formulas(covariates or []):
        lefts = {formula.left for formula in formulas} - set(ACTIONS)
        suited = [model for model in found if lefts <= set(model.parameters)]
        found = suited if suited and (models is None or models == "all") else found
        # A fault in the terms is no one family's, and stops the comparison.
        Coding((suited or found)[0].core, formulas, data.covariates, len(data.lower)).matrix()
        if at is not None and len(given_rows(at)[0]) > 1:
            raise EntrofitError("A comparison gives entropies at one setting. Give each covariate one value.")
        at = None if at is None else given_rows(at)[0][0]
    elif at is not None:
        raise EntrofitError("at is for a model with covariates. Give covariates too, or leave it out.")
    if len({model.core.causes is None for model in found}) > 1:
        raise EntrofitError(
            "Some of these models explain the causes and others do not, so their AICs cannot be compared."
        )
    rows: list[Row] = []
    fits: dict[str, Fit] = {}
    for done, model in enumerate(found):
        if progress is not None:
            progress(done, len(found))
        row, result = _row(model, data, resamples, seed, covariates, at)
        rows.append(row)
        fits |= {} if result is None else {model.name: result}
    rows.sort(key=lambda row: math.inf if math.isnan(row["aic"]) else row["aic"])
    for row in rows:
        row["delta_aic"] = row["aic"] - rows[0]["aic"]
    return Comparison(data, rows, fits)


def _chosen(models: Iterable[families.ModelLike] | families.ModelLike | None) -> list[families.ModelLike]:
    if models is None:
        return [
            name for name in families.models() if getattr(bundled_module("models", name), "COMPARED", True)
        ]
    if isinstance(models, str):
        return list(families.models()) if models == "all" else [models]
    return list(models) if isinstance(models, Iterable) else [models]


def _row(
    model: Model, sample: Sample, resamples: int, seed: int, covariates: object, at: Any
) -> tuple[Row, Fit | None]:
    row: Row = {"model": model.name, **dict.fromkeys(_COLUMNS, math.nan), "parameters": len(model.parameters)}
    try:
        result = fit_model(model, sample, None, covariates, "mle")
    except EntrofitError as error:
        return row | {"problem": str(error), "warning": None}, None
    entropy = (
        Estimate("shannon", "mle") if covariates and at is None else result.estimate("shannon", None, at=at)
    )
    goodness, outside = (
        result.goodness_of_fit(resamples, seed),
        re.search("this is an extrapolation[^;]*", entropy.warning or ""),
    )
    row |= {
        "parameters": len(result.params),
        "loglik": result.loglik,
        "aic": result.aic,
        "bic": result.bic,
        "entropy": entropy.value,
        "stderr": entropy.stderr,
    }
    tests = {
        "ks": goodness.kolmogorov_smirnov,
        "ad": goodness.anderson_darling,
        "cvm": goodness.cramer_von_mises,
    }
    for name, test in tests.items():
        row |= {name: test.statistic, f"{name}_p": test.p_value}
    return row | {
        "problem": entropy.problem or goodness.problem,
        "warning": joined(
            result.warning, outside and outside[0], about_failures(read_target(model.core, "shannon"))
        ),
    }, result
