"""An analysis as one web page that needs no other file."""

import base64
import io
import os
import platform
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from entrofit import plots
from entrofit.analysis import Analysis, Fitted, Request, analyse
from entrofit.display import estimate_tables, summaries
from entrofit.display.blocks import Block, Note
from entrofit.display.html import for_html
from entrofit.display.numbers import printable, setting_text
from entrofit.display.views import RegressionView
from entrofit.distributions import describe_model
from entrofit.outputs import PAGES, check_output, write_output
from entrofit.runtime.bayes import credible
from entrofit.runtime.errors import EntrofitError, first_sentence
from entrofit.samples.sample import Sample
from entrofit.version import __version__

Plot = tuple[str, Callable[..., Axes]]

_MOST_ALIKE = 12


@dataclass(frozen=True)
class Origin:
    """What the data are called, the command or call that made the report, and a data file's SHA-256."""

    data: str
    command: str
    checksum: str | None = None


def write_report(
    fit: Fitted,
    sample: Sample,
    method: str,
    maximum: str,
    path: object,
    lists: Mapping[str, Any],
    single: Mapping[str, Any],
) -> None:
    """The work of `Fit.report`. Each of `lists` is an argument that takes one name or several."""
    if not isinstance(path, str | os.PathLike):
        raise EntrofitError(f'A report needs the path of a file, such as "fit.html", not {path!r}.')
    source = sample.reading.source if sample.reading else ""
    check_output(Path(path), [source] if source else [], PAGES)
    given = {key: _names(key, value) for key, value in lists.items()} | dict(single)
    asked: dict[str, Any] = given | {
        "methods": [method, *given["methods"]],
        "fixed": fit.fixed,
        "maximum": maximum,
    }
    asked["covariates"] = formulas = getattr(fit, "covariates", ())
    request = Request(**asked, ask_prior='prior="jeffreys"', ask_method='methods="{}"')
    usual = vars(Request())
    changed = [
        f"{key}={value!r}" for key, value in given.items() if repr(value) not in ("[]", repr(usual[key]))
    ]
    call = f"fit = ef.fit({fit.model.name!r}, sample, fixed={fit.fixed!r}, method={method!r}"
    call += "" if maximum == "global" else f", maximum={maximum!r}"
    call += f", covariates={list(formulas)!r})\n" if formulas else ")\n"
    call += f"fit.report({', '.join([repr(os.path.basename(path)), *changed])})"
    name = os.path.basename(source) if os.path.isfile(source) else f"{sample.n} units"
    write_output(Path(path), report_page(analyse(fit.model, sample, request, fit.by), Origin(name, call)))


def _names(argument: str, value: object) -> list[str]:
    names: list[Any] = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not all(isinstance(name, str) for name in names):
        raise EntrofitError(f"{argument} takes a name or a list of names, not {value!r}.")
    return names


def report_page(analysis: Analysis, origin: Origin) -> str:
    pictures, missing = _pictures(analysis)
    source = (resources.files("entrofit.templates") / "report.html.jinja").read_text("utf-8")
    template = jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    page: str = template.render(
        title=printable(f"{analysis.model.title} fitted to {origin.data}"),
        reading=printable(reading.describe()) if (reading := analysis.sample.reading) else None,
        sections={title: for_html(blocks) for title, blocks in _sections(analysis).items() if blocks},
        pictures=pictures,
        missing=missing,
        command=printable(origin.command),
        checksum=origin.checksum,
        spec=analysis.model.spec,
        versions=_versions(),
    )
    return page


def _sections(analysis: Analysis) -> dict[str, list[Block]]:
    """Problems and warnings come first, wherever they arose."""
    model = [describe_model(analysis.model), *analysis.request.covariates, *analysis.model_blocks()]
    return {
        "Warnings": [block for block in analysis.blocks() if isinstance(block, Note)],
        "Estimates": estimate_tables.grids(analysis.plain_estimates()),
        "Data": _data(analysis.sample),
        "Model": [block for block in model if not isinstance(block, Note)],
        "Checks": [block for block in analysis.checks() if not isinstance(block, Note)],
    }


