"""Checks a paper's formulas and numbers against the derivation of its model."""

import math
import os
from collections.abc import Callable, Mapping
from functools import cache
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from entrofit.manuscripts import Options, is_manuscript, read_file
from entrofit.parsing.composites import spelled_spec
from entrofit.parsing.files import read_text
from entrofit.parsing.spelling import number
from entrofit.runtime.errors import EntrofitError, SpecError, unknown

if TYPE_CHECKING:
    from entrofit.derive.verify import Data, Job, Request
    from entrofit.estimates import Estimate
    from entrofit.fits import Fit
    from entrofit.samples.sample import Sample
    from entrofit.verdicts import Report

TIME_LIMIT = 30

_STATISTICS = ("kolmogorov_smirnov", "anderson_darling", "cramer_von_mises", "ljung_box")
_PARTS = ("value", "stderr", "lower", "upper")


@np.errstate(all="ignore")
def verify(
    *claims: str | os.PathLike[str],
    model: str | os.PathLike[str] | None = None,
    sample: str | None = None,
    symbols: Mapping[str, str] | None = None,
    draft: str | os.PathLike[str] | None = None,
    time_limit: float = TIME_LIMIT,
    progress: Callable[[int, int], None] | None = None,
) -> "Report":
    """Check the formulas and numbers of a paper against the derivation of its model.

    Parameters
    ----------
    *claims : str or path
        LaTeX manuscripts, claims files, or the names of bundled papers. With none, the five bundled papers.
    model : str or path, optional
        For a manuscript, a bundled family or the path of a spec. By default the family is the one that the
        manuscript's own distribution function or density defines.
    sample : {"complete", "progressive"}, optional
        For a manuscript, the kind of sample. By default a likelihood with removals R_i is progressive.
    symbols : mapping, optional
        For a manuscript, the model's name for each of the author's, as in ``{"k": "shape"}``.
    draft : str or path, optional
        A new claims file in which to write what was understood of one manuscript.
    time_limit : float
        Seconds of processor time for one claim.
    progress : callable, optional
        Called with the number of claims done and their total.

    Returns
    -------
    Report
        A verdict for each claim, and for a manuscript the equations that were not judged.

    Examples
    --------
    >>> report = verify("examples/claims/chen.tex", model="chen")
    >>> [(result.label, result.line) for result in report.results if result.wrong]
    [('eq:score-beta', 27)]
    """
    from entrofit.derive.verify import bundled_papers, run
    from entrofit.verdicts import Report

    seconds = min(number(time_limit, "The time limit", "positive"), 1e6)
    options = Options.checked(claims, model, sample, symbols, draft)
    jobs = [_job(file, options) for file in claims or bundled_papers()]
    done, total = count(1), sum(len(job.file.claims) for job in jobs)
    papers = []
    for job in jobs:
        try:
            papers.append(run(job, seconds, lambda: progress(next(done), total) if progress else None))
        except SpecError as error:
            raise SpecError(f"{job.name}: {error}") from None
    return Report(tuple(papers))


def _job(file: str | os.PathLike[str], options: Options) -> "Job":
    from entrofit.derive.verify import Job, bundled_papers, read_claims, with_latex_read

    path, papers = Path(file), bundled_papers()
    is_name = isinstance(file, str) and file.isidentifier() and not path.is_file()
    if is_name and file not in papers:
        raise SpecError(unknown("file or paper", file, papers))
    text = papers[path.name] if is_name else read_text(path)
    try:
        if is_manuscript(path):
            spec = None if options.model is None else _spec(options.model, Path())
            found = read_file(path, text, spec, options)
            return Job(path.stem, found.file, found.spec, _Estimator(found.file.model, Path()), found.letters)
        claims = read_claims(text)
        spec = _spec(claims.model, path.parent)
        return Job(path.stem, with_latex_read(claims, spec), spec, _Estimator(claims.model, path.parent))
    except EntrofitError as error:
        raise SpecError(f"{file}: {error}") from None


def _spec(model: str, folder: Path) -> str:
    """Only the text is needed, so a file of formulas never waits for Numba."""
    from entrofit.derive.bundled import bundled_specs

    if not model.isidentifier():
        return spelled_spec(
            model,
            folder,
            lambda name: _spec(name, folder) if name.isidentifier() else read_text(str(folder / name)),
        )
    specs = bundled_specs("models")
    if model not in specs:
        raise SpecError(unknown("model", model, specs))
    return specs[model]


class _Estimator:
    def __init__(self, model: str, folder: Path) -> None:
        self.model, self.folder = model, folder
        self._fit = cache(self._new_fit)

    def _new_fit(self, model: str, data: "Data", fixed: tuple[tuple[str, float], ...] = ()) -> "Fit":
        from entrofit.estimation import fit
        from entrofit.families import spelled

        return fit(spelled(model, self.folder), _sample(data), fixed=dict(fixed))

    def fit(self, data: "Data") -> Mapping[str, float]:
        return self._fit(self.model, data).params

    def estimate(self, data: "Data", request: "Request") -> float | str:
        options = dict(request)
        fixed = options.pop("fixed", {})
        if not isinstance(fixed, dict) or not all(isinstance(value, int | float) for value in fixed.values()):
            raise SpecError("fixed: give values by name, as in { scale = 1 }.")
        fit = self._fit(str(options.pop("model", self.model)), data, tuple(fixed.items()))
        target, part = options.pop("target", "shannon"), options.pop("part", "value")
        if target in _STATISTICS:
            return _statistic(fit, target, part)
        if part not in _PARTS:
            raise SpecError(unknown("part", part, _PARTS))
        if part in ("value", "stderr"):
            options["interval"] = None
        estimate = _bayes(fit, target, options) if "prior" in options else _classical(fit, target, options)
        value = float(getattr(estimate, part))
        return (estimate.problem or "it is undefined") if math.isnan(value) else value


def _sample(data: "Data") -> "Sample":
    from entrofit.samples.sample import Sample

    return Sample.progressive(data.times, data.removed) if any(data.removed) else Sample(data.times)


def _statistic(fit: "Fit", name: str, part: object) -> float:
    """The other p-values come from a bootstrap, which no printed digits could be held to."""
    if part != "value" and (name, part) != ("ljung_box", "p_value"):
        raise SpecError('part: a statistic has a "value", and ljung_box also has a "p_value".')
    goodness = fit.goodness_of_fit(resamples=0)
    found = getattr(goodness, name)
    if math.isnan(found.statistic):
        raise SpecError(goodness.problem or f"{name} needs a complete sample.")
    return float(found.statistic if part == "value" else found.p_value)


def _classical(fit: "Fit", target: str, options: dict[str, Any]) -> "Estimate":
    if "loss" in options or options.pop("method", "mle") != "mle":
        raise SpecError("A loss or a Bayesian method needs a prior.")
    found: Estimate = fit.estimate(target, **options)
    return found


def _bayes(fit: "Fit", target: str, options: dict[str, Any]) -> "Estimate":
    if "information" in options:
        raise SpecError("information is for delta-method intervals, which take no prior.")
    posterior = fit.posterior(options.pop("prior"), options.pop("method", None))
    found: Estimate = posterior.estimate(target, **options)
    return found
