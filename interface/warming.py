"""Compiles ahead of time what would otherwise be compiled once it is worth it."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from entrofit import families
from entrofit.distributions import Model
from entrofit.estimation import fit
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.execution.policy import machine_code, mode
from entrofit.runtime.numerics.calls import run_each
from entrofit.runtime.numerics.machine_cache import is_cached
from entrofit.samples.sample import Sample
from entrofit.workers import worker_count

_LEVELS = (np.arange(40) + 0.5) / 40
_TIMES = np.sqrt(-np.log1p(-_LEVELS))


def warm(
    *models: families.ModelLike,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Compile the code that all families share, and every kernel of some, and keep it for later runs.

    No result needs this, since small problems run uncompiled and large ones compile what they use. It suits
    an image for containers, or a benchmark. The code is for this machine's processor.

    Parameters
    ----------
    *models : str, path, module or Model
        Anything that `entrofit.model` takes. By default, all the bundled families.
    workers : int, optional
        The number of processes. By default there is one for each core.
    progress : callable, optional
        It is called with the number of parts done and their total.

    Returns
    -------
    None
        The machine code is left in Numba's cache.

    Raises
    ------
    EntrofitError
        If the machine code cannot be kept.
    """
    if mode.never:
        raise EntrofitError("NUMBA_DISABLE_JIT is set, so nothing can be compiled. Unset it.")
    from loky import ProcessPoolExecutor

    chosen = [families.model(each) for each in models or families.models()]
    parts = [_fits, _posteriors, _regressions, *(partial(_kernels, each) for each in chosen)]
    pool = ProcessPoolExecutor(min(worker_count(workers), len(parts)))
    try:
        for done, future in enumerate([pool.submit(_compile, part) for part in parts], 1):
            future.result()
            if progress is not None:
                progress(done, len(parts))
    finally:
        pool.shutdown(kill_workers=True)
    if is_cached(getattr(run_each, "dispatcher")) is False:  # noqa: B009
        raise EntrofitError("The machine code could not be kept. Set NUMBA_CACHE_DIR to a writable folder.")


@machine_code
def _compile(part: Callable[[], None]) -> None:
    with warnings.catch_warnings(action="ignore"):  # about samples that are not the user's
        part()


def _kernels(model: Model) -> None:
    kernels = model.core.kernels
    for name in kernels.module.KERNELS:
        kernels.address(name)


def _censored(repeats: int = 1) -> Sample:
    return Sample.right_censored(np.tile(_TIMES, repeats), failed=np.tile(np.arange(40) % 4 > 0, repeats))


def _fits() -> None:
    """These three analyses pass through the code that families share."""
    fit("weibull", _censored(1000))
    fit("weibull", _TIMES[::10]).estimate("extropy", "profile")
    fit("weibull", _censored()).estimate("residual_entropy(1)", "bootstrap_t", resamples=50)
    fit("prentice", _censored()).distribution.rvs(1000, 0)


def _posteriors() -> None:
    found = fit("weibull", _censored())
    found.posterior("jeffreys").estimate(interval="hpd")
    for method in ("lindley", "tierney_kadane", "mcmc"):
        found.posterior("gamma(1, 1)", method).estimate()


def _regressions() -> None:
    sample = _censored().with_covariates({"x": np.sin(np.arange(40))})
    fit("weibull", sample, covariates="time ~ x").posterior("flat", "mcmc", draws=50, burn_in=50)
