"""What each result shows, in any medium."""

import math
from collections.abc import Iterable, Sequence
from functools import singledispatch

from entrofit.analysis import Analysis
from entrofit.comparison import Comparison
from entrofit.display.blocks import Block, Grid, Note
from entrofit.display.group_tables import group_blocks
from entrofit.display.numbers import MISSING, decimal, span
from entrofit.many import FitTable
from entrofit.runtime.bayes.diagnostics import Diagnostics
from entrofit.runtime.bayes.posterior import Posterior
from entrofit.runtime.estimate import Estimate, Estimates
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.goodness import GoodnessOfFit
from entrofit.runtime.families.distribution import Distribution
from entrofit.runtime.families.model import Model
from entrofit.runtime.results import Result
from entrofit.runtime.samples import Sample

_PREVIEW = 20
_TESTS = {
    "kolmogorov_smirnov": "Kolmogorov-Smirnov",
    "anderson_darling": "Anderson-Darling",
    "cramer_von_mises": "Cramer-von Mises",
    "ljung_box": "Ljung-Box",
}


@singledispatch
def summary(result: Result) -> list[Block]:
    """A result with no display of its own shows its repr and its first rows."""
    rows = result._rows()
    cells = [[_cell(value) for value in row.values()] for row in rows[:_PREVIEW]]
    grids = [Grid([], list(rows[0]), cells)] if rows else []
    rest = [f"and {len(rows) - _PREVIEW} more rows"] if len(rows) > _PREVIEW else []
    return [repr(result).strip("<>"), *grids, *rest]


