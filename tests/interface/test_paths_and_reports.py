"""From a file to a report in Python, with each result saying how the file was read."""

import base64
import html
import json
import pickle
import re

import pytest
from click.testing import CliRunner
from rich.console import Console

import entrofit as ef
from entrofit.cli import main

PUMPS = "Pump,Site,Hours,Status\nA,x,30,F\nB,x,50,F\nC,x,80,S\nD,y,20,F\nE,y,45,F\nF,y,95,F\n"
SAID = "Read 'Hours' as the time and 'Status' as the status"


@pytest.fixture
def pumps(tmp_path):
    (tmp_path / "pumps.csv").write_text(PUMPS)
    return tmp_path / "pumps.csv"


def test_a_path_goes_wherever_a_sample_does(pumps):
    assert ef.fit("exponential", pumps).params["rate"] == pytest.approx(5 / 320)
    assert ef.fit("exponential", str(pumps)).sample == ef.read_sample(pumps)
    assert ef.posterior("exponential", pumps, "gamma(1, 80)").estimate("rate").value == pytest.approx(6 / 400)
    assert ef.compare(pumps, ["exponential"]).sample.n == 6
    assert ef.fit_many("exponential", [pumps, "missing.csv"])["n"].tolist() == [6, 0]


def test_a_refusal_says_where_its_option_goes(tmp_path):
    (tmp_path / "two.csv").write_text("a,b\n1.5,2.5\n3.5,4.5\n")
    with pytest.raises(ef.DataError, match=r"time=.*entrofit\.read_sample"):
        ef.fit("weibull", tmp_path / "two.csv")
    with pytest.raises(ef.DataError, match=r"no such file\. Check the path\.$"):
        ef.fit("weibull", tmp_path / "three.csv")


@pytest.mark.parametrize(
    "make",
    [
        lambda path: ef.fit("weibull", path),
        lambda path: ef.fit("weibull", ef.read_sample(path).truncated(left=1)),
        lambda path: ef.posterior("exponential", path, "jeffreys"),
        lambda path: ef.compare(path, ["exponential"]),
        lambda path: ef.fit_many("exponential", path, by="Site"),
    ],
)
def test_each_result_begins_with_the_reading_and_keeps_it_in_a_pickle(pumps, make):
    result = pickle.loads(pickle.dumps(make(pumps)))
    key, reading = next(iter(json.loads(result.to_json()).items()))
    assert key == "reading"
    assert {"Hours": "time", "Status": "status"}.items() <= {
        column["heading"]: column["role"] for column in reading["columns"]
    }.items()
    screen = Console(width=300, record=True)
    screen.print(result)
    assert screen.export_text().startswith("Read ")
    assert re.match(r"<div[^>]*>\n<p>Read ", result._repr_html_())
    assert "Read " not in result.to_latex()


def test_numbers_have_no_reading_and_a_pickle_names_no_reader(pumps):
    assert ef.fit("exponential", [1, 2]).to_dict()["reading"] is None
    sample = ef.read_sample(pumps)
    assert vars(pickle.loads(pickle.dumps(sample)).reading) == vars(sample.reading)
    assert b"entrofit." not in pickle.dumps(sample)


@pytest.mark.parametrize("command", ["fit", "compare", "fit --by Site"])
def test_each_command_begins_with_the_reading(pumps, command):
    arguments = [*command.split(), str(pumps), "--model", "exponential"]
    assert CliRunner().invoke(main, arguments).stdout.startswith("Read ")
    assert next(iter(json.loads(CliRunner().invoke(main, [*arguments, "--json"]).stdout))) == "reading"


def before_the_command(page):
    return page.read_text("utf-8").partition("To reproduce this")[0]


def test_python_writes_the_commands_report(pumps, tmp_path):
    flags = "--model weibull --fixed shape=2 --target mean --prior jeffreys --method mle --method lindley"
    CliRunner().invoke(main, ["fit", str(pumps), *flags.split(), "--report", str(tmp_path / "a.html")])
    fit = ef.fit("weibull", pumps, fixed={"shape": 2})
    fit.report(tmp_path / "b.html", "mean", prior="jeffreys", methods="lindley")
    page = before_the_command(tmp_path / "b.html")
    assert page == before_the_command(tmp_path / "a.html").replace(
        "--method quadrature", "methods=&quot;quadrature&quot;"
    )
    assert html.unescape(page).partition("</h1>\n<p>")[2].startswith(SAID)
    assert "fit.report('b.html', targets=['mean']" in html.unescape((tmp_path / "b.html").read_text("utf-8"))


@pytest.mark.parametrize(("intervals", "label"), [((), "equal-tailed"), ("hpd", "HPD")])
def test_the_plot_has_the_tables_credible_interval(tmp_path, intervals, label):
    fit = ef.fit("exponential", [1, 2, 5])
    fit.report(tmp_path / "fit.html", "rate", prior="gamma(1, 2)", intervals=intervals)
    page = (tmp_path / "fit.html").read_text("utf-8")
    found = fit.posterior("gamma(1, 2)").estimate("rate", interval=intervals or "auto")
    picture = base64.b64decode(re.search(r'alt="Posterior of rate" src="[^,]*,([^"]*)', page)[1]).decode()
    assert f"95% {label} ({found.lower:.4g}, {found.upper:.4g})" in picture
    assert f'<td style="text-align:right">{found.interval}</td>' in page


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("fit.pdf", {}, "ending"),
        ("absent/fit.html", {}, "Cannot write"),
        ("data.html", {}, "is an input"),
        ("fit.html", {"losses": "linex(1)"}, 'as in prior="jeffreys"'),
        ("fit.html", {"targets": 3}, "list of names"),
    ],
)
def test_a_report_that_cannot_be_written(tmp_path, name, options, message):
    (tmp_path / "data.html").write_text(PUMPS)
    with pytest.raises(ef.EntrofitError, match=message):
        ef.fit("exponential", tmp_path / "data.html").report(tmp_path / name, **options)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("data.html", PUMPS)]


@pytest.mark.may_run_uncompiled
@pytest.mark.parametrize("model", ["cure(weibull)", "defective_gompertz", "lognormal", "pareto"])
def test_a_model_in_which_few_fail_has_a_report_with_its_density(tmp_path, model):
    sample = ef.Sample.type1([3, 4, 4.5, 5, 5.5, 6, 7, 8, 9, 11], 40, 90)
    ef.fit(model, sample).report(tmp_path / "fit.html")
    assert "Left out. Density" not in (page := (tmp_path / "fit.html").read_text("utf-8"))
    assert page.count("data:image/svg") >= 4
