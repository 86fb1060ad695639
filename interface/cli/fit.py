"""entrofit fit"""

from collections.abc import Sequence
from dataclasses import asdict

import click

from entrofit.cli.terminal import assignments, console, notices, print_json
from entrofit.runtime.errors import EntrofitError


@click.command()
@click.argument("data")
@click.option(
    "--model", required=True, metavar="NAME|SPEC", help="A name from `entrofit models`, or a spec file."
)
@click.option(
    "--target", "targets", multiple=True, help="shannon (the default), renyi(r), a parameter, and others."
)
@click.option(
    "--prior",
    "priors",
    multiple=True,
    metavar="NAME=PRIOR",
    help="A parameter's prior, as in shape=gamma(1,1).",
)
@click.option("--loss", "losses", multiple=True, help="squared (the default), linex(c), and others.")
@click.option("--method", "methods", multiple=True, help="The posterior method: lindley.")
@click.option("--fixed", multiple=True, metavar="NAME=VALUE", help="Hold a parameter at a value.")
@click.option("--level", type=float, default=0.95, show_default=True, help="The level of the intervals.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def fit(
    data: str,
    model: str,
    targets: Sequence[str],
    priors: Sequence[str],
    losses: Sequence[str],
    methods: Sequence[str],
    fixed: Sequence[str],
    level: float,
    as_json: bool,
) -> None:
    """Fit a family to the lifetimes in DATA, and estimate its entropy.

    \b
    Examples:
      entrofit fit times.csv --model weibull
      entrofit fit times.csv --model weibull --target "renyi(1.5)" --method lindley \\
          --prior "shape=gamma(1,1)" --prior "scale=gamma(0,0)" --loss "linex(0.5)"
    """
    import entrofit as ef
    from entrofit.display.tables import fit_tables
    from entrofit.runtime.spelling import number

    prior = assignments("--prior", priors, '"shape=gamma(1,1)"')
    held = {name: number(value, name) for name, value in assignments("--fixed", fixed, "shape=2").items()}
    methods = [method for method in dict.fromkeys(methods) if method != "mle"]
    if (methods or losses) and not prior:
        raise EntrofitError(
            'A Bayes estimate needs a prior for each parameter, as in --prior "shape=gamma(1,1)".'
        )
    with notices():
        result = ef.fit(model, ef.read_sample(data), fixed=held)
        posteriors = [result.posterior(prior, method) for method in methods or ["lindley"]] if prior else []
        estimates = []
        for target in targets or ["shannon"]:
            estimates.append(result.estimate(target, level=level))
            estimates += [
                post.estimate(target, loss) for post in posteriors for loss in losses or ["squared"]
            ]
    if as_json:
        summary = {
            field: getattr(result, field) for field in ("n", "params", "stderr", "loglik", "aic", "bic")
        }
        print_json({"model": result.model.name, **summary, "estimates": [asdict(e) for e in estimates]})
    else:
        console().print(fit_tables(result, estimates))
