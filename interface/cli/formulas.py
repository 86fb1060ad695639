"""entrofit formulas"""

from collections.abc import Sequence
from pathlib import Path

import click

from entrofit.cli.streams import print_document
from entrofit.cli.terminal import notices
from entrofit.outputs import check_output, write_output
from entrofit.runtime.errors import EntrofitError

_SUFFIXES = {".tex": "latex", ".md": "markdown"}


@click.command()
@click.argument("model")
@click.option(
    "--format",
    type=click.Choice(["text", "markdown", "latex"]),
    help="By default text, or what an --output ending in .md or .tex implies.",
)
@click.option("--output", type=click.Path(dir_okay=False, path_type=Path), help="The file to write.")
@click.option(
    "--loss",
    "losses",
    multiple=True,
    help="A loss to show: linex, linex(0.5), a formula in d and H, a spec file, or all (the default).",
)
@click.option(
    "--covariates", multiple=True, metavar="FORMULA", help="Show the likelihood of this regression."
)
def formulas(
    model: str, format: str | None, output: Path | None, losses: Sequence[str], covariates: Sequence[str]
) -> None:
    """Print the likelihoods, entropies and Bayes rules of MODEL, with their derivatives.

    MODEL is a name from `entrofit models`, or a spec file.

    \b
    Examples:
      entrofit formulas inverse_weibull
      entrofit formulas my_family.toml --loss linex --output appendix.tex
      entrofit formulas weibull --covariates "scale ~ arrhenius(celsius)"
    """
    from entrofit import sheets

    if output is not None:
        _check_not_a_spec(output, model, losses)
    implied = _SUFFIXES.get(output.suffix.lower(), "text") if output else "text"
    with notices():
        sheet = sheets.formulas(model, format or implied, losses=losses or "all", covariates=covariates)
    if output is None:
        print_document(sheet, format or implied)
    else:
        write_output(output, sheet)


def _check_not_a_spec(output: Path, model: str, losses: Sequence[str]) -> None:
    from entrofit.sheets import split_losses

    inputs = [model, *(loss.path for loss in split_losses(losses) if loss.path)]
    check_output(output, [path for path in inputs if not path.isidentifier()])
    if output.suffix.lower() == ".toml":
        raise EntrofitError(f"{output} names a spec, which the sheet must not replace. Choose another name.")
