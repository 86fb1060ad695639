"""ef.verify and entrofit verify."""

import doctest
import json
import re
import shutil
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import entrofit as ef
from entrofit.cli import main

ROOT = Path(__file__).parents[3]


def write(folder, *claims, model="exponential"):
    tables = (f"[[claim]]\nlabel = {json.dumps(a)}\ntruth = '{b}'\nprinted = '{c}'\n" for a, b, c in claims)
    path = folder / "claims.toml"
    path.write_text(f'model = "{model}"\n' + "".join(tables))
    return str(path)


def test_the_manual_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    page = ROOT / "docs" / "checking-a-paper.md"
    outcome = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed
    example = (ROOT / "examples" / "claims" / "weibull.toml").read_text()
    assert all(block in example for block in re.findall(r"```toml\n(.*?)```", page.read_text(), re.DOTALL))


def test_a_malformed_claim_stops_no_other_and_exits_2(tmp_path):
    path = write(tmp_path, ("(1)", "pdf", "rate*exp(-rat*x)"), ("(2)", "shannon", "1 - log(rate)"))
    done = CliRunner().invoke(main, ["verify", path, "--json"])
    assert done.exit_code == 2
    assert "(1): printed: Unknown symbol 'rat'" in done.stderr
    assert [result["verdict"] for result in json.loads(done.stdout)["results"]] == ["undecided", "proved"]


def test_a_refutation_of_a_users_model_exits_1(tmp_path):
    shutil.copy(ROOT / "examples" / "specs" / "power_lindley.toml", tmp_path)
    printed = "(1 + beta*x^alpha/(beta + 2))*exp(-beta*x^alpha)"
    done = CliRunner().invoke(
        main, ["verify", write(tmp_path, ("S", "survival", printed), model="power_lindley.toml")]
    )
    assert done.exit_code == 1
    assert "replace `2` by `1`" in done.stdout


def test_html_is_typeset_and_escaped(tmp_path):
    path, page = write(tmp_path, ("<script>", "shannon", "1 - log(rate)/1")), tmp_path / "report.html"
    assert CliRunner().invoke(main, ["verify", path, "--output", str(page)]).exit_code == 0
    html = page.read_text("utf-8")
    assert "<script" not in html and "&lt;script&gt;" in html and "http" not in html
    formulas = [ElementTree.fromstring(math) for math in re.findall(r"<math.*?</math>", html)]
    assert len(formulas[1].find(".//mfrac")) == 2


def test_the_time_limit_holds_off_the_main_thread(tmp_path):
    endless = "series(series(series(sin(i*j*k*rate), i, 0, 9000), j, 0, 9000), k, 0, 9000)"
    path = write(tmp_path, ("endless", "pdf", endless), ("next", "pdf", "pdf"))
    with ThreadPoolExecutor(1) as pool:
        report = pool.submit(ef.verify, path, time_limit=2).result()
    assert [(r.verdict, r.timed_out) for r in report.results] == [("undecided", True), ("proved", False)]
    with pytest.raises(ef.EntrofitError, match="time limit"):
        report.errata()


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="It needs a way to pause a process.")
def test_time_spent_waiting_for_a_processor_does_not_count(tmp_path, monkeypatch):
    workers, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: workers.append(start(*a, **k)) or workers[-1])

    def pause(done, _):
        if done == 1:
            workers[0].send_signal(signal.SIGSTOP)
            threading.Timer(1.5, workers[0].send_signal, [signal.SIGCONT]).start()

    path = write(tmp_path, ("first", "pdf", "pdf"), ("paused", "hazard", "rate"))
    assert [r.verdict for r in ef.verify(path, time_limit=1, progress=pause).results] == ["proved", "proved"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("model = ", "not valid TOML"),
        ('model = "weibull"', "no claim"),
        ('model = "weibul"\nclaim = [{}]', "Did you mean 'weibull'"),
        ('model = "absent.toml"\nclaim = [{}]', "Cannot read"),
        ('model = "weibull"\nconstants = { r = [3, 1] }\nclaim = [{}]', "constants.r"),
    ],
)
def test_a_bad_file_exits_2(tmp_path, text, cause):
    (tmp_path / "bad.toml").write_text(text)
    done = CliRunner().invoke(main, ["verify", str(tmp_path / "bad.toml")])
    assert done.exit_code == 2 and cause in done.stderr
