"""entrofit compare"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from entrofit.cli.data import data_options, load_sample, read_settings
from entrofit.cli.outputs import TABLES, present, table_outputs, table_text
from entrofit.cli.terminal import notices, progress_bar
from entrofit.outputs import check_output


@click.command()
@click.argument("data")
@click.option(
    "--model",
    "models",
    multiple=True,
    metavar="NAME|SPEC",
    help="A family or a composite to include, or all for the whole catalogue. By default, the usual ones.",
)
@click.option("--at", multiple=True, metavar="NAME=VALUE", help="A covariate's value for the entropies.")
@click.option("--resamples", type=int, default=0, help="Add bootstrap p-values from this many resamples.")
@click.option("--seed", type=int, default=0, show_default=True, help="For the bootstrap.")
@data_options
@table_outputs
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def compare(
    data: str,
    models: Sequence[str],
    resamples: int,
    seed: int,
    outputs: Sequence[Path],
    as_json: bool,
    **options: Any,
) -> None:
    """Fit several families to DATA, and rank them by AIC.

    \b
    Examples:
      entrofit compare times.csv
      entrofit compare times.csv --model weibull --model gamma --resamples 1000
      entrofit compare tests.csv --covariates "time ~ celsius" --at celsius=50
    """
    from entrofit import comparison

    for path in outputs:
        check_output(path, (data, *models), TABLES)
    sample = load_sample(data, options)
    with notices(), progress_bar("Fitting") as advance:
        result = comparison.compare(
            sample,
            "all" if list(models) == ["all"] else models or None,
            resamples=resamples,
            seed=seed,
            covariates=options["covariates"] or None,
            at=read_settings("--at", options["at"]),
            progress=advance,
        )
    present(result, as_json, ((path, table_text(result, path)) for path in outputs))
