"""Formulas, merged cells, dates and dialects, as several writers of workbooks leave them."""

import datetime
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

from entrofit import Sample
from entrofit.runtime.errors import DataError

SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"
XLS = (Path(__file__).parents[2] / "data" / "files" / "merged.xls").read_bytes()
FLAGGED = [["time", "censored"], [5, "=A2>=9"], [9, "=A3>=9"]]
DUE = (BOOK, b' fullCalcOnLoad="1"', b"")


def workbook(rows, merges=(), edits=(), extra=(), **settings):
    """`edits` are replacements in the parts of the archive, or in all of them where the part is None."""
    book, file, result = openpyxl.Workbook(**settings), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for merge in merges:
        book.active.merge_cells(merge)
    book.save(file)
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(result, "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            for part, before, after in edits:
                content = content.replace(before, after) if part in (None, name) else content
            new.writestr(name, content)
        for name in extra:
            new.writestr(name, "")
    return result.getvalue()


def stored(*results):
    return [
        (SHEET, b"A%d&gt;=9</f><v />" % row, b"A%d&gt;=9</f>%s" % (row, r))
        for row, r in enumerate(results, 2)
    ]


@pytest.mark.parametrize(
    "edits",
    [[], stored(b"", b""), stored(b"<v>0</v>", b"<v>0</v>"), [*stored(b"<v>0</v>", b"<v>0</v>"), DUE]],
)
def test_formulas_that_were_never_calculated(cures, edits):
    content = workbook(FLAGGED, edits=edits)
    assert not cures(content, "row 2, column 'censored': '=A2>=9' is a formula")


def test_a_formula_under_an_unknown_heading_may_be_a_status(read, cures):
    content = workbook([["time", "x"], *FLAGGED[1:]])
    assert [read(content, **cure) for cure in cures(content, "never calculated")] == [Sample([5, 9])]


def test_formulas_that_were_calculated(read):
    content = workbook(FLAGGED, edits=stored(b"<v>0</v>", b"<v>1</v>"))
    assert read(content) == Sample.right_censored([5, 9], failed=[1, 0])
    content = workbook(FLAGGED, edits=[*stored(b"<v>0</v>", b"<v>0</v>"), DUE], extra=["xl/calcChain.xml"])
    assert read(content) == Sample([5, 9])


def test_a_formula_may_give_empty_text(read):
    content = workbook([["time"], [5], ['=""'], [9]], edits=[(SHEET, b'<c r="A3"', b'<c t="str" r="A3"')])
    assert read(content) == Sample([5, 9])


def test_formulas_that_do_not_matter(read):
    rows = [["=TODAY()"], ["id", "time", "failed", "cost"], ["=1", 5, 1, "=B3*2"], ["=2", 9, 1, "=B4*2"]]
    assert read(workbook(rows)) == Sample([5, 9])


@pytest.mark.parametrize(
    ("rows", "merges", "expected"),
    [
        ([["lower", "upper"], [1, 10], [2], [3, 4]], ["B2:B3"], Sample.intervals([1, 2, 3], [10, 10, 4])),
        ([["lower", "upper"], [1], [2, 3]], ["A2:B2"], Sample.intervals([1, 2], [1, 3])),
        (
            [["time", "status"], [5, "F"], [8], [9, "S"]],
            ["B2:B3"],
            Sample.right_censored([5, 8, 9], failed=[1, 1, 0]),
        ),
        (
            [["Life test"], ["time", "count"], [5, 2], [], [8, 1]],
            ["A1:B1", "A3:A4", "B3:B4"],
            Sample([5, 8], [2, 1]),
        ),
        (
            [["qty", "Hours"], [None, "lower", "upper"], [2, 1, 3]],
            ["A1:A2", "B1:C1"],
            Sample.intervals([1], [3], [2]),
        ),
    ],
)
def test_merged_cells(read, rows, merges, expected):
    assert read(workbook(rows, merges)) == expected


def test_merged_cells_in_the_old_format(read):
    assert read(XLS) == Sample.intervals([1, 2], [10, 10])


def test_a_merged_count_is_ambiguous(cures):
    cures(workbook([["time", "count"], [5, 4], [8]], ["B2:B3"]), "row 2, column 'count'.*merged cell")


@pytest.mark.parametrize("first", [319, "319", 12])
def test_text_that_may_have_thousands(read, cures, first):
    content = workbook([["time", "failed"], [first, 1], ["1.176", 1]])
    samples = [read(content, **cure) for cure in cures(content, "decimals or thousands")]
    assert samples == [Sample([int(first), 1.176]), Sample([int(first), 1176])]


DATED = [["id", "start", "end"], ["A", datetime.date(2021, 1, 4), datetime.datetime(2021, 1, 24, 12)]]
STRICT = [
    (None, b"schemas.openxmlformats.org/spreadsheetml/2006/", b"purl.oclc.org/ooxml/spreadsheetml/"),
    (None, b"schemas.openxmlformats.org/officeDocument/2006/", b"purl.oclc.org/ooxml/officeDocument/"),
    (BOOK, b"<workbook ", b'<workbook conformance="strict" '),
]


def test_dates_in_both_dialects(read):
    assert read(workbook(DATED)) == read(workbook(DATED, edits=STRICT, iso_dates=True)) == Sample([20.5])


def test_strict_files_get_the_same_checks(cures):
    cures(workbook(FLAGGED, edits=STRICT), "never calculated")


def test_dates_that_a_spreadsheet_converted_by_halves(cures):
    rows = [["start", "end"], [datetime.date(2021, 4, 1), "24/06/2021"], ["15/03/2021", "25/06/2021"]]
    cures(workbook(rows), "row 3, column 'start'.*swapped day and month")


def open_document(*rows):
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="A">{body}</table:table>')
    return file.getvalue()


def test_open_documents(read, cures):
    cell = '<table:table-cell office:value-type="float" office:value="{}" {}/>'.format
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    assert read(open_document(cell(1.234, ""), cell(20, ""))) == Sample([1.234, 20])
    header, first = text("lower") + text("upper"), cell(1, "") + cell(10, 'table:number-rows-spanned="2"')
    merged = open_document(header, first, cell(2, "") + "<table:covered-table-cell/>")
    assert read(merged) == Sample.intervals([1, 2], [10, 10])
    formula = cell(2, "") + '<table:table-cell table:formula="of:=2*24"/>'
    cures(open_document(header, formula), r"row 2, column 'upper': '=2\*24' is a formula")


@pytest.mark.parametrize("size", [8, 100, 512, 600, 2000])
def test_a_truncated_workbook(read, size):
    for content in (workbook(DATED), XLS):
        with pytest.raises(DataError, match="cannot be read as a workbook"):
            read(content[:size])
