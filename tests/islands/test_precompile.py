import json
import os
import subprocess
import sys

import pytest

from islands.precompile import compile_ahead
from problems.errors import InputError
from tests.support import ROOT, run, write_tsp

SOLVES = """
import warnings
from numba.core import event
import islands
from tests.operators.routes.samples import VARIANTS, fleet_problem
from tests.problems.vrp.samples import busy_day
from tests.support import ALGORITHMS, make

warnings.simplefilter("ignore")
cases = [(algorithm, make(kind), {}) for algorithm, kind, _ in ALGORITHMS]
cases += [("auto", problem, {}) for problem in [*map(fleet_problem, VARIANTS), busy_day()]]
cases += [("auto", make(kind, size=2400), {"islands": 4}) for kind in ("tsp", "cvrp")]
often = {"migrate_every": 1, "generations": 500}
cases += [("maipa", make(kind), often) for kind in ("tsp", "cvrp")]
cases += [("maipa", make("tsp"), often | {"topology": "random"})]
with event.install_recorder("numba:compile") as recorder:
    for algorithm, problem, options in cases:
        islands.solve(problem, algorithm=algorithm, **{"generations": 3, "seed": 1} | options)
print(sorted({each.data["dispatcher"].__name__ for _, each in recorder.buffer}))
"""


@pytest.mark.slow
def test_no_built_in_search_compiles_after_it():
    compile_ahead()
    command = [sys.executable, "-c", SOLVES]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=900)
    assert done.stdout == "[]\n", done.stderr


@pytest.mark.slow
def test_the_command_fills_an_empty_cache_and_a_run_heals_a_ruined_one(tmp_path):
    environment = os.environ | {"ISLANDS_CACHE": str(tmp_path / "cache")}
    compiled = run("compile", "--algorithm", "ilk", "--kind", "tsp", env=environment)
    assert compiled.returncode == 0, compiled.stderr
    assert "Compiling" in compiled.stderr
    write_tsp(towns := tmp_path / "towns.tsp")
    solve = ["solve", towns, "--algorithm", "ilk", "--generations", 3, "--seed", 1, "--json"]
    warm = run(*solve, env=environment)
    assert "Compiling" not in warm.stderr

    for path in (tmp_path / "cache").rglob("cycle_cost*.kernel"):
        path.write_bytes(b"")
    healed = run(*solve, env=environment)
    assert "Compiling" in healed.stderr
    assert json.loads(healed.stdout)["routes"] == json.loads(warm.stdout)["routes"]


@pytest.mark.parametrize(
    ("algorithms", "kinds", "words"),
    [(["mapia"], [], "mapia"), ([], ["tps"], "tps"), (["ams"], ["cvrp"], "ams solves no cvrp")],
)
def test_a_choice_that_names_nothing_is_refused(algorithms, kinds, words):
    with pytest.raises(InputError, match=words):
        compile_ahead(algorithms, kinds)


def test_the_command_fails_if_the_cache_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    done = run("compile", env=os.environ | {"ISLANDS_CACHE": str(tmp_path / "file" / "cache")})
    assert done.returncode == 2
    assert "cannot hold the compiled code" in done.stderr
