"""The command line. Each command imports what it needs when it runs, so that --help is instant."""

import gc
import warnings
from typing import Any

import click

from entrofit.cli.compare import compare
from entrofit.cli.fit import fit
from entrofit.cli.formulas import formulas
from entrofit.cli.generate import generate
from entrofit.cli.interrupts import clean_interrupts
from entrofit.cli.models import models
from entrofit.cli.simulate import simulate
from entrofit.cli.streams import safe_streams
from entrofit.cli.verify import verify
from entrofit.cli.warm import warm
from entrofit.runtime.errors import DataWarning, EntrofitError
from entrofit.version import __version__


class _BadInput(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["entrofit.arguments"] = list(args)  # a report quotes them
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            # A result shows the doubts about its data itself.
            quiet = warnings.catch_warnings(action="ignore", category=DataWarning)
            with clean_interrupts(), safe_streams(), quiet:
                return super().invoke(ctx)
        except EntrofitError as error:
            raise _BadInput(str(error)) from None


@click.group(
    cls=_Commands,
    commands=[compare, fit, formulas, generate, models, simulate, verify, warm],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="entrofit")
def main() -> None:
    """Entropy estimates for censored lifetime data, derived from one formula.

    \b
    Examples:
      entrofit fit times.csv --model weibull
      entrofit compare times.csv
      entrofit models
    """


def run() -> None:
    """The installed command. Imports make many objects and little garbage, so it is collected rarely."""
    gc.set_threshold(200_000, 20, 20)
    try:
        main(prog_name="entrofit")
    finally:
        gc.freeze()  # which spares the last collection, at exit


# Python keeps its frames in blocks of 16 kB, and maps and unmaps one at each call that crosses an edge. Numba
# recurses across them tens of thousands of times. A frame this large gets a block that holds all the rest.
run.__code__ = run.__code__.replace(co_stacksize=1 << 16)
