"""What a check finds."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

VERDICTS = ("proved", "confirmed", "refuted", "inherited", "undecided")


@dataclass(frozen=True)
class Result:
    """The verdict on one claim. Formulas are text in the language of claims."""

    label: str
    verdict: str
    kind: str = "formula"
    """"formula", "number" or "scheme"."""
    truth: str = ""
    printed: str = ""
    reason: str = ""
    point: dict[str, float | list[float]] = field(default_factory=dict)
    """A counterexample."""
    truth_value: str | None = None
    printed_value: str | None = None
    """The two values at `point`, as text: they may differ only beyond the digits of a float."""
    right: str | None = None
    """The right formula."""
    edit: str | None = None
    """One small change that explains the difference."""
    inherits: tuple[str, ...] = ()
    """The labels of the refuted claims that this one rests on."""
    effect: tuple[float, float] | None = None
    """The printed and the right formula at the fit to the paper's data."""
    note: str = ""
    error: str | None = None
    """Why the claim could not be read. Its verdict is then "undecided"."""
    timed_out: bool = False
    condition: str | None = None
    """Where the claim holds, if it does not hold everywhere."""
    rounding: str | None = None
    """What was rounded in print, if the claim holds only up to that."""
    line: int | None = None
    """Where the equation stands in its manuscript."""
    latex: str = ""
    """The author's own LaTeX, of which `printed` is our reading."""
    readings: tuple[str, ...] = ()
    """Every way to read the LaTeX, if there are several."""

    @property
    def holds(self) -> bool:
        """Whether the claim is proved or confirmed."""
        return self.verdict in ("proved", "confirmed")

    @property
    def wrong(self) -> bool:
        """Whether the claim is refuted or inherited."""
        return self.verdict in ("refuted", "inherited")

    def withdrawn(self, doubt: str) -> "Result":
        """The same finding with no accusation, because the claim may have been misread."""
        return replace(
            self, verdict="undecided", reason=f"{doubt} As we read it, it does not hold.", inherits=()
        )

    @property
    def values(self) -> str:
        """The two values in a sentence, with the point if there is one."""
        if self.truth_value is None or self.kind == "scheme":
            return ""
        where = ", ".join(f"{name} = {value}" for name, value in self.point.items())
        start = f"At {where}: printed" if where else "Printed"
        return f"{start} {self.printed_value}, right {self.truth_value}."


def count(results: Iterable[Result]) -> dict[str, int]:
    verdicts = [result.verdict for result in results]
    return {verdict: verdicts.count(verdict) for verdict in VERDICTS}


@dataclass(frozen=True)
class Paper:
    """The verdicts on one claims file."""

    name: str
    source: str
    model: str
    results: tuple[Result, ...]
    definitions: dict[str, str]
    """What the paper's own names stand for."""
    example: str
    """The data and constants at which effects are computed."""
    note: str
    omitted: tuple[str, ...]
    is_manuscript: bool = False
    """Whether the claims were read from LaTeX, so that `omitted` lists the equations left unjudged."""

    @property
    def counts(self) -> dict[str, int]:
        return count(self.results)
