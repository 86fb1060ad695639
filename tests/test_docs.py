"""The docs stay true: their examples run, their outputs match and their links resolve."""

import doctest
import inspect
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path
from unittest.mock import patch
from urllib.parse import unquote

import matplotlib
import numpy as np
import pytest
from click.testing import CliRunner
from scipy import stats

import entrofit as ef
from entrofit.cli import main
from entrofit.runtime.bayes.methods import METHODS
from entrofit.runtime.samples.schemes import SCHEMES
from entrofit.runtime.targets.target import NAMED

pytestmark = pytest.mark.may_run_uncompiled

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "examples/README.md",
    *sorted((ROOT / "docs").rglob("*.md")),
]
FENCE = re.compile(r"^```(\w*) *(.*)\n((?s:.*?))^```$", re.MULTILINE)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


@pytest.fixture
def folder(tmp_path, monkeypatch):
    matplotlib.use("Agg")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    with patch.dict(NAMED), patch.dict(SCHEMES), patch.dict(METHODS):  # CONTRIBUTING.md adds to each
        yield


def run_doctest(test):
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)


def run_console(block):
    """A command's output is checked where the page shows it."""
    for entry in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, *shown = entry.splitlines()
        program, *arguments = shlex.split(command)
        result = CliRunner().invoke(main, arguments, catch_exceptions=False)
        assert (program, result.exit_code) == ("entrofit", 0), result.output
        assert not shown or [line.rstrip() for line in result.stdout.splitlines()] == shown


@each_page
def test_a_pages_examples(page, folder):
    """They share their names, in order. A block with a file name after its language is saved as that file."""
    names = {"__name__": "example"}
    for language, name, block in FENCE.findall(page.read_text("utf-8")):
        if name:
            Path(name).write_text(block, "utf-8")
        elif language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "pycon":
            run_doctest(test := doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0))
            names = test.globs
        elif language == "console" and page.name in ("README.md", "tutorial.md", "accelerated-tests.md"):
            run_console(block)


def modules_with_examples():
    for folder, package in [("interface", []), ("runtime", ["runtime"]), ("derive", ["derive"])]:
        for path in sorted((ROOT / folder).rglob("*.py")):
            if ">>> " in path.read_text("utf-8"):
                parts = path.relative_to(ROOT / folder).with_suffix("").parts
                yield ".".join(["entrofit", *package, *parts]).removesuffix(".__init__")


@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_a_modules_examples(name, folder):
    """A public class says that it belongs to the package, so the finder is told to look anywhere."""
    module = import_module(name)
    source, tests = inspect.getsource(module), doctest.DocTestFinder().find(module)
    for kind in re.findall(r"^@public\n(?:@.*\n)*class (\w+)", source, re.MULTILINE):
        tests += doctest.DocTestFinder().find(getattr(module, kind), module=False, globs=vars(module))
    assert sum(len(test.examples) for test in tests) >= source.count(">>> ")
    for test in tests:
        run_doctest(test)


def test_the_tutorials_figures_agree_with_scipy():
    text = (ROOT / "docs/tutorial.md").read_text("utf-8")
    rows = re.findall(r"^P\d+,(\d+),(\w+)$", text, re.MULTILINE)
    times, failed = np.array([float(t) for t, _ in rows]), np.array([s == "failed" for _, s in rows])
    for family in (stats.weibull_min, stats.lognorm, stats.expon):
        law = family(*family.fit(stats.CensoredData.right_censored(times, ~failed), floc=0))
        assert f" {law.entropy():.4f} " in text
    # The posterior under 1/(shape * scale) is the likelihood on a grid of their logarithms.
    shape, scale = (
        a.reshape(-1, 1) for a in np.meshgrid(np.geomspace(0.1, 9, 99), np.geomspace(500, 1e6, 299))
    )
    heights = failed * np.log(shape / times * (times / scale) ** shape) - (times / scale) ** shape
    entropy = stats.weibull_min.entropy(shape, scale=scale).ravel()
    assert f" {np.average(entropy, weights=np.exp(heights.sum(axis=1))):.4f} " in text


def test_the_api_page_lists_every_public_name():
    listed = set(re.findall(r"`(\w+)[`(]", (ROOT / "docs/api.md").read_text("utf-8")))
    assert not {*ef.__all__, *ef.plots.__all__} - listed


def test_the_reference_page_shows_every_public_name():
    shown = re.findall(
        r"^::: entrofit\.(\w+)$", (ROOT / "docs/reference.md").read_text("utf-8"), re.MULTILINE
    )
    assert sorted(shown) == sorted(ef.__all__)


def test_the_manual_teaches_public_names_only():
    for page in set(PAGES) - {ROOT / "CONTRIBUTING.md"}:
        assert not re.findall(
            r"^(?:>>> )?(?:from|import) entrofit\.", page.read_text("utf-8"), re.MULTILINE
        ), page


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f"(docs/{page.name})" not in readme] == []


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_relative_links_resolve(page):
    text, broken = re.sub(r"\$\$(?s:.*?)\$\$|`[^`\n]*`|\$[^$\n]+\$", "", prose(page)), []
    for link in re.findall(r"(?<!\\)\]\((?!\w+:)([^)\s]+)\)", text):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []
