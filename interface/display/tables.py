"""Results as terminal tables."""

from collections.abc import Iterable, Sequence
from types import ModuleType
from typing import TYPE_CHECKING

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table

from entrofit.display.numbers import decimal, printable, span
from entrofit.runtime.estimate import Estimate

if TYPE_CHECKING:
    from entrofit.runtime.estimation.fit import Fit
    from entrofit.runtime.samples import Sample


def table(labels: Sequence[str], numbers: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    """Columns of labels, then columns of numbers. A narrow terminal folds cells and never cuts them."""
    result = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in labels:
        result.add_column(heading, overflow="fold")
    for heading in numbers:
        result.add_column(heading, justify="right", overflow="fold")
    for row in rows:
        result.add_row(*map(printable, row))
    return result


def describe_sample(sample: "Sample") -> str:
    others = {"left": sample.n_left_censored, "interval": sample.n_interval_censored}
    parts = [f"{sample.n_failures} failed", f"{sample.n_right_censored} right censored"]
    parts += [f"{count} {kind} censored" for kind, count in others.items() if count]
    return f"{sample.n} units: {', '.join(parts)}"


def fit_tables(fit: "Fit", estimates: Sequence[Estimate]) -> Group:
    errors = {name: "fixed" if name in fit.fixed else decimal(error) for name, error in fit.stderr.items()}
    rows = [(name, decimal(value), errors[name]) for name, value in fit.params.items()]
    parts: list[RenderableType] = [
        printable(f"{fit.model.title} ({fit.model.formula})"),
        describe_sample(fit.sample),
        f"log-likelihood {fit.loglik:.4f}, AIC {fit.aic:.4f}, BIC {fit.bic:.4f}\n",
        table(["parameter"], ["estimate", "std. error"], rows),
        "",
        estimates_table(estimates),
    ]
    notes = [fit.problem] if fit.problem else []
    notes += [f"{_label(e)}: {e.problem}" for e in estimates if e.problem]
    return Group(*parts, *(f"\nProblem: {printable(note)}." for note in notes))


def estimates_table(estimates: Sequence[Estimate]) -> Table:
    level = next((e.level for e in estimates if e.level), None)
    rows = [
        (e.target, e.method, e.loss or "", decimal(e.value), decimal(e.stderr), span(e.lower, e.upper))
        for e in estimates
    ]
    heading = f"{100 * level:g}% interval" if level else "interval"
    return table(["target", "method", "loss"], ["estimate", "std. error", heading], rows)


def _label(estimate: Estimate) -> str:
    return ", ".join(filter(None, (estimate.target, estimate.method, estimate.loss)))


def catalogue_table(modules: Iterable[ModuleType]) -> Table:
    rows = [
        (m.NAME, ", ".join(m.PARAMETERS), m.FORMULA + _support(*m.SUPPORT), m.SCIPY or "-") for m in modules
    ]
    return table(["model", "parameters", "formula", "scipy.stats"], [], rows)


def _support(low: float, high: float) -> str:
    return "" if (low, high) == (0, float("inf")) else f" on ({low:g}, {high:g})"
