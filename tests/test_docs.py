"""The docs' `sh` and `python` blocks run. `shell` blocks need a cluster or public instances."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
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


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda p: p.name
)
def test_the_commands_and_code_of_a_page_run(page, tmp_path):
    blocks = BLOCK.findall(page.read_text())
    for language, program in (("sh", ["bash", "-e", "-c"]), ("python", [sys.executable, "-c"])):
        if code := "\n".join(text for kind, text in blocks if kind == language):
            run_beside_examples([*program, code], tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_delivery_round_writes_its_sheet_and_map(tmp_path):
    printed = run_beside_examples([sys.executable, "examples/delivery_round.py"], tmp_path)
    assert printed.count("Alfama") == 1
    assert "Alfama" in (tmp_path / "deliveries-routes.csv").read_text(encoding="utf-8")
    assert (tmp_path / "deliveries.png").read_bytes().startswith(b"\x89PNG")


def test_dial_a_ride_serves_its_passengers(tmp_path):
    printed = run_beside_examples([sys.executable, "examples/dial_a_ride.py"], tmp_path)
    assert printed.count("Mill Lane") == 1
    assert "bus 4" not in printed


def test_the_own_deme_runs(tmp_path):
    printed = run_beside_examples([sys.executable, "examples/own_deme.py"], tmp_path)
    assert re.fullmatch(r"cost \d\.\d+ after [1-9]\d* migrations\n", printed)
