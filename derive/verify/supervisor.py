"""Checks claims in a worker, which gives ever better answers to each until its time limit."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ...runtime.errors import SpecError
from ..worker import Worker
from .claims import Claim, ClaimsFile, Formula, Malformed, Scheme, Subsample
from .job import Job
from .manuscript.review import reviewed
from .results import Paper, Result

START_LIMIT = 120
"""Seconds of processor time in which a worker must derive the model."""


def run(job: Job, time_limit: float, advance: Callable[[], None]) -> Paper:
    """`time_limit` is in seconds of processor time a claim, and `advance` is called after each."""
    results: list[Result] = []
    while len(results) < len(job.file.claims):
        for result in _until_stopped(job, len(results), time_limit):
            results.append(result)
            advance()
    paper = _paper(job, results)
    return reviewed(paper, job.letters) if job.letters else paper


def _until_stopped(job: Job, start: int, time_limit: float) -> Iterator[Result]:
    with Worker("entrofit.derive.verify") as worker:
        _introduce(worker, job)
        for claim in job.file.claims[start:]:
            result, alive = _check(worker, job, claim, time_limit)
            yield result
            if not alive:
                return


def _introduce(worker: Worker, job: Job) -> None:
    try:
        list(worker.ask((job.file, job.spec), START_LIMIT))
    except (TimeoutError, ChildProcessError):
        raise SpecError(f"The model could not be derived in {START_LIMIT} s. Simplify its formula.") from None


def _check(worker: Worker, job: Job, claim: Claim, time_limit: float) -> tuple[Result, bool]:
    """The best result reached in time, and whether the worker can go on."""
    best = _unchecked(claim)
    try:
        for answer in worker.ask((claim, best, job.estimates(claim)), time_limit):
            assert isinstance(answer, Result)
            best = answer
    except TimeoutError:
        reason = f"{best.reason} The check stopped at its limit of {time_limit:g} s.".strip()
        return replace(best, reason=reason, timed_out=True), False
    except ChildProcessError:
        return replace(
            best, reason=f"{best.reason} The check ended early, perhaps for memory.".strip()
        ), False
    return best, True


def _unchecked(claim: Claim) -> Result:
    match claim:
        case Malformed():
            return Result(claim.label, "undecided")
        case Scheme() | Subsample():
            return Result(claim.label, "undecided", "scheme", note=claim.note)
        case Formula(label=label, truth=truth, printed=printed):
            return Result(
                label,
                "undecided",
                "formula",
                truth,
                printed,
                note=claim.note,
                line=claim.line,
                latex=claim.latex,
            )
    route = claim.truth
    text = route if isinstance(route, str) else ", ".join(f"{key} = {route[key]}" for key in route)
    return Result(claim.label, "undecided", "number", text, claim.printed, note=claim.note)


def _paper(job: Job, results: list[Result]) -> Paper:
    file, refuted = job.file, {result.label for result in results if result.verdict == "refuted"}
    traced = (replace(r, inherits=tuple(label for label in r.inherits if label in refuted)) for r in results)
    source, names = file.source or job.name, _definitions(file)
    return Paper(
        job.name,
        source,
        file.model,
        tuple(traced),
        names,
        _example(file),
        file.note,
        file.omitted,
        bool(job.letters),
    )


def _definitions(file: ClaimsFile) -> dict[str, str]:
    quantities = {c.defines: c.truth for c in file.claims if isinstance(c, Formula) and c.defines}
    return {**file.coordinates, **file.definitions, **quantities}


def _example(file: ClaimsFile) -> str:
    if file.example is None:
        return ""
    data = [f"the fit to the {file.example.data} data"] if file.example.data else []
    return ", ".join([*data, *(f"{name} = {value:g}" for name, value in file.example.at.items())])
