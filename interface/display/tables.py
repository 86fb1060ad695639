"""Results as terminal tables."""

import math
from collections.abc import Iterable, Sequence
from types import ModuleType
from typing import TYPE_CHECKING

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table

from entrofit.display.numbers import decimal, printable, span
from entrofit.runtime.estimate import Estimate

if TYPE_CHECKING:
    from entrofit.analysis import Analysis
    from entrofit.comparison import Comparison
    from entrofit.runtime.bayes.diagnostics import Diagnostics
    from entrofit.runtime.estimation.fit import Fit
    from entrofit.runtime.estimation.goodness import GoodnessOfFit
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
    return f"{sample.n} units: {', '.join(parts)}" + ("; truncated" if sample.truncation else "")


def analysis_tables(analysis: "Analysis") -> Group:
    model, fit = analysis.model, analysis.fit
    parts: list[RenderableType] = [
        printable(f"{model.title} ({model.formula})"),
        describe_sample(analysis.sample),
    ]
    if analysis.posteriors:
        parts.append(printable(f"prior: {analysis.posteriors[0].prior}"))
    if fit is not None:
        parts += [
            f"log-likelihood {fit.loglik:.4f}, AIC {fit.aic:.4f}, BIC {fit.bic:.4f}\n",
            parameters_table(fit),
        ]
    parts += ["", estimates_table(analysis.estimates)]
    for diagnostics in filter(None, (posterior.diagnostics for posterior in analysis.posteriors)):
        parts += [
            f"\nMCMC accepted {diagnostics.acceptance_rate:.0%} of its moves\n",
            diagnostics_table(diagnostics),
        ]
    if analysis.goodness is not None:
        parts += ["", goodness_table(analysis.goodness)]
    return Group(*parts, *(f"\n{printable(note)}" for note in notes(analysis)))


def notes(analysis: "Analysis") -> list[str]:
    """Every problem and warning, once."""
    found = [
        f"Problem: {part.problem}." for part in (analysis.fit, analysis.goodness) if part and part.problem
    ]
    if analysis.goodness and analysis.goodness.failed:
        found.append(
            f"Warning: the p-values leave out {analysis.goodness.failed} resamples that could not be fitted."
        )
    for e in analysis.estimates:
        label = ", ".join(filter(None, (e.target, e.method, e.loss)))
        found += [
            f"{kind} ({label}): {text}."
            for kind, text in (("Problem", e.problem), ("Warning", e.warning))
            if text
        ]
    return list(dict.fromkeys(found))


def parameters_table(fit: "Fit") -> Table:
    errors = {name: "fixed" if name in fit.fixed else decimal(error) for name, error in fit.stderr.items()}
    rows = [(name, decimal(value), errors[name]) for name, value in fit.params.items()]
    return table(["parameter"], ["estimate", "std. error"], rows)


def estimates_table(estimates: Sequence[Estimate]) -> Table:
    """A column with nothing to say is left out."""
    level = next((e.level for e in estimates if e.level), None)
    named = any(e.interval not in (None, "delta") for e in estimates)
    labels = {
        "target": [e.target for e in estimates],
        "method": [e.method for e in estimates],
        "loss": [e.loss or "" for e in estimates],
    }
    numbers = {
        "estimate": [decimal(e.value) for e in estimates],
        "std. error": [decimal(e.stderr) for e in estimates],
        f"{100 * (level or 0):g}% interval": [
            span(e.lower, e.upper) if e.interval else "" for e in estimates
        ],
        "kind": [e.interval or "" if named else "" for e in estimates],
        "from exact": ["" if math.isnan(e.distance) else f"{e.distance:+.3f} sd" for e in estimates],
    }
    labels, numbers = (
        {key: cells for key, cells in part.items() if any(cells)} for part in (labels, numbers)
    )
    return table(list(labels), list(numbers), zip(*labels.values(), *numbers.values(), strict=True))


def diagnostics_table(diagnostics: "Diagnostics") -> Table:
    rows = [
        (name, f"{r_hat:.4f}", f"{diagnostics.ess[name]:.0f}", f"{diagnostics.geweke[name]:.2f}")
        for name, r_hat in diagnostics.r_hat.items()
    ]
    return table(["parameter"], ["R-hat", "effective draws", "Geweke z"], rows)


def goodness_table(goodness: "GoodnessOfFit") -> Table:
    tests = {
        "Kolmogorov-Smirnov": goodness.kolmogorov_smirnov,
        "Anderson-Darling": goodness.anderson_darling,
        "Cramer-von Mises": goodness.cramer_von_mises,
        "Ljung-Box": goodness.ljung_box,
    }
    rows = [(name, decimal(test.statistic), decimal(test.p_value, 0)) for name, test in tests.items()]
    return table(["test"], ["statistic", "p-value"], rows)


def comparison_tables(comparison: "Comparison") -> Group:
    fitted = [row for row in comparison.rows if not math.isnan(row["aic"])]
    headings = {"aic": "AIC", "delta_aic": "+AIC", "entropy": "entropy", "stderr": "std. error"}
    for key, heading in (("ks", "KS"), ("ad", "AD"), ("cvm", "CvM")):
        headings |= {key: heading, f"{key}_p": "p"}
    shown = [key for key in headings if not all(math.isnan(row[key]) for row in fitted)]
    rows = [
        [row["model"], *(f"{row[key]:.2f}" if "aic" in key else decimal(row[key], 0) for key in shown)]
        for row in comparison.rows
    ]
    reasons: dict[str, list[str]] = {}
    for row in comparison.rows:
        if row["problem"]:
            reasons.setdefault(row["problem"].rstrip("."), []).append(row["model"])
    ranking = table(
        ["model"],
        [headings[key] for key in shown],
        [[c.replace("nan", "-") if i else c for i, c in enumerate(row)] for row in rows],
    )
    explained = (printable(f"{', '.join(names)}: {reason}.") for reason, names in reasons.items())
    return Group(describe_sample(comparison.sample), "", ranking, *(f"\n{text}" for text in explained))


def catalogue_table(modules: Iterable[ModuleType]) -> Table:
    rows = [
        (m.NAME, ", ".join(m.PARAMETERS), m.FORMULA + _support(*m.SUPPORT), m.SCIPY or "-") for m in modules
    ]
    return table(["model", "parameters", "formula", "scipy.stats"], [], rows)


def _support(low: float, high: float) -> str:
    return "" if (low, high) == (0, float("inf")) else f" on ({low:g}, {high:g})"
