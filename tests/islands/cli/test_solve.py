import json
import os
import re
import signal
import subprocess
import time

import pytest

import islands
from tests.support import COMMAND, ROOT, essence, run, start, write_tsp

pytestmark = pytest.mark.slow  # each test starts the command in a new interpreter

MAIPA = ["--algorithm", "maipa", "--seed", 1]


@pytest.fixture
def towns(tmp_path):
    return write_tsp(tmp_path / "towns.tsp")


def test_json_holds_the_contract_and_the_outputs_check_out(towns, tmp_path):
    tour, picture = tmp_path / "best.tour", tmp_path / "best.png"
    done = run("solve", towns, *MAIPA, "--json", "--output", tour, "--plot", picture)
    result = json.loads(done.stdout)
    assert done.returncode == 0
    expected = {"problem": "tsp", "algorithm": "maipa", "backend": "local", "seed": 1}
    assert (expected | {"stop": "generations", "feasible": True}).items() <= result.items()
    assert sorted(result["routes"][0]) == list(range(1, 41))
    keys = "best generations sent received host pid restarts crossover crossover_switches p_c"
    assert [set(island) for island in result["islands"]] == [set(keys.split())] * 4
    assert essence(result) == essence(islands.solve(towns, algorithm="maipa", seed=1))
    assert json.loads(run("check", towns, tour, "--json").stdout)["cost"] == result["cost"]
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "content", [None, b"", b"\x00\xff\x01", b"DIMENSION: 3\nNODE_COORD_SECTION\n1 0"]
)
def test_a_missing_empty_or_broken_file_gets_one_line(content, tmp_path):
    path = tmp_path / "bad.tsp"
    if content is not None:
        path.write_bytes(content)
    done = run("solve", path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "bad.tsp" in done.stderr


@pytest.mark.parametrize("flag", ["--output", "--plot", "--checkpoint"])
def test_a_path_that_cannot_be_written_is_refused_before_the_search(flag, towns, tmp_path):
    path = tmp_path / "nowhere" / ("a.png" if flag == "--plot" else "a.tour")
    done = run("solve", towns, "--time", 1000, flag, path)
    assert (done.returncode, done.stdout) == (2, "")
    assert "nowhere" in done.stderr


def test_the_input_is_never_overwritten(towns):
    before = towns.read_bytes()
    assert run("solve", towns, "--checkpoint", towns).returncode == 2
    assert towns.read_bytes() == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.linux
def test_an_interrupt_prints_and_writes_the_best_so_far(number, towns, tmp_path):
    output = tmp_path / "best.json"
    with start("solve", towns, *MAIPA, "--time", 1000, "--json", "--output", output) as process:
        line = next(line for line in process.stderr if "best" in line)
        process.send_signal(number)
        result = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, result["stop"]) == (130, "interrupted")
    assert result["cost"] <= float(line.split()[-1])
    assert json.loads(output.read_text())["routes"] == result["routes"]


@pytest.mark.linux
def test_an_output_that_fails_loses_no_other_and_the_routes_are_printed(tmp_path):
    many, full, kept = write_tsp(tmp_path / "a.tsp", 2100), tmp_path / "a.tour", tmp_path / "a.json"
    full.symlink_to("/dev/full")
    done = run("solve", many, *MAIPA, "--generations", 1, "--output", full, "--output", kept)
    assert done.returncode == 2
    assert "a.tour: cannot be written: No space" in done.stderr
    assert " ".join(map(str, json.loads(kept.read_text())["routes"][0])) in done.stdout


def test_a_closed_stderr_does_not_end_the_search(towns):
    with start("solve", towns, *MAIPA, "--time", 2.6, "--json") as process:
        process.stderr.close()
        assert json.loads(process.stdout.read())["stop"] == "time"
    assert process.returncode == 0


def test_no_feasible_solution_is_exit_1(tmp_path):
    path = tmp_path / "tight.csv"
    path.write_text("x,y,demand\n0,0,0\n1,0,4\n0,1,4\n1,1,4\n2,1,4\n1,2,4\n")
    done = run("solve", path, *MAIPA, "--capacity", 10, "--vehicles", 2, "--json")
    assert (done.returncode, json.loads(done.stdout)["feasible"]) == (1, False)
    assert "No feasible solution was found" in done.stderr


@pytest.mark.linux
def test_a_terminal_shows_each_island_live(towns):
    ours, theirs = os.openpty()
    command = [*COMMAND, *map(str, ["solve", towns, *MAIPA, "--time", 1])]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100", "LINES": "30"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, env=environment
    ) as process:
        os.close(theirs)
        shown = b""
        while process.poll() is None:
            try:
                shown += os.read(ours, 65536)
            except OSError:
                time.sleep(0.01)
        assert process.stdout.read().startswith(b"cost: ")
    os.close(ours)
    assert all(word in shown for word in (b"island", b"crossover", b"p_c", b"best", b"%)"))


def test_a_plugin_brings_a_deme_and_a_topology(towns):
    own = ["--plugin", ROOT / "examples" / "own_deme.py", "--topology", "hypercube"]
    done = run("solve", towns, *own, "--algorithm", "climbers", "--generations", 300, "--json")
    result = json.loads(done.stdout)
    assert (result["algorithm"], result["feasible"]) == ("climbers", True)
    assert sum(island["received"] for island in result["islands"]) > 0


def test_processes_that_start_on_an_empty_cache_agree_with_a_warm_one(towns, tmp_path):
    flags = ["solve", towns, *MAIPA, "--generations", 200, "--json"]
    environment = os.environ | {"ISLANDS_CACHE": str(tmp_path / "cache")}
    processes = [start(*flags, env=environment) for _ in range(3)]
    printed = [process.communicate(timeout=300) for process in processes]
    warm = run(*flags, env=environment)
    assert any("Compiling" in messages for _, messages in printed)
    assert "Compiling" not in warm.stderr
    expected = essence(json.loads(warm.stdout))
    assert [essence(json.loads(result)) for result, _ in printed] == [expected] * 3


def test_resume_replaces_its_own_result_but_never_the_input(tmp_path):
    stops, saved, routes = tmp_path / "stops.csv", tmp_path / "a.ckpt", tmp_path / "routes.csv"
    stops.write_text(before := "x,y\n0,0\n3,0\n3,4\n")
    first = run("solve", stops, "--checkpoint", saved, "--output", routes)
    assert re.search(r"^before the search: (?!0\.00)\d+\.\d\d s", first.stdout, re.M)
    assert run("resume", saved, "--output", routes).returncode == 0
    refused = run("resume", saved, "--output", stops)
    assert (refused.returncode, stops.read_text()) == (2, before)
    assert "stops.csv: this is no earlier result" in refused.stderr
