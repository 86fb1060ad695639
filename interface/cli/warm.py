"""entrofit warm"""

import click

from entrofit.cli.terminal import progress_bar


@click.command()
@click.argument("models", nargs=-1, metavar="[MODEL]...")
@click.option("--workers", type=int, help="The number of processes. By default, one for each core.")
def warm(models: tuple[str, ...], workers: int | None) -> None:
    """Compile ahead of time, as for a container's image.

    It compiles the code that all families share, and every kernel of each MODEL. With none named it takes all
    the bundled families, and some minutes. No result needs this.

    \b
    Examples:
      entrofit warm
      entrofit warm weibull "cure(lognormal)" my_family.toml
    """
    from entrofit import warming

    with progress_bar("Compiling") as progress:
        warming.warm(*models, workers=workers, progress=progress)
    click.echo("The machine code is ready for this processor.")
