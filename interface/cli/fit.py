"""entrofit fit"""

import hashlib
import os
import re
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from entrofit.cli.by_group import fit_groups
from entrofit.cli.data import data_options, load_sample, read_settings
from entrofit.cli.outputs import FILE, TABLES, present, table_outputs, table_text
from entrofit.cli.terminal import assignments, notices
from entrofit.outputs import PAGES, check_output
from entrofit.runtime.errors import EntrofitError

if TYPE_CHECKING:
    from entrofit.analysis import Analysis


@click.command()
@click.argument("data")
@click.option(
    "--model",
    required=True,
    metavar="NAME|SPEC",
    help="A name from `entrofit models`, a spec file, or a composite such as cure(weibull).",
)
@click.option(
    "--target",
    "targets",
    multiple=True,
    help="shannon (the default), renyi(r), a parameter, mean, survival(t), ...",
)
@click.option(
    "--at",
    multiple=True,
    metavar="NAME=VALUE",
    help="A covariate's value for the targets. A second value adds a row.",
)
@click.option(
    "--versus",
    multiple=True,
    metavar="NAME=VALUE",
    help="A second setting, for a difference or stress_strength.",
)
@click.option(
    "--prior",
    "priors",
    multiple=True,
    metavar="[NAME=]PRIOR",
    help="shape=gamma(1,1) for each parameter, or one joint prior such as jeffreys.",
)
@click.option(
    "--loss", "losses", multiple=True, help="squared (the default), linex(c), general_entropy(q), ..."
)
@click.option(
    "--method",
    "methods",
    multiple=True,
    help="mle or mps; with a prior, quadrature, mcmc, conjugate, lindley or tierney_kadane.",
)
@click.option(
    "--interval",
    "intervals",
    multiple=True,
    help="delta, profile, bootstrap or bootstrap_t; with a prior, equal_tailed or hpd.",
)
@click.option("--level", type=float, default=0.95, show_default=True, help="The level of the intervals.")
@click.option(
    "--side", type=click.Choice(["both", "lower", "upper"]), default="both", help="For a one-sided bound."
)
@click.option("--fixed", multiple=True, metavar="NAME=VALUE", help="Hold a parameter at a value.")
@click.option(
    "--maximum",
    type=click.Choice(["global", "interior"]),
    default="global",
    help="interior takes the best interior peak, even where an edge is higher.",
)
@click.option(
    "--information",
    type=click.Choice(["observed", "expected"]),
    default="observed",
    help="For the delta method.",
)
@click.option("--goodness", is_flag=True, help="Test the fit.")
@click.option("--resamples", type=int, default=2000, show_default=True, help="For the bootstrap.")
@click.option("--seed", type=int, default=0, show_default=True, help="For the bootstrap and MCMC.")
@click.option("--chains", type=int, help="MCMC chains.")
@click.option("--draws", type=int, help="Draws kept from each chain.")
@click.option("--burn-in", type=int, help="Steps discarded from each chain.")
@click.option("--thin", type=int, help="Steps for each draw kept.")
@click.option("--by", metavar="COLUMN", help="Fit each group of rows apart, by maximum likelihood.")
@data_options
@table_outputs
@click.option("--report", type=FILE, help="Also write one .html page, with plots.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def fit(
    data: str,
    model: str,
    priors: Sequence[str],
    fixed: Sequence[str],
    by: str | None,
    outputs: Sequence[Path],
    report: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Fit a family to the lifetimes in DATA, and estimate its entropy.

    --target, --prior, --loss, --method, --interval, --fixed, --covariates, --at and --output may be repeated.

    \b
    Examples:
      entrofit fit times.csv --model weibull
      entrofit fit times.csv --model weibull --interval profile --goodness
      entrofit fit times.csv --model weibull --prior jeffreys --interval hpd
      entrofit fit times.csv --model weibull --by site
      entrofit fit tests.csv --model weibull --covariates "scale ~ celsius" \\
          --at celsius=50 --target "quantile(0.1)"
      entrofit fit times.csv --model weibull --report fit.html --output fit.tex
      entrofit fit times.csv --model weibull --target "renyi(1.5)" \\
          --prior "shape=gamma(1,1)" --prior "scale=gamma(0,0)" \\
          --method lindley --loss "linex(0.5)"
    """
    from entrofit import estimation, families
    from entrofit.analysis import Request, analyse
    from entrofit.parsing.spelling import number
    from entrofit.regression import fit_model

    for path in outputs:
        check_output(path, (data, model), TABLES)
    if report:
        check_output(report, (data, model), PAGES)
    held = {name: number(value, name) for name, value in assignments("--fixed", fixed, "shape=2").items()}
    if by is not None:
        with notices():
            table = fit_groups(data, model, by, held, options)
        return present(table, as_json, ((path, table_text(table, path)) for path in outputs))
    sample = load_sample(data, options)
    chains = {
        key: value
        for key in ("chains", "draws", "burn_in", "thin")
        if (value := options.pop(key)) is not None
    }
    options |= {key: read_settings(f"--{key}", options[key]) for key in ("at", "versus")}
    request = Request(prior=_prior(priors), fixed=held, chain_options=chains, **options)
    with notices():
        family = families.model(model)
        # Beside a prior a refused fit is only a missing row, so no cure is looked for.
        fitter: Any = estimation.fit if request.prior is None else fit_model
        asked = {"fixed": held, "covariates": request.covariates, "maximum": request.maximum}
        analysis = analyse(
            family, sample, request, lambda method: fitter(family, sample, method=method, **asked)
        )
        present(analysis, as_json, _files(analysis, data, outputs, report))


def _files(
    analysis: "Analysis", data: str, outputs: Sequence[Path], report: Path | None
) -> Iterator[tuple[Path, str]]:
    yield from ((path, table_text(analysis, path)) for path in outputs)
    if report:
        yield report, _report(analysis, data)


def _report(analysis: "Analysis", data: str) -> str:
    from entrofit.report import Origin, report_page

    command = shlex.join(["entrofit", *click.get_current_context().meta["entrofit.arguments"]])
    checksum = None
    if data != "-" and os.path.isfile(data):
        with open(data, "rb") as file:
            checksum = hashlib.file_digest(file, "sha256").hexdigest()
    name = "standard input" if data == "-" else os.path.basename(data)
    return report_page(analysis, Origin(name, command, checksum))


def _prior(texts: Sequence[str]) -> str | dict[str, str] | None:
    joint = [text for text in texts if "=" not in text or re.match(r"[^=]*\bin\s*\(", text)]
    if joint and len(texts) > 1:
        raise EntrofitError(f"--prior {joint[0]} is for all the parameters, so it must be the only --prior.")
    return joint[0] if joint else assignments("--prior", texts, '"shape=gamma(1,1)"') or None
