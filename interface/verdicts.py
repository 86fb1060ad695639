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
    """The verdicts on some manuscripts and claims files. `entrofit.verify` returns one.

    Attributes
    ----------
    papers : tuple
        One for each file, with its `results`, its `counts`, and in `omitted` what was not judged.

    Examples
    --------
    >>> import entrofit as ef
    >>> report = ef.verify("examples/claims/chen.tex")
    >>> report
    <Report: 5 proved, 0 confirmed, 1 refuted, 0 inherited, 0 undecided>
    >>> report.results[-1].label, report.counts["refuted"]
    ('eq:score-beta', 1)
    >>> report.to_dict()["papers"][0]["omitted"]
    ['7, line 32: its left side is not a quantity that we know.']
    >>> report.markdown().splitlines()[0], report.html()[:15], list(report.errata())
    ('# chen.tex', '<!DOCTYPE html>', ['README.md', 'chen.md'])
    """

    papers: tuple[Paper, ...]

    @property
    def results(self) -> list[Verdict]:
        """The result of every claim in order, each with its `label`, `verdict`, `condition` and `reason`."""
        return [result for paper in self.papers for result in paper.results]

    @property
    def counts(self) -> dict[str, int]:
        """The number of claims with each verdict."""
        return count(self.results)

    def to_dict(self) -> dict[str, Any]:
        """The report as plain numbers, text, lists and dicts.

        Returns
        -------
        dict
            `counts`, `results` with every field of each result, and `papers` with what each file left out.
        """
        return {
            "counts": self.counts,
            "results": [{"paper": p.name, **asdict(r)} for p in self.papers for r in p.results],
            "papers": [{"name": p.name, "note": p.note, "omitted": list(p.omitted)} for p in self.papers],
        }

    def _rows(self) -> list[Row]:
        keys = ("paper", "label", "verdict", "reason", "edit", "error", "condition", "rounding", "line")
        return [{key: result[key] for key in keys} for result in self.to_dict()["results"]]

    def markdown(self) -> str:
        """Every claim with its formulas typeset, to compare with the paper by eye.

        Returns
        -------
        str
            Markdown, with mathematics as GitHub writes it.
        """
        from entrofit.derive.verify.pages.render import document

        return document(self.papers, "md")

    def html(self) -> str:
        """Every claim with its formulas typeset, to compare with the paper by eye.

        Returns
        -------
        str
            One page that needs no network.
        """
        from entrofit.derive.verify.pages.render import document

        return document(self.papers, "html")

    def errata(self) -> dict[str, str]:
        """The claims that do not hold.

        Returns
        -------
        dict
            One Markdown page for each file, and their index, by file name.
        """
        from entrofit.derive.verify.pages.render import errata

        return errata(self.papers)

    def __repr__(self) -> str:
        return f"<Report: {', '.join(f'{n} {verdict}' for verdict, n in self.counts.items())}>"
