import ast
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

import islands
from tests.support import ROOT, run

PACKAGES = ("problems", "operators", "islands")
# A module imports only from its own package and from earlier layers.
LAYERS = [
    ["problems"],
    ["operators"],
    ["islands.version", "islands.shadowing"],
    ["islands.core"],
    ["islands.demes", "islands.backends", "islands.checkpoints", "islands.reports"],
    ["islands.engine", "islands.result", "islands.states", "islands.history"],
    ["islands.solver", "islands.initial", "islands.precompile"],
    ["islands.api"],
    ["islands.study", "islands.replanning"],
    ["islands.cli"],
    ["islands.__main__", "islands"],
]
LEVELS = {part: level for level, parts in enumerate(LAYERS) for part in parts}
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for name in PACKAGES
    for path in (ROOT / name).rglob("*.py")
}


def imports_of(path):
    """Those inside functions and under TYPE_CHECKING too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in SOURCES else node.module for name in inner)


IMPORTS = {module: set(imports_of(path)) for module, path in SOURCES.items()}


def part_of(module):
    return ".".join(module.split(".")[: 2 if module.startswith("islands") else 1])


def importers_of(package):
    return {
        module
        for module, names in IMPORTS.items()
        if any(f"{name}.".startswith(f"{package}.") for name in names)
    }


def test_imports_go_down_the_layers():
    upward = [
        (module, name)
        for module, names in IMPORTS.items()
        for name in names & SOURCES.keys()
        if part_of(name) != part_of(module) and LEVELS[part_of(name)] >= LEVELS[part_of(module)]
    ]
    assert upward == []


def test_the_engine_knows_no_algorithm():
    assert "islands.engine" not in map(part_of, importers_of("islands.demes"))


def test_no_imports_form_a_cycle():
    assert set(TopologicalSorter(IMPORTS).static_order()) >= SOURCES.keys()


def test_no_module_is_named_like_an_export():
    assert not {f"islands.{name}" for name in islands.__all__} & SOURCES.keys()


def test_heavy_libraries_stay_in_their_packages():
    assert set(map(part_of, importers_of("ray"))) == {"islands.backends"}
    assert set(map(part_of, importers_of("matplotlib"))) == {"islands.reports", "islands.study"}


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
