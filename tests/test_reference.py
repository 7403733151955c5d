"""The reference names all that the code offers, and nothing else."""

import ast
import dataclasses
import inspect
import json
from typing import get_args

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

import islands
from islands.cli import app
from islands.core.topologies import TOPOLOGIES
from islands.demes.catalogue import ALGORITHMS, planner_for
from operators.spaces import space_for
from problems import formats
from problems.formats.tables.headings import FLEET, STOPS
from problems.permutation import PermutationProblem
from problems.read_options import ReadOptions
from tests.manual import anchor, links, listed, names, prose, rows, sections
from tests.support import ROOT

REFERENCE = ROOT / "docs" / "reference"
PYTHON, COMMANDS, FILES, PARAMETERS = (
    sections(REFERENCE / f"{page}.md") for page in ("python", "command-line", "files", "parameters")
)
PYTHON_BY_NAME = {
    name: text for heading, text in PYTHON.items() if heading[0] == "`" for name in names(heading)
}
PROGRAM = typer.main.get_command(app)
BUILDERS = [name for name in islands.__all__ if name in ALGORITHMS["auto"] and name != "vrp"]
VRP_PARTS = ["vrp", "Depot", "Stop", "Shipment", "VehicleType"]
PAIRS = [(algorithm, kind) for algorithm, kinds in ALGORITHMS.items() for kind in kinds]


def with_linked(text, page):
    """The names that `text` lists, and those of the sections of its own page that it links to."""
    by_anchor = {anchor(heading): section for heading, section in page.items()}
    shared = [by_anchor[place] for target, place in links(text) if not target]
    return listed("\n".join([text, *shared]))


def defaults_of(function):
    """The default of each argument that may be given by name."""
    named = (inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
    parameters = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in parameters if each.kind in named}


def attributes_of(kind):
    """Fields, properties and methods. Class methods are the project's own ways to build one."""
    members = {name for name in dir(kind) if not inspect.ismethod(getattr(kind, name))}
    fields = {field.name for field in dataclasses.fields(kind)}
    return {name for name in members | fields if not name.startswith("_")}


def first_item(order):
    return order[0]


