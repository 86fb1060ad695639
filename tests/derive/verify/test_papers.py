"""The five papers, verified once."""

from pathlib import Path

import pytest

import entrofit as ef
from entrofit.derive.verify import VERDICTS, bundled_papers

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def report():
    return ef.verify(time_limit=600)


@pytest.fixture(scope="module")
def found(report):
    return {(paper.name.split("_")[0], r.label): r for paper in report.papers for r in paper.results}


def test_the_papers_are_covered_and_decided(report, found):
    assert len(report.papers) == 5
    assert len(found) == len(report.results)
    assert sum(result.kind == "formula" for result in report.results) >= 280
    assert report.counts["undecided"] < 0.03 * len(report.results)
    assert not [r.label for r in report.results if r.error or "failed" in r.reason]


def test_no_claims_file_holds_a_verdict():
    for text in bundled_papers().values():
        assert not [word for word in (*VERDICTS, "verdict", "wrong") if word in text]


@pytest.mark.parametrize(
    ("paper", "label", "verdict", "right"),
    [
        ("ren", "(6) H_r", "refuted", None),
        ("ren", "Table 4, Shannon, ML", "confirmed", "5.6307"),
        ("ren", "Table 4, Renyi, ML", "inherited", "7.5528"),
        ("ren", "Table 2, H_r0", "inherited", "2.2295"),
        ("ren", "Table 4, Shannon, 95% lower", "refuted", "5.3010"),
        ("xu", "Section 5, scheme of case I", "refuted", "72"),
        ("xu", "Table 1, R_m in scheme b, case II", "refuted", None),
        ("xu", "Table 1, R_m in scheme c, case II", "refuted", None),
        ("xu", "Table 11, case I, ML", "confirmed", "9.0277"),
        ("xu", "Table 11, case II, squared", "refuted", "8.2672"),
        ("gong", "(5) H_S", "refuted", None),
        ("gong", "(6), (11) H_R", "confirmed", None),
        ("gong", "after Table 1, lower bootstrap-t limit", "refuted", None),
        ("gong", "Table 10, WD, lambda", "refuted", "13.9465"),
        ("gong", "Table 10, GIED, KS", "refuted", "0.1363"),
        ("gong", "Table 11, scheme III", "refuted", "15"),
        ("gong", "Table 12, Shannon, I, EBe", "refuted", "5.5084"),
        ("gong", "Table 12, Renyi, III, LBe", "refuted", None),
        ("gong", "Table 11, scheme II", "refuted", None),
        ("gong", "Table 11, sample I", "proved", None),
        ("gong", "Table 10, IWD, lambda", "confirmed", "5.3733"),
        ("xu", "after (2), K", "refuted", None),
        ("sigma", "(36) rule for NLINEX loss", "refuted", None),
        ("ahmadi", "(49) matching prior", "inherited", None),
        ("ahmadi", "Theorem 7, a proper posterior", "refuted", "inf"),
        ("ahmadi", "Section 4.1, iteration for W", "refuted", None),
        ("ahmadi", "Section 1, H", "refuted", None),
        ("ahmadi", "(4), (5) Sigma_WW", "inherited", None),
        ("ahmadi", "Kevlar, MLE of H", "inherited", "1.0107"),
        ("ahmadi", "COVID-19, MLE of H", "inherited", "6.1697"),
        ("ahmadi", "Kevlar, matching prior (31)", "refuted", None),
        ("sigma", "(28) E(exp(-c lambda))", "refuted", None),
        ("sigma", "(39) E(exp(-c lambda))", "inherited", None),
        ("sigma", "Table 1, n = 10, lambda = 2, squared", "refuted", None),
    ],
)
def test_known_findings(found, paper, label, verdict, right):
    assert found[paper, label].verdict == verdict
    assert right in (None, found[paper, label].truth_value)


def test_slips_are_explained(found):
    assert found["gong", "(5) H_S"].edit == "missing term: add `2*log(lambda)`"
    assert found["sigma", "(28) E(exp(-c lambda))"].edit.startswith(
        "exponent: replace `n + a - 1` by `n + a`"
    )
    assert found["ren", "(47) U_vv"].inherits == ("(6) H_r", "(43) U_vv")
    assert found["ren", "(6) H_r"].effect == pytest.approx((5.4129, 7.5528), abs=1e-4)
    assert "+ 1)*stderr" in found["ren", "Table 4, Shannon, 95% lower"].reason
    assert "minimum of the data, 1.05" in found["gong", "Table 11, scheme II"].reason
    assert "off by one" in found["gong", "Table 10, IWD, lambda"].rounding
    assert "improper" in found["ahmadi", "Kevlar, matching prior (31)"].reason


def test_every_wrong_formula_has_a_counterexample_and_a_correction(report):
    for result in report.results:
        if result.wrong and result.kind == "formula":
            assert result.point and result.right and result.truth_value != result.printed_value, result.label


def test_the_errata_are_fresh(report):
    committed = {path.name: path.read_text("utf-8") for path in (ROOT / "docs" / "errata").iterdir()}
    assert committed == report.errata(), "Run: entrofit verify --errata docs/errata"
