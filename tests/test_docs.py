"""The docs' `sh` and `python` blocks run. `shell` blocks need a cluster or public instances."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.manual import PAGES, anchor, links, prose, sections
from tests.support import ROOT

BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_beside_examples(command, folder):
    if not (folder / "examples").exists():
        (folder / "examples").symlink_to(ROOT / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, f"{command[-1]}\n{done.stderr}"
    return done.stdout


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=name_of
)
@pytest.mark.slow
def test_the_commands_and_code_of_a_page_run(page, tmp_path):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    for language, program in (("sh", ["bash", "-e", "-c"]), ("python", [sys.executable, "-c"])):
        if code := "\n".join(text for kind, text in blocks if kind == language):
            run_beside_examples([*program, code], tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_of_a_page_lead_somewhere(page):
    for target, place in links(prose(page)):
        path = page.parent / target if target else page
        assert path.exists()
        if place:
            assert place in map(anchor, sections(path)), f"{target}#{place}"


def test_every_page_is_reached_from_the_readme():
    reached = [ROOT / "README.md"]
    for page in reached:
        linked = {(page.parent / target).resolve() for target, _ in links(prose(page))}
        reached += [path for path in PAGES if path.resolve() in linked and path not in reached]
    assert set(reached) == set(PAGES)


def test_the_pages_that_the_source_names_exist():
    folders = ("islands", "operators", "problems", "benchmarks", "examples")
    sources = [ROOT / "cluster.yaml", *(p for name in folders for p in (ROOT / name).rglob("*.py"))]
    named = {
        name for path in sources for name in re.findall(r"docs/\S+\.md", path.read_text("utf-8"))
    }
    assert named
    assert not {name for name in named if not (ROOT / name).exists()}


@pytest.mark.slow
def test_the_delivery_round_writes_its_sheet_and_map(tmp_path):
    printed = run_beside_examples([sys.executable, "examples/delivery_round.py"], tmp_path)
    assert printed.count("Alfama") == 1
    assert "Alfama" in (tmp_path / "deliveries-routes.csv").read_text(encoding="utf-8")
    assert (tmp_path / "deliveries.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_minibuses_serve_their_passengers(tmp_path):
    printed = run_beside_examples([sys.executable, "examples/minibuses.py"], tmp_path)
    assert printed.count("Mill Lane") == 1
    assert "bus 4" not in printed


@pytest.mark.slow
def test_the_fleet_day_names_what_it_cannot_serve(tmp_path):
    printed = run_beside_examples([sys.executable, "examples/fleet_day.py"], tmp_path)
    assert "Oysters delivery" in printed
    assert "not served: Brewery (too heavy for every vehicle)" in printed


@pytest.mark.slow
def test_the_repair_calls_are_all_served(tmp_path):
    printed = run_beside_examples([sys.executable, "examples/repair_calls.py"], tmp_path)
    assert len(re.findall(r"\d\d:\d\d call \d+", printed)) == 18


@pytest.mark.slow
def test_the_own_deme_runs(tmp_path):
    printed = run_beside_examples([sys.executable, "examples/own_deme.py"], tmp_path)
    assert re.fullmatch(r"cost \d\.\d+ after [1-9]\d* migrations\n", printed)


def test_make_run_is_the_second_example_of_the_readme():
    _, command = BLOCK.findall((ROOT / "README.md").read_text("utf-8"))[1]
    recipe = (ROOT / "Makefile").read_text("utf-8").replace("$(BIN)/", "")
    assert " ".join(command.replace("\\", "").split()) in " ".join(recipe.replace("\\", "").split())