def _cell(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else "" if value is None else str(value)


def describe_sample(sample: Sample) -> str:
    others = {"left": sample.n_left_censored, "interval": sample.n_interval_censored}
    parts = [f"{sample.n_failures} failed", f"{sample.n_right_censored} right censored"]
    parts += [f"{count} {kind} censored" for kind, count in others.items() if count]
    units = "1 unit" if sample.n == 1 else f"{sample.n} units"
    return f"{units}: {', '.join(parts)}" + ("; truncated" if sample.truncation else "")


def describe_model(model: Model) -> str:
    return f"{model.title} ({model.formula})"


def _problem(problem: str | None) -> list[Block]:
    return [Note(f"Problem: {problem}.")] if problem else []


@summary.register
def _sample(sample: Sample) -> list[Block]:
    first = zip(sample.lower[:_PREVIEW], sample.upper[:_PREVIEW], sample.counts[:_PREVIEW], strict=True)
    grid = Grid([], ["lower", "upper", "count"], [list(map(_cell, row)) for row in first])
    rest = len(sample.lower) - _PREVIEW
    return [describe_sample(sample), grid, *([f"and {rest} more rows"] if rest > 0 else [])]


@summary.register
def _model(model: Model) -> list[Block]:
    support = "support ({:g}, {:g})".format(*model.support)
    return [describe_model(model), support, Grid(["parameter", "domain"], [], list(model.domains.items()))]


@summary.register
def _distribution(distribution: Distribution) -> list[Block]:
    rows = [(name, decimal(value)) for name, value in distribution.params.items()]
    return [describe_model(distribution.model), Grid(["parameter"], ["value"], rows)]


@summary.register
def _fit(fit: Fit) -> list[Block]:
    return [describe_model(fit.model), describe_sample(fit.sample), *fit_blocks(fit)]


def fit_blocks(fit: Fit) -> list[Block]:
    errors = {name: "fixed" if name in fit.fixed else decimal(error) for name, error in fit.stderr.items()}
    rows = [(name, decimal(value), errors[name]) for name, value in fit.params.items()]
    return [
        f"log-likelihood {fit.loglik:.4f}, AIC {fit.aic:.4f}, BIC {fit.bic:.4f}",
        Grid(
            ["parameter"],
            ["estimate" if fit.method == "mle" else f"{fit.method} estimate", "std. error"],
            rows,
        ),
        *_problem(fit.problem),
    ]


@summary.register
def _fit_table(table: FitTable) -> list[Block]:
    return [describe_model(table.model), *group_blocks(table)]


@summary.register
def _posterior(posterior: Posterior) -> list[Block]:
    estimates = posterior._parameter_estimates()
    rows = [(e.target, decimal(e.value), decimal(e.stderr), span(e.lower, e.upper)) for e in estimates]
    return [
        describe_model(posterior.model),
        describe_sample(posterior.sample),
        f"prior: {posterior.prior}; posterior by {posterior.method}",
        _without_blanks(Grid(["parameter"], ["mean", "std. deviation", "95% interval"], rows)),
        *(diagnostics_blocks(posterior.diagnostics) if posterior.diagnostics else []),
        *estimate_notes(estimates),
    ]


@summary.register
def _estimate(estimate: Estimate) -> list[Block]:
    return _estimates(Estimates([estimate]))


@summary.register
def _estimates(estimates: Estimates) -> list[Block]:
    return [*estimate_grids(estimates), *estimate_notes(estimates)]


def estimate_grids(estimates: Sequence[Estimate]) -> list[Block]:
    """A grid for each target, which keeps them within 80 columns."""
    targets = dict.fromkeys(e.target for e in estimates)
    return [_target_grid([e for e in estimates if e.target == target]) for target in targets]


def joint_grid(estimates: Sequence[Estimate]) -> Grid:
    """One grid for all the targets, as a paper sets them."""
    grid = _target_grid(estimates)
    rows = [[e.target, *row] for e, row in zip(estimates, grid.rows, strict=True)]
    return Grid(["target", "method"], grid.numbers, rows)


def _target_grid(estimates: Sequence[Estimate]) -> Grid:
    levels = {e.level for e in estimates if e.level}
    interval = f"{100 * max(levels):g}% interval" if len(levels) == 1 else "interval"
    rows = [
        (
            ", ".join(filter(None, (e.method, e.loss))),
            decimal(e.value),
            decimal(e.stderr),
            span(e.lower, e.upper) if e.interval else "",
            f"{100 * e.level:g}%" if e.level and len(levels) > 1 else "",
            e.interval or "" if any(other.interval not in (None, "delta") for other in estimates) else "",
            "" if math.isnan(e.distance) else f"{e.distance:+z.3f} sd",
        )
        for e in estimates
    ]
    headings = ["estimate", "std. error", interval, "level", "kind", "from exact"]
    return _without_blanks(Grid([e.target for e in estimates[:1]] or [""], headings, rows), keep=1)


def _without_blanks(grid: Grid, keep: int = 0) -> Grid:
    """Leaves out the columns of numbers, after the first `keep`, that have nothing to say."""
    first, places = len(grid.labels), range(len(grid.labels) + len(grid.numbers))
    kept = [i for i in places if i < first + keep or any(row[i] not in ("", MISSING) for row in grid.rows)]
    return Grid(
        grid.labels,
        [grid.numbers[i - first] for i in kept[first:]],
        [[row[i] for i in kept] for row in grid.rows],
    )


def estimate_notes(estimates: Iterable[Estimate]) -> list[Note]:
    """Every problem and warning once, with the estimates that have it."""
    found: dict[tuple[str, str], dict[str, None]] = {}
    for e in estimates:
        for kind, text in (("Problem", e.problem), ("Warning", e.warning)):
            if text:
                found.setdefault((kind, text), {})[", ".join(filter(None, (e.target, e.method, e.loss)))] = (
                    None
                )
    return [Note(f"{kind} ({'; '.join(labels)}): {text}.") for (kind, text), labels in found.items()]


@summary.register
def _diagnostics(diagnostics: Diagnostics) -> list[Block]:
    return [*diagnostics_blocks(diagnostics), *_problem(diagnostics.problem)]


def diagnostics_blocks(diagnostics: Diagnostics) -> list[Block]:
    rows = [
        (row["parameter"], f"{row['r_hat']:.4f}", f"{row['ess']:.0f}", f"{row['geweke']:.2f}")
        for row in diagnostics._rows()
    ]
    return [
        f"MCMC accepted {diagnostics.acceptance_rate:.0%} of its moves",
        Grid(["parameter"], ["R-hat", "effective draws", "Geweke z"], rows),
    ]


@summary.register
def _goodness(goodness: GoodnessOfFit) -> list[Block]:
    rows = [
        (_TESTS[row["test"]], decimal(row["statistic"]), decimal(row["p_value"], 1e-4))
        for row in goodness._rows()
        if not math.isnan(row["statistic"])
    ]
    lost = Note(f"Warning: the p-values leave out {goodness.failed} resamples that could not be fitted.")
    grid = _without_blanks(Grid(["test"], ["statistic", "p-value"], rows))
    return [*([grid] if rows else []), *_problem(goodness.problem), *([lost] if goodness.failed else [])]


@summary.register
def _analysis(analysis: Analysis) -> list[Block]:
    blocks: list[Block] = [describe_model(analysis.model), describe_sample(analysis.sample)]
    blocks += [f"prior: {posterior.prior}" for posterior in analysis.posteriors[:1]]
    blocks += fit_blocks(analysis.fit) if analysis.fit else []
    blocks += [
        *estimate_grids(analysis.estimates),
        *check_blocks(analysis),
        *estimate_notes(analysis.estimates),
    ]
    return sorted(blocks, key=lambda block: isinstance(block, Note))


def check_blocks(analysis: Analysis) -> list[Block]:
    chains = [b for p in analysis.posteriors if p.diagnostics for b in diagnostics_blocks(p.diagnostics)]
    return chains + (summary(analysis.goodness) if analysis.goodness else [])


@summary.register
def _comparison(comparison: Comparison) -> list[Block]:
    ranking = {"aic": "AIC", "delta_aic": "+AIC", "entropy": "entropy", "stderr": "std. error"}
    tests = {"ks": "KS", "ks_p": "p", "ad": "AD", "ad_p": "p", "cvm": "CvM", "cvm_p": "p"}
    fitted = [row for row in comparison.rows if not math.isnan(row["aic"])]
    grids = [
        _without_blanks(
            Grid(
                ["model"],
                list(part.values()),
                [[row["model"], *(_figure(k, row[k]) for k in part)] for row in fitted],
            )
        )
        for part in (ranking, tests)
    ]
    reasons: dict[str, list[str]] = {}
    for row in comparison.rows:
        if row["problem"]:
            reasons.setdefault(row["problem"].rstrip("."), []).append(row["model"])
    notes = [Note(f"{', '.join(names)}: {reason}.") for reason, names in reasons.items()]
    return [describe_sample(comparison.sample), *(grid for grid in grids if grid.numbers), *notes]


def _figure(key: str, value: float) -> str:
    if math.isnan(value) or key in ("entropy", "stderr"):
        return decimal(value, 0)
    return f"{value:.2f}" if "aic" in key else f"{value:.3f}"
