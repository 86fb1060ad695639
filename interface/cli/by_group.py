"""entrofit fit --by"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from entrofit.cli.data import load_groups
from entrofit.runtime.errors import EntrofitError

if TYPE_CHECKING:
    from entrofit.many import FitTable

_ONE_SAMPLE_ONLY = """priors losses methods intervals maximum side information goodness resamples seed chains
    draws burn_in thin report covariates drop_missing at versus"""


def fit_groups(
    data: str, model: str, by: str, fixed: Mapping[str, float], options: dict[str, Any]
) -> "FitTable":
    from entrofit.many import fit_many

    context = click.get_current_context()
    for option in context.command.params:
        if (
            option.name in _ONE_SAMPLE_ONLY.split()
            and context.get_parameter_source(option.name) is not ParameterSource.DEFAULT
        ):
            raise EntrofitError(
                f"--by gives maximum-likelihood estimates with delta intervals, so remove {option.opts[0]}."
            )
    groups = load_groups(data, by, options)
    return fit_many(
        model, groups, fixed=fixed, targets=options["targets"] or "shannon", level=options["level"]
    )
