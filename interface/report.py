"""An analysis as one web page that needs no other file."""

import base64
import io
import platform
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib import metadata, resources

import jinja2
import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from entrofit import plots
from entrofit.analysis import Analysis
from entrofit.display import estimate_tables, summaries
from entrofit.display.blocks import Block, Note
from entrofit.display.html import for_html
from entrofit.display.numbers import printable
from entrofit.distributions import describe_model
from entrofit.fits import Fit
from entrofit.runtime.errors import EntrofitError, first_sentence
from entrofit.samples.sample import Sample
from entrofit.version import __version__

Plot = tuple[str, Callable[..., Axes]]


@dataclass(frozen=True)
class Origin:
    data: str
    command: str
    checksum: str | None


def report_page(analysis: Analysis, origin: Origin) -> str:
    pictures, missing = _pictures(analysis)
    source = (resources.files("entrofit.templates") / "report.html.jinja").read_text("utf-8")
    template = jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    page: str = template.render(
        title=printable(f"{analysis.model.title} fitted to {origin.data}"),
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
    model: list[Block] = [describe_model(analysis.model)]
    model += [f"prior: {posterior.prior}" for posterior in analysis.posteriors[:1]]
    model += summaries.fit_blocks(analysis.fit.to_dict()) if analysis.fit else []
    return {
        "Warnings": [block for block in analysis.blocks() if isinstance(block, Note)],
        "Estimates": estimate_tables.grids(analysis.to_dict()["estimates"]),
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
    if analysis.fit:
        yield from _fit_plots(analysis.fit, level)
    loss = next((e.loss for e in analysis.estimates if e.loss), "squared")
    best = sorted(analysis.posteriors, key=lambda posterior: not posterior.exact)[:1]
    for target in dict.fromkeys(e.target for e in analysis.estimates):
        for posterior in best:
            yield f"Posterior of {target}", partial(plots.posterior, posterior, target, loss, level=level)
    for posterior in analysis.posteriors:
        for name in posterior.diagnostics.ess if posterior.diagnostics else ():
            yield f"Chains of {name}", partial(plots.trace, posterior, name)
            yield f"Autocorrelation of {name}", partial(plots.autocorrelation, posterior, name)


def _fit_plots(fit: Fit, level: float) -> Iterator[Plot]:
    try:
        data = bool(fit.sample.survival_curve())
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
