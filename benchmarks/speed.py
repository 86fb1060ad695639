"""Times entrofit beside its peers, in one run, and prints the tables of docs/performance.md.

python benchmarks/speed.py [fits] [regressions] [work] [processes]
"""

import os
import platform
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Iterator
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas
import processes
import regression
from timing import duration, print_table, timed

import entrofit as ef
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.execution.policy import machine_code
from entrofit.runtime.models.parameters import parameters_of
from entrofit.runtime.models.plain import sample_likelihood
from entrofit.runtime.models.sums import log_likelihoods

TRUTHS = {
    "weibull": {"shape": 1.5, "scale": 2.0},
    "inverse_weibull": {"beta": 2.0, "lam": 1.0},
    "generalized_inverse_exponential": {"beta": 2.0, "lam": 1.5},
    "generalized_half_normal": {"alpha": 1.5, "theta": 2.0},
    "lognormal": {"mu": 0.5, "sigma": 0.8},
    "gamma": {"shape": 2.5, "scale": 1.5},
}
FITS = [("weibull", n) for n in (50, 10**3, 10**6)]
FITS += [(name, n) for name in list(TRUTHS)[1:] for n in (50, 10**5)]
COMPOSITES = {
    "shifted(weibull)": {"shape": 2.5, "scale": 2.0, "threshold": 1.0},
    "mixture(weibull, weibull)": {
        "part1.shape": 2.0,
        "part1.scale": 1.0,
        "part2.shape": 5.0,
        "part2.scale": 4.0,
        "weight": 0.4,
    },
    "cure(weibull)": {"shape": 1.5, "scale": 2.0, "cured": 0.2},
}
FITS += [(name, 200) for name in COMPOSITES]
TRUTHS |= COMPOSITES
LIBRARIES = ("SciPy", "SurPyval", "lifelines", "reliability")
VAGUE = {"beta": "gamma(0, 0)", "lam": "gamma(0, 0)"}
# A peer is at the same optimum if its log-likelihood is this close.
SAME_OPTIMUM = 0.01

Line = list[str]


def data(name: str, n: int) -> tuple[Any, Any]:
    sample = ef.samplers.random(ef.model(name).at(**TRUTHS[name]), n, 0.3, seed=1)
    return sample.lower.copy(), sample.lower == sample.upper


def ours(model: Any, times: Any, failed: Any) -> Any:
    """From raw arrays to estimates and standard errors, validation included."""
    fit = ef.fit(model, ef.Sample.right_censored(times, failed=failed))
    return fit.params, fit.stderr, fit.loglik


def time_ours(model: Any, times: Any, failed: Any) -> float:
    return timed(partial(ours, model, times, failed))[0]


def time_peers(name: str, times: Any, failed: Any) -> dict[str, float]:
    """NaN for a peer that fails, or stops short of the optimum."""
    from peers import PEERS

    best, found = ours(name, times, failed)[2], {}
    for library, peer in PEERS[name].items():
        try:
            seconds, params = timed(partial(peer, times, failed))
            held = dict(zip(TRUTHS[name], params, strict=True))
            gap = best - ef.fit(name, ef.Sample.right_censored(times, failed=failed), fixed=held).loglik
        except Exception as error:
            print(f"{library} failed on {name}: {error!r}"[:200], file=sys.stderr)
            seconds, gap = np.nan, 0.0
        if gap < -1e-6:
            raise SystemExit(f"{library} found a higher likelihood for {name}, by {-gap:g}.")
        found[library] = seconds if gap < SAME_OPTIMUM else np.nan
    return found


def fit_lines() -> Iterator[Line]:
    for name, n in FITS:
        times, failed = data(name, n)
        seconds, peers = time_ours(name, times, failed), time_peers(name, times, failed)
        ratio = np.nanmin(list(peers.values())) / seconds
        cells = [
            "-" if p not in peers else "no optimum" if np.isnan(peers[p]) else duration(peers[p])
            for p in LIBRARIES
        ]
        yield [name, f"{n:,}", duration(seconds), *cells, f"{ratio:.0f}x"]


def line(work: str, seconds: float, other: str, others: float) -> Line:
    return [work, duration(seconds), f"{other}, {duration(others)}", f"{seconds / others:.2f}"]


def fused_pass() -> Iterator[Line]:
    for n in (10**4, 10**6):
        model = ef.model("inverse_weibull")
        sample = ef.Sample(model.at(beta=2, lam=1).rvs(n, 0))
        fits = Fits(sample_likelihood(model.core, parameters_of(model.core), sample))
        sums, out = fits.likelihood.sums(2), np.empty(n)
        seconds = timed(partial(log_likelihoods, sums, fits.us))[0]
        plain = timed(partial(np.exp, sums.columns[0], out))[0]
        yield line(f"Log-likelihood, score and Hessian of {n:,} exact rows", seconds, "`np.exp`", plain)


def own_spec() -> Iterator[Line]:
    own = ef.define_model("mine", {"k": "positive", "s": "positive"}, cdf="1 - exp(-(x/s)^k)")
    for n in (50, 10**5):
        mine, built_in = (time_ours(model, *data("weibull", n)) for model in (own, ef.model("weibull")))
        yield line(f"A user's Weibull spec, n = {n:,}", mine, "the built-in", built_in)


