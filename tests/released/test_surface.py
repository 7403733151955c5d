"""A program written against the release keeps working. `record.py` wrote what it may rely on."""

import json
from importlib import import_module

import pytest

import islands
from tests.released import surface
from tests.released.breaks import breaks
from tests.released.cases import DATA, DEMANDS, PICKUPS, POINTS, PROBLEMS, SIZE, TABLE
from tests.support import write_tsp

RELEASED = json.loads((DATA / "surface.json").read_text())
SAVED_RUNS = {
    f"{path.stem}-{run['settings']['algorithm']}": (path.stem, run)
    for path in sorted((DATA / "studies-v1").glob("*.jsonl"))
    for run in map(json.loads, path.read_text().splitlines()[1:])
}


def test_names_signatures_fields_and_methods():
    now = {name: surface.described(surface.imported(name)) for name in RELEASED["names"]}
    assert breaks(RELEASED["names"], now) == []
    exported = {module: import_module(module).__all__ for module in RELEASED["exported"]}
    assert breaks(RELEASED["exported"], exported) == []


def test_the_objects_that_users_are_handed(tmp_path):
    assert breaks(RELEASED["returned"], surface.returned(tmp_path)) == []


def test_commands_and_flags():
    assert breaks(RELEASED["commands"], surface.commands()) == []


def test_json_keys_and_csv_columns(tmp_path):
    assert breaks(RELEASED["outputs"], surface.outputs(tmp_path)) == []


@pytest.mark.parametrize("kind", RELEASED["keywords"])
def test_the_keywords_of_a_builder(kind):
    given = {"distances": TABLE} if kind == "atsp" else {"coordinates": POINTS}
    needed = {"demands": DEMANDS, "capacity": 10, "pickups": PICKUPS, "clusters": range(SIZE)}
    given |= {name: needed.get(name) for name in RELEASED["keywords"][kind] if name not in given}
    assert getattr(islands, kind)(**given).kind == kind


def test_the_keywords_of_read(tmp_path):
    unset = {"use_all_vehicles": False, "open": False, "ignore": ()}
    options = {name: unset.get(name) for name in RELEASED["reading"]}
    assert islands.read(write_tsp(tmp_path / "a.tsp"), **options).kind == "tsp"


@pytest.mark.parametrize("case", [case for case in SAVED_RUNS if "permutation" not in case])
def test_an_algorithms_parameters_and_traits(case):
    problem, saved = SAVED_RUNS[case]
    request = {name: saved["settings"][name] for name in ("algorithm", "parameters", "generations")}
    result = islands.solve(PROBLEMS[problem](), islands=1, seed=1, **request)
    *_, traits = saved["run"]["samples"][0][-1]
    assert traits.keys() <= result.islands[0].traits.keys()


def released(a, /, b, c=1, *, d=2, **more): ...


@pytest.mark.parametrize(
    ("later", "fault"),
    [
        (lambda z, /, b=0, c=1, new=3, *, d=2, newer=4, **rest: 0, None),
        (lambda a, b, c=1, d=2, **more: 0, None),
        (lambda a, /, z, c=1, *, d=2, **more: 0, "b is gone"),
        (lambda a, /, b, new=3, c=1, *, d=2, **more: 0, "c is gone or has moved"),
        (lambda a, /, b, *, c=1, d=2, **more: 0, "c is gone or has moved"),
        (lambda a, /, b, c=1, **more: 0, "d is gone"),
        (lambda a, /, b, c=5, *, d=2, **more: 0, "the default of c"),
        (lambda a, /, b, c=1, *, d, **more: 0, "the default of d"),
        (lambda a, /, b, c=1, *, d=2, new, **more: 0, "new is new"),
        (lambda a, /, b, c=1, *, d=2: 0, "VAR_KEYWORD is gone"),
    ],
)
def test_only_an_incompatible_signature_is_a_break(later, fault):
    found = breaks(surface.described(released), surface.described(later))
    assert fault in found[0] if fault else not found


@pytest.mark.parametrize(
    ("old", "added", "broken"),
    [
        ({"columns": ["a", "b"]}, {"columns": ["a", "b", "c"]}, {"columns": ["a", "c", "b"]}),
        ({"flags": {"-a": "x"}}, {"flags": {"-a": "x", "-b": "y"}}, {"flags": {"-a": "y"}}),
        ({"methods": {"a": []}}, {"methods": {"a": [], "b": []}}, {"methods": {"b": []}}),
        ({"abstract": ["a"]}, {"abstract": []}, {"abstract": ["a", "b"]}),
        [{"keys": surface.keys({"a": [b]})} for b in ({"b": 1}, {"b": 0.5, "c": 1}, {"b": "1"})],
    ],
)
def test_an_addition_is_no_break_and_a_change_is(old, added, broken):
    assert not breaks(old, added)
    assert breaks(old, broken)
