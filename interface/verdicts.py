"""The verdicts on some claims files."""

from dataclasses import asdict, dataclass
from typing import Any

from entrofit.derive.verify.results import Paper, count
from entrofit.derive.verify.results import Result as Verdict
from entrofit.display.blocks import Row
from entrofit.results import Result
from entrofit.stored import public


@public
@dataclass(frozen=True, repr=False)
class Report(Result):
    """The verdicts on some claims files. `entrofit.verify` returns one."""

    papers: tuple[Paper, ...]

    @property
    def results(self) -> list[Verdict]:
        return [result for paper in self.papers for result in paper.results]

    @property
    def counts(self) -> dict[str, int]:
        return count(self.results)

    def to_dict(self) -> dict[str, Any]:
        return {
            "counts": self.counts,
            "results": [{"paper": p.name, **asdict(r)} for p in self.papers for r in p.results],
        }

    def _rows(self) -> list[Row]:
        keys = ("paper", "label", "verdict", "reason", "edit", "error")
        return [{key: result[key] for key in keys} for result in self.to_dict()["results"]]

    def markdown(self) -> str:
        from entrofit.derive.verify.pages.render import document

        return document(self.papers, "md")

    def html(self) -> str:
        """One page that needs no network."""
        from entrofit.derive.verify.pages.render import document

        return document(self.papers, "html")

    def errata(self) -> dict[str, str]:
        """One Markdown page of wrong claims for each file, and their index, by file name."""
        from entrofit.derive.verify.pages.render import errata

        return errata(self.papers)

    def __repr__(self) -> str:
        return f"<Report: {', '.join(f'{n} {verdict}' for verdict, n in self.counts.items())}>"