def composite() -> Iterator[Line]:
    for n in (200, 10**5):
        rows, names = data("weibull", n), ("exponentiated(weibull)", "exponentiated_weibull")
        derived, built_in = (time_ours(name, *rows) for name in names)
        yield line(f"`exponentiated(weibull)`, n = {n:,}", derived, "the built-in", built_in)


def replicates() -> Iterator[Line]:
    import jax_replicate

    count = 200_000
    plan = {
        "model": "inverse_weibull",
        "truth": TRUTHS["inverse_weibull"],
        "replicates": count,
        "design": {"n": 50},
    }
    plan["estimator"] = {"method": "lindley", "prior": VAGUE}
    times = ef.model("inverse_weibull").at(beta=2, lam=1).rvs(50, 0)
    expected = ef.posterior("inverse_weibull", times, VAGUE, "lindley").estimate().value
    if abs(jax_replicate.lindley_entropy(np.log(times)) - expected) > 1e-8:
        raise SystemExit("JAX and entrofit disagree.")
    ef.simulate(plan, replicates=10)
    cpu = timed(partial(ef.simulate, plan, 1), time.process_time)[0]
    studies = (jax_replicate.study(50, batch, count // batch) for batch in (200, 1000, 5000, 20_000))
    jax = min(timed(study, time.process_time)[0] for study in studies)
    yield line("A study's replicate, in CPU time", cpu / count, "JAX at its best batch size", jax / count)
    runs = [partial(ef.simulate, plan, workers, replicates=5 * count) for workers in (1, 2)]
    one, two = (timed(run)[0] for run in runs)
    yield line("A million replicates on two workers", two, "one worker", one)


def inference() -> Iterator[Line]:
    times = ef.model("inverse_weibull").at(beta=2, lam=1).rvs(50, 1)
    peer = np.nanmin(list(time_peers("inverse_weibull", times, np.ones(50, bool)).values()))
    works = {
        "Exact posterior mean of the entropy, n = 50": lambda: ef.posterior(
            "inverse_weibull", times, VAGUE
        ).estimate(interval=None),
        "5,000 bootstrap-t resamples, n = 50": lambda: ef.fit("inverse_weibull", times).estimate(
            interval="bootstrap_t", resamples=5000
        ),
    }
    for work, call in works.items():
        call()
        yield line(work, timed(call)[0], "the fastest peer's MLE", peer)


def many() -> Iterator[Line]:
    times, failed = (column.reshape(-1, 50) for column in data("weibull", 500_000))
    ef.fit_many("weibull", times[:2], failed=failed[:2])
    seconds = timed(partial(ef.fit_many, "weibull", times, failed=failed, workers=1))[0]
    yield ["`fit_many`, 10,000 samples of 50, one worker", duration(seconds), "-", "-"]


def scaling() -> Iterator[Line]:
    small, large = data("weibull", 10**6), data("weibull", 10**7)
    shorter, longer = (time_ours("weibull", *rows) for rows in (small, large))
    yield line("A fit at n = 10,000,000", longer, "n = 1,000,000", shorter)
    tracemalloc.start()
    ours("weibull", *large)
    peak, size = tracemalloc.get_traced_memory()[1], sum(column.nbytes for column in large)
    tracemalloc.stop()
    yield [
        "Its peak extra memory",
        f"{peak / 1e6:.0f} MB",
        f"the input, {size / 1e6:.0f} MB",
        f"{peak / size:.2f}",
    ]


def reading() -> Iterator[Line]:
    times, failed = data("weibull", 10**7)
    with tempfile.TemporaryDirectory() as folder:
        pandas.DataFrame({"time": times, "failed": 1 * failed}).to_csv(
            path := Path(folder, "a.csv"), index=False
        )
        mine, theirs = (timed(partial(read, path))[0] for read in (ef.read_sample, pandas.read_csv))
    yield line("`read_sample`, ten million plain rows", mine, "`pandas.read_csv`", theirs)


@cache
def machine() -> str:
    info = Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""
    name = next(
        (row.partition(":")[2].strip() for row in info.splitlines() if row.startswith("model name")),
        platform.processor(),
    )
    packages = ", ".join(f"{p} {version(p)}" for p in ("NumPy", "Numba", *LIBRARIES, "JAX"))
    name += " with AVX-512" * ("avx512f" in info)
    return f"{name}, {os.cpu_count()} cores; Python {platform.python_version()}, {packages}."


@machine_code
def main(parts: list[str]) -> None:
    warnings.simplefilter("ignore")
    print(machine())
    if "fits" in parts:
        print_table(["Family", "n", "entrofit", *LIBRARIES, "Lead"], list(fit_lines()))
    if "regressions" in parts:
        lines = list(regression.regression_lines(SAME_OPTIMUM))
        print_table(["n", "Covariates", "entrofit", *regression.LIBRARIES], lines)
    if "work" in parts:
        works = (fused_pass, own_spec, composite, replicates, inference, many, reading, scaling)
        lines = [row for work in (*works, regression.regression_scaling) for row in work()]
        print_table(["Work", "entrofit", "Against", "Ratio"], lines)
    if "processes" in parts:
        print_table(["Process", "Time", "In units of S"], list(processes.process_lines()))


if __name__ == "__main__":
    main(sys.argv[1:] or ["fits", "regressions", "work", "processes"])
