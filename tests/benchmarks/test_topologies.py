"""The study registers algorithms of its own, so it runs in another process."""

import subprocess
import sys

import pytest

from tests.support import ROOT, write_tsp

TOY = """
from benchmarks.topologies.__main__ import main
from benchmarks.topologies.design import Design

files = ("tsplib/a.tsp", "cvrp/a.vrp")
sizes = dict(islands=(2,), generations=20, migrate_every=10, seconds=0.01, paper_runs=2)
instances = dict(files=files, paper_files=files, auto_files=files)
main(design=Design(seeds=1, paper_budget={"generations": 20}, **sizes, **instances))
"""
TITLES = ("MAIPA against IGA", "Topologies against", "auto on larger", "taken apart", "readings")


def study(folder, *options):
    arguments = [folder, "--output", folder / "out", "--workers", 1, *options]
    command = [sys.executable, "-X", "utf8", "-c", TOY, *map(str, arguments)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout


def pictures(folder):
    return {path.name for path in folder.glob("*.png")}


@pytest.mark.slow
def test_a_toy_study_carries_on_and_reports_every_part(tmp_path):
    for name in ("tsplib", "cvrp"):
        (tmp_path / name).mkdir()
    tour = write_tsp(tmp_path / "tsplib" / "a.tsp", size=14).read_text(encoding="utf-8")
    demands = "".join(f"{node} {int(node > 1)}\n" for node in range(1, 15))
    routes = tour.replace("TYPE: TSP", "TYPE: CVRP\nCAPACITY: 5") + f"DEMAND_SECTION\n{demands}"
    (tmp_path / "cvrp" / "a.vrp").write_text(f"{routes}DEPOT_SECTION\n1\n-1\n", encoding="utf-8")
    known = "file,value\ntsplib/a.tsp,20000\ncvrp/a.vrp,30000\n"
    (tmp_path / "best_known.csv").write_text(known, encoding="utf-8")
    log = tmp_path / "out" / "runs.jsonl"

    assert b"taken apart" not in study(tmp_path, "--only", "time")
    first = log.read_bytes()
    log.write_bytes(first[:-5])
    printed = study(tmp_path).decode("utf-8")

    assert all(title in printed for title in TITLES)
    assert " 0 of " not in printed.split("MAIPA against IGA")[0]
    lines = log.read_bytes().splitlines()
    trials = [line.rpartition(b', {"cost"')[0] for line in lines if line]
    assert len(trials) == len(set(trials)) + 1  # only the run that was cut off is made again
    shown = ROOT / "docs" / "benchmarks" / "topologies"
    assert pictures(log.parent) == pictures(shown) != set()
