"""entrofit fit"""

import re
from collections.abc import Sequence
from typing import Any

import click

from entrofit.cli.data import data_options, load_sample
from entrofit.cli.terminal import assignments, console, notices, print_json
from entrofit.runtime.errors import EntrofitError


@click.command()
@click.argument("data")
@click.option(
    "--model", required=True, metavar="NAME|SPEC", help="A name from `entrofit models`, or a spec file."
)
@click.option(
    "--target",
    "targets",
    multiple=True,
    help="shannon (the default), renyi(r), a parameter, mean, survival(t), ...",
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
@click.option("--fixed", multiple=True, metavar="NAME=VALUE", help="Hold a parameter at a value.")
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
@data_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def fit(
    data: str, model: str, priors: Sequence[str], fixed: Sequence[str], as_json: bool, **options: Any
) -> None:
    """Fit a family to the lifetimes in DATA, and estimate its entropy.

    --target, --prior, --loss, --method, --interval and --fixed may be repeated.

    \b
    Examples:
      entrofit fit times.csv --model weibull
      entrofit fit times.csv --model weibull --interval profile --goodness
      entrofit fit times.csv --model weibull --prior jeffreys --interval hpd
      entrofit fit times.csv --model weibull --target "renyi(1.5)" --method lindley \\
          --prior "shape=gamma(1,1)" --prior "scale=gamma(0,0)" --loss "linex(0.5)"
    """
    from entrofit import families
    from entrofit.analysis import Request, analyse
    from entrofit.display.tables import analysis_tables
    from entrofit.runtime.spelling import number

    sample = load_sample(data, options)
    held = {name: number(value, name) for name, value in assignments("--fixed", fixed, "shape=2").items()}
    chains = {
        key: value
        for key in ("chains", "draws", "burn_in", "thin")
        if (value := options.pop(key)) is not None
    }
    request = Request(prior=_prior(priors), fixed=held, chain_options=chains, **options)
    with notices():
        analysis = analyse(families.model(model), sample, request)
    if as_json:
        print_json(analysis.to_dict())
    else:
        console().print(analysis_tables(analysis))


def _prior(texts: Sequence[str]) -> str | dict[str, str] | None:
    joint = [text for text in texts if not re.match(r"\s*\w+\s*=", text)]
    if joint and len(texts) > 1:
        raise EntrofitError(f"--prior {joint[0]} is for all the parameters, so it must be the only --prior.")
    return joint[0] if joint else assignments("--prior", texts, '"shape=gamma(1,1)"') or None
