import base64
import html
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import entrofit as ef
from entrofit.cli import main

DATA = Path("examples/guinea_pigs_progressive.csv").resolve()
FIT = ["fit", "data.csv", "--model", "inverse_weibull"]

needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs links and signals")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(DATA, tmp_path / "data.csv")
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def python(script, *arguments, **options):
    return subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True, **options
    )


def test_tables_equal_pythons():
    printed = run(*FIT, "--json", "--output", "e.csv", "--output", "e.TEX", "--output", "e.json").stdout
    estimates = ef.Estimates([ef.fit("inverse_weibull", ef.read_sample(DATA)).estimate()])
    assert Path("e.csv").read_text() == estimates.to_csv()
    assert Path("e.TEX").read_text().endswith(estimates.to_latex().partition("\\toprule")[2])
    assert json.loads(Path("e.json").read_text()) == json.loads(printed)


def test_the_report_is_whole_and_quotes_its_command():
    name = "<b>it's $5 & more.csv"[3 * (os.name != "posix") :]
    os.rename("data.csv", name)
    arguments = ["fit", name, *FIT[2:], "--prior", "gamma(0,0)", "--target", "renyi(0.3)", "--target", "beta"]
    assert run(*arguments, "--report", "r.html").exit_code == 0
    page = Path("r.html").read_text("utf-8")
    for text in (
        "18 failed, 54 right censored",
        "0.7333",
        "<h2>Warnings",
        "diverges",
        f"entrofit {ef.__version__}",
    ):
        assert text in page
    assert not re.search(r'<b>|<script|<link|href=|src="(?!data:)', page)
    command = html.unescape(re.search("<pre>(.*?)</pre>", page)[1])
    assert shlex.split(command) == ["entrofit", *arguments, "--report", "r.html"]
    pictures = dict(re.findall(r'alt="(.*?)" src="data:image/svg\+xml;base64,(.*?)"', page))
    assert {"Survival", "Likelihood", "Posterior of beta"} <= set(pictures)
    assert all(ElementTree.fromstring(base64.b64decode(p)).tag.endswith("svg") for p in pictures.values())
    assert "Left out. Posterior of renyi(0.3)" in page


def test_a_report_without_a_maximum():
    Path("none.csv").write_text("time,failed\n5,0\n7,0\n")
    run("fit", "none.csv", "--model", "exponential", "--prior", "gamma(2,4)", "--report", "r.html")
    assert re.findall('alt="(.*?)"', Path("r.html").read_text("utf-8")) == ["Posterior of shannon"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([*FIT, "--output", "./data.csv"], "is an input"),
        (["compare", "data.csv", "--output", "data.csv"], "is an input"),
        ([*FIT, "--output", "e.xlsx"], "Use one of .csv"),
        ([*FIT, "--report", "data.csv"], "Use one of .html"),
        ([*FIT, "--report", "absent/r.html"], "Cannot write"),
    ],
)
def test_a_bad_output_is_refused_before_the_work(arguments, cause):
    result = run(*arguments)
    assert (result.exit_code, result.stdout, os.listdir()) == (2, "", ["data.csv"])
    assert cause in result.stderr
    assert Path("data.csv").read_bytes() == DATA.read_bytes()


@needs_posix
def test_links_are_followed():
    os.symlink("data.csv", "alias.csv")
    os.symlink("real.csv", "link.csv")
    assert (run(*FIT, "--output", "alias.csv").exit_code, run(*FIT, "--output", "link.csv").exit_code) == (
        2,
        0,
    )
    assert Path("real.csv").read_text().startswith("target,")


def test_the_file_on_standard_input_is_an_input():
    with open("data.csv") as data:
        done = python(
            "from entrofit.cli import main; main()", "fit", "-", *FIT[2:], "--output", "data.csv", stdin=data
        )
    assert "is an input" in done.stderr


def test_a_plain_fit_loads_nothing_that_it_does_not_need():
    script = "import sys; from entrofit.cli import main; main(standalone_mode=False); print(*sys.modules)"
    run(*FIT)  # compiling imports more
    loaded = set(python(script, *FIT, "--output", "e.tex", "--output", "e.csv", check=True).stdout.split())
    assert not loaded & {
        "matplotlib",
        "pandas",
        "sympy",
        "jinja2",
        "scipy.stats",
        "scipy.special",
        "scipy.optimize",
    }


@pytest.mark.parametrize("command", ["fit", "compare", "formulas"])
def test_help_has_examples_that_fit_the_screen(command):
    lines = run(command, "--help").stdout.partition("Examples:")[2].splitlines()
    assert f"entrofit {command}" in lines[1]
    assert max(map(len, lines)) <= 80


@needs_posix
def test_ctrl_c_inside_a_callback_from_compiled_code_still_ends_the_command():
    script = """if True:
        import ctypes, signal, time
        from entrofit.cli import main
        signal.signal(signal.SIGINT, signal.default_int_handler)

        @main.command()
        def slow():
            ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))()
            for _ in range(2000):
                time.sleep(0.01)

        main(["slow"])
    """
    done = python(script)
    assert (done.returncode, done.stderr.strip()) == (130, "Interrupted.")
