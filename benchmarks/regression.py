"""A censored Weibull regression, from a frame to standard errors, beside lifelines, SurPyval and R."""

import shutil
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas
from timing import duration, timed

import entrofit as ef

SIZES = ((200, 3), (100_000, 10))
LIBRARIES = ("lifelines", "SurPyval", "survreg")
# R's own clock times the calls, so neither its start nor its reading of the file counts.
_SURVREG = """
library(survival); frame <- read.csv(commandArgs(TRUE)[1])
work <- function() { fit <- survreg(Surv(time, failed) ~ ., frame); sqrt(diag(vcov(fit))); fit$loglik[2] }
loglik <- work(); times <- c()
while (length(times) < 3 || sum(times) < 0.5) {
  start <- Sys.time(); work(); times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
}
cat(format(c(median(times), loglik), digits = 15))
"""


def frame_of(n: int, count: int) -> Any:
    """About 30% of the units are censored."""
    rng = np.random.default_rng(1)
    columns = rng.normal(size=(count, n))
    lives, limits = (
        2 * np.exp(rng.normal(0, 0.3, count) @ columns) * rng.weibull(1.5, n),
        rng.exponential(5, n),
    )
    covariates = {f"x{i}": column for i, column in enumerate(columns)}
    return pandas.DataFrame(
        {"time": np.minimum(lives, limits), "failed": 1 * (lives <= limits), **covariates}
    )


def ours(frame: Any) -> tuple[float, Any]:
    fit = ef.fit("weibull", frame, covariates=f"scale ~ {' + '.join(frame.columns[2:])}")
    return fit.loglik, (fit.params, fit.stderr)


def _lifelines(frame: Any) -> tuple[float, Any]:
    from lifelines import WeibullAFTFitter

    fit = WeibullAFTFitter().fit(frame, "time", "failed")
    return fit.log_likelihood_, fit.standard_errors_


def _surpyval(frame: Any) -> tuple[float, Any]:
    import surpyval

    marked = frame.assign(censored=1 - frame["failed"])
    fit = surpyval.WeibullAFT.fit_from_df(marked, "time", list(frame.columns[2:]), "censored")
    return -fit.neg_ll(), fit.standard_errors()


def _in_python(peer: Callable[[Any], tuple[float, Any]], frame: Any) -> tuple[float, float]:
    seconds, (loglik, _) = timed(partial(peer, frame))
    return seconds, loglik


def _survreg(frame: Any) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(data := Path(folder, "frame.csv"), index=False)
        (script := Path(folder, "survreg.R")).write_text(_SURVREG)
        printed = subprocess.run(["Rscript", script, data], capture_output=True, text=True, check=True).stdout
    seconds, loglik = map(float, printed.split())
    return seconds, loglik


def regression_lines(same_optimum: float) -> Iterator[list[str]]:
    peers = (partial(_in_python, _lifelines), partial(_in_python, _surpyval), _survreg)
    for n, count in SIZES:
        ours(frame := frame_of(n, count))
        seconds, (best, _) = timed(partial(ours, frame))
        cells = []
        for library, peer in zip(LIBRARIES, peers, strict=True):
            if peer is _survreg and not shutil.which("Rscript"):
                cells.append("R is not installed")
                continue
            try:
                theirs, loglik = peer(frame)
            except Exception as error:
                print(f"{library} failed: {error!r}"[:200], file=sys.stderr)
                theirs, loglik = np.nan, -np.inf
            if loglik > best + 1e-6:
                raise SystemExit(f"{library} found a higher likelihood, by {loglik - best:g}.")
            is_there = loglik > best - same_optimum
            cells.append(f"{duration(theirs)}, {theirs / seconds:.3g}x" if is_there else "no optimum")
        yield [f"{n:,}", str(count), duration(seconds), *cells]


def regression_scaling() -> Iterator[list[str]]:
    frames = [frame_of(n, 10) for n in (10**5, 10**6)]
    shorter, longer = (timed(partial(ours, frame))[0] for frame in frames)
    work = "A regression on 10 covariates at n = 1,000,000"
    yield [work, duration(longer), f"n = 100,000, {duration(shorter)}", f"{longer / shorter:.2f}"]
    tracemalloc.start()
    ours(frames[1])
    peak, size = tracemalloc.get_traced_memory()[1], 8 * 11 * len(frames[1])
    tracemalloc.stop()
    yield [
        "Its peak extra memory",
        f"{peak / 1e6:.0f} MB",
        f"the design matrix, {size / 1e6:.0f} MB",
        f"{peak / size:.2f}",
    ]
