import csv
import json
import signal
import subprocess
import sys
import time

import pytest
from typer.testing import CliRunner

import islands
from islands.cli import app
from tests.islands.study.support import PARTS, table_of
from tests.support import ROOT, run, start, write_tsp


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_tsp(tmp_path / "a.tsp")


@pytest.mark.slow
def test_all_outputs(file, tmp_path):
    flags = "--algorithms maipa --topologies ring,backwards --vary crossovers=ox+hx --runs 3"
    flags += " --generations 50 --best-known a=50000 --output runs.csv --summary summary.csv"
    flags += " --tests tests.csv --report report.html --json"
    done = run("compare", file, "--plugin", PARTS, *flags.split())
    assert done.returncode == 0, done.stderr
    assert "6 of 6 runs" in done.stderr
    study = json.loads(done.stdout)
    assert {"instance", "algorithm", "topology", "seed", "cost", "seconds"} < set(study["runs"][0])
    written = rows(tmp_path / "runs.csv")
    assert [float(row["cost"]) for row in written] == [one["cost"] for one in study["runs"]]
    assert {row["varied_crossovers"] for row in written} == {"ox+hx"}
    summary = rows(tmp_path / "summary.csv")[1]
    assert summary["topology"] == "backwards"
    assert float(summary["gap"]) == pytest.approx(float(summary["mean"]) / 500 - 100)
    assert rows(tmp_path / "tests.csv")[0]["mark"] == study["tests"][0]["mark"]
    assert study["conclusion"][0] in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
@pytest.mark.slow
@pytest.mark.linux
def test_the_same_command_carries_on(name, file, tmp_path):
    saved = tmp_path / "study.jsonl"
    flags = ["--generations", 1000, "--runs", 10, "--workers", 1, "--save", saved, "--json"]
    with start("compare", file, *flags) as process:
        while process.poll() is None and not (saved.exists() and saved.read_text().count("\n") > 1):
            time.sleep(0.005)
        process.send_signal(signal.Signals[name])
        printed = process.communicate()[0]
    first = json.loads(saved.read_text().splitlines()[1])["run"]
    if name == "SIGINT":
        assert process.returncode == 130
        assert json.loads(printed)["interrupted"]
    study = json.loads(invoke("compare", file, *flags).stdout)
    assert study["runs"][0]["seconds"] == first["seconds"]
    assert table_of(study) == table_of(islands.compare(file, generations=1000, runs=10))


def test_a_failed_run_shows_in_the_table_and_the_status(file):
    flags = "--algorithms troubled --set fails=2 --runs 3 --generations 1 --best-known 9"
    done = invoke("compare", file, "--plugin", PARTS, *flags.split())
    assert done.exit_code == 3
    assert " 2/3 |" in done.stdout
    assert "gap %" in done.stdout


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("compare --output a.tsp", "would overwrite the input"),
        ("compare --output r.csv --save r.csv", "would overwrite"),
        ("compare --output r.txt", r"must end in \.csv or \.json"),
        ("compare --report missing/r.html", "its folder does not exist"),
        ("compare --best-known a=many", "best-known cost of a must be a number"),
        ("compare --best-known a.tsp", "needs the columns name and value"),
        ("compare --vary islands", "takes NAME=VALUE"),
        ("compare missing.tsp", "missing.tsp: cannot be read"),
        ("scale --workers 1,two", "numbers with commas"),
        ("scale --plot p.gif", r"\.png or \.svg"),
        ("solve --report r.pdf", r"must end in \.html"),
    ],
)
def test_bad_options(flags, words, file):
    command, *rest = flags.split()
    with pytest.raises(islands.InputError, match=words):
        invoke(command, file, *rest)


@pytest.mark.slow
def test_solve_and_resume_write_reports(file, tmp_path):
    flags = ["--algorithm", "iga", "--generations", 10, "--checkpoint", "run.ckpt"]
    assert invoke("solve", file, *flags, "--report", "one.html").exit_code == 0
    assert invoke("resume", "run.ckpt", "--generations", 5, "--report", "two.html").exit_code == 0
    assert "4 islands ran 40 generations" in (tmp_path / "one.html").read_text()
    assert "4 islands ran 60 generations" in (tmp_path / "two.html").read_text()


@pytest.mark.filterwarnings("ignore:this machine has")
def test_scale(file, tmp_path):
    flags = "--algorithm maipa --time 0.05 --runs 1 --workers 1,2 --plot p.png --output runs.csv"
    done = invoke("scale", file, *flags.split(), "--json")
    assert done.exit_code == 0
    assert [step["workers"] for step in json.loads(done.stdout)["summary"]] == [1, 2]
    assert [row["workers"] for row in rows(tmp_path / "runs.csv")] == ["1", "2"]
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_example_compares_iga_with_maipa(tmp_path):
    command = [sys.executable, ROOT / "examples" / "compare_topologies.py"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=300)
    assert done.returncode == 0, done.stderr
    assert "maipa ring" in done.stdout
    assert "iga none" in (tmp_path / "topologies.html").read_text()
