import ast
import subprocess
import sys

import pytest

import islands
from tests.support import ROOT, run

PACKAGES = ("problems", "operators", "islands")


def importers_of(package):
    found = set()
    for path in (path for name in PACKAGES for path in (ROOT / name).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            modules = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            modules += [node.module] if isinstance(node, ast.ImportFrom) else []
            if any(module.partition(".")[0] == package for module in modules):
                found.add(path.relative_to(ROOT).as_posix())
    return found


def test_imports_go_one_way():
    assert {path.split("/")[0] for path in importers_of("islands")} == {"islands"}
    assert {path.split("/")[0] for path in importers_of("operators")} == {"islands", "operators"}


def test_heavy_libraries_stay_in_their_modules():
    assert importers_of("ray") == {"islands/backends/ray.py"}
    assert importers_of("matplotlib") <= {"islands/plots.py", "islands/study/charts.py"}


@pytest.mark.parametrize("command", [[], ["solve"], ["resume"], ["check"], ["compare"], ["scale"]])
def test_help_imports_nothing_heavy(command):
    arguments = [sys.executable, "-X", "importtime", "-m", "islands", *command, "--help"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "ray", "matplotlib"}


@pytest.mark.parametrize("command", [[], ["solve"], ["check"]])
def test_help_shows_no_value_for_a_switch(command):
    lines = run(*command, "--help").stdout.splitlines()
    switches = [line for line in lines if "--json" in line or "--version" in line]
    assert switches
    assert not [line for line in switches if "bool" in line]


def test_version():
    assert run("--version").stdout == f"route-islands {islands.__version__}\n"


def test_type_checkers_see_the_same_public_names():
    tree = ast.parse((ROOT / "islands" / "__init__.py").read_text())
    typed = {node.asname for node in ast.walk(tree) if isinstance(node, ast.alias)} - {None}
    assert typed == set(islands.__all__)
    assert all(callable(getattr(islands, name)) for name in islands.__all__)


@pytest.mark.parametrize("name", ["problems", "operators"])
def test_a_users_module_that_hides_ours_is_named(name, tmp_path):
    (tmp_path / f"{name}.py").write_text("")
    arguments = [sys.executable, "-c", "import islands"]
    done = subprocess.run(arguments, capture_output=True, text=True, cwd=tmp_path)
    assert f"{name}.py hides the package `{name}`" in done.stderr