def small_problem(kind):
    """It is just too large to be solved by trying every solution."""
    if kind == "permutation":
        return PermutationProblem.of(12, first_item, "first_item")
    points = np.random.default_rng(1).random((12, 2))
    if kind == "vrp":
        stops = [islands.Stop(place, window=(0, 9)) for place in range(1, 12)]
        fleet = {"depots": [islands.Depot(0)], "vehicles": [islands.VehicleType(count=2)]}
        return islands.vrp(coordinates=points, stops=stops, **fleet)
    fleet = {"demands": [0] + [1] * 11, "capacity": 6}
    rules = {
        "cvrp": fleet,
        "vrpb": fleet | {"pickups": [False] * 8 + [True] * 4},
        "gtsp": {"clusters": [node // 2 for node in range(12)]},
    }
    return getattr(islands, kind)(coordinates=points, **rules.get(kind, {}))


def test_the_public_names():
    assert set(PYTHON_BY_NAME) == set(islands.__all__)
    assert names(PYTHON["Outside `islands`"]) == {"problems", *formats.__all__}


@pytest.mark.parametrize(
    "name", ["solve", "replan", "resume", "read", "compare", "MigrationPolicy", "Plan", *VRP_PARTS]
)
def test_the_keywords_and_their_defaults(name):
    defaults = defaults_of(ReadOptions if name == "read" else getattr(islands, name))
    stated = {keyword: row[1] for row in rows(PYTHON_BY_NAME[name]) for keyword in names(row[0])}
    assert set(stated) == set(defaults)
    for keyword, default in stated.items():
        if default.startswith("`"):
            assert ast.literal_eval(default.strip("`")) == defaults[keyword], keyword


@pytest.mark.parametrize("name", BUILDERS)
def test_the_keywords_of_a_builder(name):
    (given,) = inspect.signature(getattr(islands, name)).parameters.values()
    (keywords,) = get_args(given.annotation)
    own = [row for row in rows(PYTHON_BY_NAME[name]) if row[1] == "all" or name in names(row[1])]
    assert {keyword for row in own for keyword in names(row[0])} == set(keywords.__annotations__)


@pytest.mark.parametrize(
    "name", ["Result", "Progress", "Comparison", "Setup", "Stint", "Individual", "read_solution"]
)
def test_the_attributes(name):
    kind = formats.Solution if name == "read_solution" else getattr(islands, name)
    assert listed(PYTHON_BY_NAME[name]) == attributes_of(kind)


def test_the_main_attributes_exist():
    problem = small_problem("tsp")
    space = space_for(problem)
    plan = planner_for("maipa", "tsp")(space)
    deme = plan.deme(islands.Setup(space=space, parameters=plan.parameters))
    for name, example in {"Problem": problem, "Space": space, "Deme": deme}.items():
        assert set() < listed(PYTHON_BY_NAME[name]) <= set(dir(example))
    methods = {name for name in vars(islands.Deme) if not name.startswith("_")}
    assert methods <= listed(PYTHON_BY_NAME["Deme"])


def test_the_commands():
    headings = {heading for heading in COMMANDS if heading.startswith("`islands ")}
    assert headings == {f"`islands {name}`" for name in PROGRAM.commands}


@pytest.mark.parametrize("name", ["", *PROGRAM.commands])
def test_the_options_of_a_command(name):
    command = PROGRAM.commands[name] if name else PROGRAM
    words = {word for each in command.params for word in (*each.opts, *each.secondary_opts)}
    text = COMMANDS[f"`islands {name}`" if name else "`islands`"]
    assert with_linked(text, COMMANDS) == {word for word in words if word.startswith("--")}


def test_the_roles_of_columns():
    tables = sections(REFERENCE / "tables.md")
    assert listed(tables["Stops"]) == set(STOPS.roles)
    assert listed(tables["The fleet"]) == set(FLEET.roles)


def test_the_topologies():
    assert listed(prose(ROOT / "docs" / "concepts.md")) == set(TOPOLOGIES)


def parameter_tables():
    """For each algorithm and kind of problem, the links to its tables."""
    return {
        (algorithm, kind): tables
        for algorithms, kinds, tables in rows(PARAMETERS["Which algorithm has which"])
        for algorithm in names(algorithms)
        for kind in names(kinds)
    }


def test_the_algorithms():
    assert set(parameter_tables()) == set(PAIRS)


@pytest.mark.parametrize(("algorithm", "kind"), PAIRS)
def test_the_parameters_of_an_algorithm(algorithm, kind):
    plan = planner_for(algorithm, kind)(space_for(small_problem(kind)))
    stated = with_linked(parameter_tables()[algorithm, kind], PARAMETERS)
    assert stated == {field.name for field in dataclasses.fields(plan.parameters)}


def test_the_traits():
    # The genetic algorithms share one deme, and so do the kinds of problem that one planner serves.
    one_of_each = {
        planner_for(algorithm, kind)(space_for(small_problem(kind))).deme: (algorithm, kind)
        for algorithm, kind in reversed(PAIRS)
        if kind != "permutation"
    }
    traits = set()
    for algorithm, kind in one_of_each.values():
        result = islands.solve(small_problem(kind), algorithm=algorithm, generations=1, islands=1)
        traits |= set(result.islands[0].traits)
    assert listed(FILES["Traits"]) == traits


@pytest.fixture
def printed(tmp_path, monkeypatch):
    """Runs a command on a tiny problem, whose islands have no traits, and returns its JSON."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stops.csv").write_text("x,y\n0,0\n3,0\n3,4\n0,4\n")

    def run(command):
        done = CliRunner().invoke(app, [*command.split(), "--json"], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return json.loads(done.stdout)

    return run


def test_the_json_of_solve_resume_and_check(printed):
    solved = printed("solve stops.csv --quiet --output best.tour --checkpoint run.ckpt")
    for result in (solved, printed("resume run.ckpt --quiet")):
        assert listed(FILES["JSON of `solve` and `resume`"]) == set(result)
        assert listed(FILES["An island"]) == set(result["islands"][0])
        assert listed(FILES["The coordinator"]) == set(result["coordinator"])
        assert listed(FILES["How the input was read"]) == set(result["input"])
    assert listed(FILES["JSON of `check`"]) == set(printed("check stops.csv best.tour"))


def test_the_trace(printed, tmp_path):
    printed("solve stops.csv --quiet --trace trace.json")
    trace = json.loads((tmp_path / "trace.json").read_text(encoding="utf-8"))
    assert listed(FILES["The trace"]) == set(trace)


def test_the_json_of_a_vrp(printed, tmp_path):
    (tmp_path / "plan.json").write_text('{"routes": [[2, 3, 4]]}')
    checked = printed("check stops.csv plan.json --shift 0-99")
    assert listed(FILES["JSON of `check`"] + FILES["The plan of a `vrp`"]) == set(checked)
    assert listed(FILES["A visit"]) == set(checked["schedule"][0][0])


def test_the_json_of_replan(printed):
    solved = printed("solve stops.csv --quiet --shift 0-99 --generations 1 --output plan.json")
    again = printed(
        "replan stops.csv --quiet --shift 0-99 --generations 1 --plan plan.json --now 1"
    )
    assert listed(FILES["JSON of `replan`"]) == set(again) - set(solved)


def test_the_json_of_compare(printed):
    study = printed("compare stops.csv --quiet --runs 2 --workers 1 --save runs.jsonl")
    assert listed(FILES["JSON of `compare`"]) == set(study)
    for table in ("runs", "summary", "tests", "ranks", "targets"):
        assert listed(FILES[f"{table.title()} of a study"]) == set(study[table][0])


def test_the_json_of_scale(printed):
    study = printed("scale stops.csv --quiet --runs 1 --workers 1 --time 0.1")
    assert listed(FILES["JSON of `scale`"]) == set(study)
    for table in ("runs", "summary"):
        assert listed(FILES[f"{table.title()} of `scale`"]) == set(study[table][0])
