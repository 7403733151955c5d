import json
import re

import pytest

import islands
from islands import InputError
from tests.problems.formats.vroom.samples import ROAD, read, request

SEARCH = {"generations": 10, "seed": 1, "islands": 1}
TWO_PROFILES = {"car": {"durations": ROAD}, "bike": {"durations": [row[::-1] for row in ROAD]}}


@pytest.mark.parametrize(
    ("key", "content"),
    [
        ("breaks", request(vehicle={"breaks": [{"id": 1}]})),
        ("steps", request(vehicle={"steps": [{"type": "job", "id": 1}]})),
        ("speed_factor", request(vehicle={"speed_factor": 2})),
        ("profile", request(vehicle={"profile": "bike"}, matrices=TWO_PROFILES)),
        ("per_task_hour", request(vehicle={"costs": {"per_task_hour": 9}})),
        ("per_km", request(vehicle={"costs": {"per_km": 9}})),
        ("max_distance", request(vehicle={"max_distance": 9})),
        ("time_windows", request(job={"time_windows": [[0, 1], [5, 60]]})),
        ("setup", request(job={"setup": 5, "location_index": 2})),
        ("service_per_type", request({"service_per_type": {"slow": 5}}, {"type": "slow"})),
        ("colour", request(job={"colour": "red"})),
        ("options", request(options={"g": True})),
    ],
)
def test_a_key_that_cannot_be_honoured_is_refused_until_it_is_ignored(key, content, tmp_path):
    with pytest.raises(InputError, match=f"'{key}' of .* is not supported") as refusal:
        read(tmp_path, content)
    name = re.search(r"--ignore (\S+)", str(refusal.value))[1]
    assert read(tmp_path, content, ignore=[name]).size == 4


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"jobs": []}, "needs 'vehicles'"),
        (request(jobs=[]), "no 'jobs' and no 'shipments'"),
        (request(job={"id": 2}), "the id of job 2 is used more than once"),
        (request(job={"id": "a"}), "'id' of entry 1 of 'jobs' takes whole numbers"),
        (request(job={"location_index": 5}), "job 1 needs an index from 0 to 4"),
        (request(job={"priority": 101}), "'priority' of job 1 takes whole numbers from 0 to 100"),
        (request(job={"delivery": [1]}), "job 1 has 1 amounts, but the 'capacity' of vehicle 7 0"),
        (request(job={"time_windows": [[5, 1]]}), "does not end before it starts"),
        (request(vehicle={"start_index": None}), "vehicle 7 has neither a start nor an end"),
        (request(vehicle={"id": 8}), "the vehicle id 8 is used more than once"),
        (request(shipments=[{"pickup": {"id": 1, "location_index": 1}}]), "has no delivery"),
        (request(matrices={"car": {"durations": [[0, 1]]}}), "must be a square table"),
        (request(matrices={"car": {"durations": [[0, None], [1, 0]]}}), "'durations'"),
        (request(matrices=None), "has an index, but the request has no 'matrices'"),
    ],
)
def test_a_faulty_request_is_refused(content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_options_that_would_change_the_rules_are_refused(tmp_path):
    with pytest.raises(InputError, match="--capacity does not apply"):
        read(tmp_path, request(), capacity=0)


@pytest.mark.parametrize(
    ("priority", "served"), [(0, [2, 3, "pickup 2", 9]), (1, [1])], ids=["tasks", "priority"]
)
def test_priority_comes_first_then_tasks_and_then_cost(priority, served, tmp_path):
    """Job 1 is near, but leaves no time for the four far tasks."""
    far = {"location_index": 4, "time_windows": [[0, 40]]}
    near = {"id": 1, "location_index": 1, "service": 1, "time_windows": [[0, 10]]}
    content = request(
        vehicles=[{"id": 7, "start_index": 0}],
        jobs=[near | {"priority": priority}, {"id": 2} | far, {"id": 3} | far],
        shipments=[{"pickup": {"id": 2} | far, "delivery": {"id": 9} | far}],
    )
    result = islands.solve(read(tmp_path, content), **SEARCH)
    assert (set(result.routes[0]), result.cost) == (set(served), 10 if priority else 40)


def test_without_matrices_legs_are_straight_lines(tmp_path):
    vehicle, job = {"id": 1, "start": [8, 50]}, {"id": 1, "location": [8, 50.1]}
    problem = read(tmp_path, {"vehicles": [vehicle], "jobs": [job]}, speed=36)
    assert problem.check([[1]]).cost == 1112


def test_a_solution_is_written_read_and_replanned(tmp_path):
    problem, path = read(tmp_path, request(job={"description": "Ann"})), tmp_path / "a.vroom.json"
    islands.solve(problem, checkpoint=tmp_path / "run", **SEARCH)
    islands.resume(tmp_path / "run").write(path)
    assert json.loads(path.read_text())["routes"][0]["steps"][1]["description"] == "Ann"
    assert islands.read_solution(path, problem).routes == [[1, 2]]
    islands.replan(problem, plan=path, now=5, pins={2: 8}, **SEARCH).write(path)
    routes = json.loads(path.read_text())["routes"]
    assert [[step["arrival"] for step in r["steps"]] for r in routes] == [[0, 10, 10], [5, 25, 25]]
