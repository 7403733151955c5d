"""The runs that the release saved are found again, whatever fields and parameters are added."""

import json
import runpy
import shutil
from dataclasses import dataclass, field, fields, replace

import numpy as np
import pytest

import islands
from islands.checkpoints import encoding
from islands.demes.routes import annealing
from islands.study import api
from islands.study.identity import problem_digest
from problems.distances import Points
from problems.fleet import FleetProblem
from tests.released.cases import DATA, OWN_PARTS, PROBLEMS, PUBLISHED, SIZE, STUDY, UNFINISHED

VERSION_1 = DATA / "studies-v1"


def saved_runs(name):
    return [json.loads(line) for line in (VERSION_1 / f"{name}.jsonl").read_text().splitlines()[1:]]


@pytest.fixture
def found(tmp_path):
    """The runs that a study takes from a file of version 1. None is made anew."""

    def find(name, problem=None, parameters=None, **changes):
        # The defaults of `auto` may change, so the saved ones are asked for by name.
        auto = saved_runs(name)[0]["settings"]
        request = {
            "algorithms": ["auto"],
            "topologies": [auto["topology"]],
            "migrate_every": auto["migrate_every"],
            "parameters": auto["parameters"] | (parameters or {}),
        }
        request = changes if "algorithms" in changes else request | changes
        path = shutil.copy(VERSION_1 / f"{name}.jsonl", tmp_path)
        request |= STUDY | {"save": path, "progress": lambda *_: True}
        return islands.compare(problem or PROBLEMS[name](), **request).runs

    return find


def test_each_kind_of_problem_has_a_study():
    kinds = {PROBLEMS[path.stem]().kind for path in VERSION_1.glob("*.jsonl")}
    assert kinds == {"tsp", "atsp", "cvrp", "vrpb", "amtspb", "gtsp", "permutation"}


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * (name == "permutation")) for name in PROBLEMS],
)
def test_the_runs_of_a_version_1_study_are_found_whole(name, found):
    runs = found(name)
    if name in PUBLISHED:
        runs += found(name, algorithms=PUBLISHED[name])
    for run, saved in zip(runs, saved_runs(name), strict=True):
        kept = {key: getattr(run, key) for key in saved["run"]}
        assert json.loads(json.dumps(kept)) == saved["run"]


def test_the_runs_of_a_version_1_study_are_timed_to_a_target(found):
    runs = found("tsp", algorithms=PUBLISHED["tsp"])
    assert runs
    assert all(0 < run.generations_to_target <= run.generations for run in runs)


@pytest.mark.slow
def test_a_version_1_run_is_found_though_its_parts_read_values(tmp_path):
    runpy.run_path(str(DATA / "own_parts.py"))
    path = shutil.copy(DATA / "own-parts-v1.jsonl", tmp_path)
    study = islands.compare(PROBLEMS["tsp"](), save=path, progress=lambda *_: True, **OWN_PARTS)
    assert len(study.runs) == 1


def test_an_unfinished_version_1_study_is_found_in_the_cache():
    shutil.copytree(VERSION_1 / "unfinished", api.cache_folder() / "studies")
    assert islands.compare(PROBLEMS["tsp"](), progress=lambda *_: True, **UNFINISHED).runs


@dataclass(frozen=True, eq=False)
class LaterPoints(Points):
    detour: float = 1.0


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LaterFleet(FleetProblem):
    """New fields: a plain one, and one that is filled in when it is left empty."""

    toll: float | None = None
    waits: np.ndarray = field(default_factory=lambda: np.zeros(0))

    def __post_init__(self):
        super().__post_init__()
        self._set("waits", self._per_customer(self.waits, "waits"))


@pytest.fixture
def later_fleet(monkeypatch):
    for name, kind in (("fleet", LaterFleet), ("points", LaterPoints)):
        monkeypatch.setitem(encoding._CLASSES, name, kind)
        monkeypatch.setitem(encoding._NAMES, kind, name)

    def later(kind, old, **added):
        return kind(**{one.name: getattr(old, one.name) for one in fields(old) if one.init} | added)

    def make(detour=1.0, **added):
        old = PROBLEMS["cvrp"]()
        distances = later(LaterPoints, old.distances, detour=detour)
        return later(LaterFleet, old, distances=distances, **added)

    return make


@pytest.mark.parametrize("added", [{}, {"toll": None, "waits": [0] * SIZE, "detour": 1}])
def test_a_new_field_at_its_default_orphans_no_run(added, later_fleet, found):
    assert len(found("cvrp", later_fleet(**added))) == 1


@pytest.mark.parametrize("added", [{"toll": 0.0}, {"waits": [1] * SIZE}, {"detour": 1.3}])
def test_a_new_field_that_is_set_makes_another_problem_and_is_saved(added, later_fleet, found):
    problem = later_fleet(**added)
    assert found("cvrp", problem) == []
    restored = encoding.restored_problem(encoding.plain_problem(problem))
    assert problem_digest(restored) == problem_digest(problem)


@pytest.mark.parametrize(("given", "runs"), [({}, 1), ({"zeal": "3"}, 1), ({"zeal": 1}, 0)])
def test_a_new_parameter_counts_only_off_the_algorithms_default(given, runs, found, monkeypatch):
    planner = annealing.plan

    def plan(space):
        old = planner(space)

        @dataclass(frozen=True)
        class LaterParameters(type(old.parameters)):
            zeal: int = 1

        return replace(old, parameters=LaterParameters(**vars(old.parameters), zeal=3))

    monkeypatch.setattr(annealing, "plan", plan)
    assert len(found("cvrp", parameters=given)) == runs


@pytest.mark.parametrize(("delay", "runs"), [(0, 1), (2, 0)])
def test_a_new_field_of_the_policy_counts_only_off_its_default(delay, runs, found, monkeypatch):
    @dataclass(frozen=True)
    class LaterPolicy(islands.MigrationPolicy):
        delay: int = 0

    monkeypatch.setattr("islands.study.variants.MigrationPolicy", LaterPolicy)
    assert len(found("cvrp", migration=LaterPolicy(delay=delay))) == runs
