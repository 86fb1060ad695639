"""What samples, fits, chains and tests show, in any medium, from the plain values of their `to_dict`."""

import math
from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING

from entrofit.display.blocks import Block, Grid, Note, Row
from entrofit.display.numbers import decimal, span

if TYPE_CHECKING:
    from entrofit.runtime.samples.lifetimes import Lifetimes

_PREVIEW = 20
_TESTS = {
    "kolmogorov_smirnov": "Kolmogorov-Smirnov",
    "anderson_darling": "Anderson-Darling",
    "cramer_von_mises": "Cramer-von Mises",
    "ljung_box": "Ljung-Box",
}


def preview(heading: str, rows: Sequence[Row], total: int | None = None) -> list[Block]:
    """A heading and the first rows, of `total` if these are not all."""
    cells = [[_cell(value) for value in row.values()] for row in rows[:_PREVIEW]]
    grids = [Grid([], list(rows[0]), cells)] if rows else []
    rest = (total or len(rows)) - _PREVIEW
    return [heading, *grids, *([f"and {rest} more rows"] if rest > 0 else [])]


def _cell(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else "" if value is None else str(value)


def problem_note(problem: str | None) -> list[Block]:
    return [Note(f"Problem: {problem}.")] if problem else []


def describe_domain(domain: str | tuple[float, float]) -> str:
    return domain if isinstance(domain, str) else "[{:g}, {:g}]".format(*domain)


def describe_support(module: ModuleType) -> str:
    """Of a family's generated module."""
    return str(getattr(module, "ENDS", "({:g}, {:g})".format(*module.SUPPORT)))


def describe_sample(sample: "Lifetimes") -> str:
    others = {"left": sample.n_left_censored, "interval": sample.n_interval_censored}
    parts = [f"{sample.n_failures} failed", f"{sample.n_right_censored} right censored"]
    parts += [f"{count} {kind} censored" for kind, count in others.items() if count]
    units = "1 unit" if sample.n == 1 else f"{sample.n} units"
    return f"{units}: {', '.join(parts)}" + ("; truncated" if sample.truncation else "")


def sample_blocks(sample: "Lifetimes") -> list[Block]:
    first = zip(sample.lower[:_PREVIEW], sample.upper[:_PREVIEW], sample.counts[:_PREVIEW], strict=True)
    rows = [{"lower": lower, "upper": upper, "count": count} for lower, upper, count in first]
    return preview(describe_sample(sample), rows, len(sample.lower))


def fit_blocks(fit: Row) -> list[Block]:
    rows = [
        (name, decimal(value), "fixed" if name in fit["fixed"] else decimal(fit["stderr"][name]))
        for name, value in fit["params"].items()
    ]
    heading = "estimate" if fit["method"] == "mle" else f"{fit['method']} estimate"
    grid = Grid(["parameter"], [heading, "std. error"], rows)
    if "coefficients" in fit:
        ends = (span(row["lower"], row["upper"]) for row in fit["coefficients"])
        numbers = [*grid.numbers, f"{100 * fit.get('level', 0.95):g}% interval"]
        grid = Grid(["coefficient"], numbers, [(*row, end) for row, end in zip(rows, ends, strict=True)])
    return [
        "log-likelihood {loglik:.4f}, AIC {aic:.4f}, BIC {bic:.4f}".format_map(fit),
        grid,
        *problem_note(fit["problem"]),
        *(Note(f"Warning: {warning}.") for warning in [fit["warning"]] if warning),
    ]


def term_blocks(tests: Row) -> list[Block]:
    rows = [
        (
            row["term"],
            str(row["degrees_of_freedom"]),
            decimal(row["statistic"]),
            decimal(row["p_value"], 1e-4),
        )
        for row in tests["rows"]
    ]
    return [
        *([Grid(["term"], ["df", "likelihood ratio", "p-value"], rows)] if rows else []),
        *(
            Note(f"Problem (the test of {row['term']}): {row['problem']}.")
            for row in tests["rows"]
            if row["problem"]
        ),
        *(Note(f"Warning (the tests of terms): {warning}.") for warning in [tests["warning"]] if warning),
    ]


def chain_blocks(checks: Row) -> list[Block]:
    rows = [
        (name, f"{r_hat:.4f}", f"{checks['ess'][name]:.0f}", f"{checks['geweke'][name]:.2f}")
        for name, r_hat in checks["r_hat"].items()
    ]
    return [
        f"MCMC accepted {checks['acceptance_rate']:.0%} of its moves",
        Grid(["parameter"], ["R-hat", "effective draws", "Geweke z"], rows),
    ]


def goodness_blocks(tests: Row) -> list[Block]:
    rows = [
        (title, decimal(tests[name]["statistic"]), decimal(tests[name]["p_value"], 1e-4))
        for name, title in _TESTS.items()
        if not math.isnan(tests[name]["statistic"])
    ]
    lost = Note(f"Warning: the p-values leave out {tests['failed']} resamples that could not be fitted.")
    grid = Grid(["test"], ["statistic", "p-value"], rows).without_blanks()
    rounded = [
        f"Resamples were rounded to {step:.6g}, as the times were." for step in [tests["rounding"]] if step
    ]
    return [
        *([grid] if rows else []),
        *rounded,
        *problem_note(tests["problem"]),
        *([lost] if tests["failed"] else []),
    ]