def _data(sample: Sample) -> list[Block]:
    times = np.append(sample.lower, sample.upper)
    times = times[np.isfinite(times)]
    return [
        summaries.describe_sample(sample),
        f"times from {times.min():.6g} to {times.max():.6g}; scheme: {sample.scheme.name}",
    ]


def _versions() -> str:
    found = {"entrofit": __version__, "Python": platform.python_version()}
    found |= {name: metadata.version(name) for name in ("NumPy", "Numba", "SciPy", "SymPy", "Matplotlib")}
    return ", ".join(f"{name} {version}" for name, version in found.items())


def _pictures(analysis: Analysis) -> tuple[list[tuple[str, str]], list[str]]:
    """Captions with their images, and the reason for each plot that is left out."""
    pictures, missing = [], []
    for caption, draw in _plots(analysis):
        figure = Figure(figsize=(5.2, 3.7), layout="constrained")
        try:
            draw(ax=figure.subplots())
            pictures.append((caption, _svg(figure)))
        except EntrofitError as error:
            missing.append(printable(f"{caption}: {first_sentence(error)}."))
    return pictures, missing


def _plots(analysis: Analysis) -> Iterator[Plot]:
    level = next((e.level for e in analysis.estimates if e.level), 0.95)
    if isinstance(analysis.fit, RegressionView):
        yield from _regression_plots(analysis.fit, [e.at for e in analysis.estimates if e.at][:1], level)
    elif analysis.fit:
        yield from _fit_plots(analysis.fit, analysis.sample, level)
    loss = next((e.loss for e in analysis.estimates if e.loss), "squared")
    kind = next((e.interval for e in analysis.estimates if e.interval in credible.KINDS), credible.KINDS[0])
    best = sorted(analysis.posteriors, key=lambda posterior: not posterior.exact)[:1]
    subjects = {estimate_tables.subject(e.to_dict()): e for e in analysis.estimates}
    for subject, e in list(subjects.items())[:_MOST_ALIKE]:
        for posterior in best:
            draw = partial(
                plots.posterior,
                posterior,
                e.target,
                loss,
                interval=kind,
                level=level,
                at=e.at,
                versus=e.versus,
            )
            yield f"Posterior of {subject}", draw
    for posterior in analysis.posteriors:
        for name in list(posterior.diagnostics.ess)[:_MOST_ALIKE] if posterior.diagnostics else ():
            yield f"Chains of {name}", partial(plots.trace, posterior, name)
            yield f"Autocorrelation of {name}", partial(plots.autocorrelation, posterior, name)


def _regression_plots(fit: Any, settings: list[dict[str, Any]], level: float) -> Iterator[Plot]:
    use = settings[0] if settings else None
    yield "Probability plot", partial(plots.probability, fit, level=level, at=use)
    for name in list(fit.columns)[:_MOST_ALIKE]:
        yield f"Life against {name}", partial(plots.life_stress, fit, name, level=level, at=use)
    yield "Cox-Snell residuals", partial(plots.residuals, fit)
    yield "Survival", partial(plots.survival, fit, level=level)
    if use:
        yield f"Survival at {setting_text(use)}", partial(plots.survival, fit, level=level, at=use)
        yield f"Hazard at {setting_text(use)}", partial(plots.hazard, fit, level=level, at=use)


def _fit_plots(fit: Fitted, sample: Sample, level: float) -> Iterator[Plot]:
    try:
        data = bool(sample.survival_curve())
    except EntrofitError:  # the probability plot gives the reason
        data = False
    yield "Survival", partial(plots.survival, fit, level=level, data=data)
    yield "Probability plot", partial(plots.probability, fit, level=level)
    yield "Density", partial(plots.density, fit, data=data)
    yield "Hazard", partial(plots.hazard, fit, level=level)
    yield "Likelihood", partial(plots.likelihood, fit)


def _svg(figure: Figure) -> str:
    """With no date and fixed ids, so that the same command gives the same page."""
    picture = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "entrofit"}):
        figure.savefig(picture, format="svg", metadata={"Date": None})
    return base64.b64encode(picture.getvalue()).decode()
