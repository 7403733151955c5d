"""Whether VROOM and our checker agree on each other's plans, on generated requests.

    python -m benchmarks.vroom_agreement [REQUESTS]

Every request has its matrices, so VROOM never asks a routing server.
"""

import json
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.sparse.csgraph import floyd_warshall

import islands
from problems.formats.vroom.solution import vroom_solution

Json = dict[str, Any]
PRICINGS = ("time", "distance", "both", "matrix")


def generated_request(seed: int, jobs: int = 14, shipments: int = 5, vehicles: int = 4) -> Json:
    """It mixes all that both solvers know, and usually has more work than fits."""
    rng, pricing = np.random.default_rng(seed), PRICINGS[seed % len(PRICINGS)]
    size = 3 + jobs + 2 * shipments
    points = rng.uniform(0, 12_000, (size, 2))
    metres = np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(1, 1.4, (size, size))
    tables = {"distances": metres, "durations": metres / rng.uniform(8, 12, (size, size))}
    if pricing == "matrix":
        tables["costs"] = metres * rng.uniform(0.1, 0.3, (size, size))
    # VROOM rules out a task that a vehicle cannot serve alone, so no detour may be a shortcut.
    tables = {kind: floyd_warshall(np.ceil(table)) for kind, table in tables.items()}
    rows, midnight = iter(range(3, size)), 1_600_000_000 * (seed % 3 == 0)

    def number(low: int, high: int) -> int:
        return int(rng.integers(low, high + 1))

    def sometimes(**keys: Any) -> Json:
        return {key: value for key, value in keys.items() if rng.random() < 0.5}

    def window(earliest: int, latest: int, width: int) -> list[int]:
        opens = midnight + number(earliest, latest)
        return [opens, opens + number(width // 3, width)]

    def amounts(most: int) -> list[int]:
        return [number(0, most), number(0, most)]

    def visit(id: int) -> Json:
        times = sometimes(setup=number(0, 90), time_windows=[window(0, 9000, 5000)])
        return {"id": id, "location_index": next(rows), "service": number(0, 400), **times}

    def demands() -> Json:
        return sometimes(skills=[number(1, 3)], priority=number(0, 4) * (seed % 2))

    def vehicle(id: int) -> Json:
        ends = [("start_index", number(0, 2)), ("end_index", number(0, 2))]
        rate, limits = number(1, 3), sometimes(max_tasks=number(3, 9))
        costs = {
            "time": {"per_hour": 1800 * rate},
            "distance": {"per_hour": 0, "per_km": 70 * rate},
            "both": {"per_hour": 900 * rate, "per_km": 40 * rate},
            "matrix": {},
        }[pricing]
        if pricing == "time":
            limits |= sometimes(max_travel_time=number(2000, 6000))
        if pricing == "distance":
            limits |= sometimes(max_distance=number(20_000, 60_000))
        return {
            "id": id,
            **dict([ends, ends, ends[:1], ends[1:]][number(0, 3)]),
            "capacity": [number(6, 14), number(6, 14)],
            "skills": [skill for skill in (1, 2, 3) if rng.random() < 0.7],
            "time_window": window(0, 2000, 16_000),
            "speed_factor": 0.5 if seed % 5 == 0 else 1,
            "costs": costs | sometimes(fixed=number(0, 2000)),
            **limits,
            **sometimes(description=f"van {id}"),
        }

    return {
        "vehicles": [vehicle(id) for id in range(vehicles)],
        "jobs": [
            visit(id) | demands() | sometimes(delivery=amounts(4), pickup=amounts(4))
            for id in range(jobs)
        ],
        "shipments": [
            {"pickup": visit(id), "delivery": visit(id + 100), "amount": amounts(5), **demands()}
            for id in range(shipments)
        ],
        "matrices": {"car": {kind: each.astype(int).tolist() for kind, each in tables.items()}},
    }


def ask_vroom(request: Json, *, threads: int = 1, seconds: float | None = None) -> Json:
    from datetime import timedelta

    timeout = None if seconds is None else timedelta(seconds=seconds)
    return _vroom_input(request).solve(5, threads, timeout).to_dict()


def judged_by_vroom(request: Json, solution: Json) -> Json | None:
    """VROOM's own account of the routes, or None if it finds that they break a rule.

    It checks `steps` before it starts from them, and with no time it changes nothing.
    """
    import vroom

    steps = {
        route["vehicle"]: [
            {key: step[key] for key in ("type", "id")} for step in route["steps"][1:-1]
        ]
        for route in solution["routes"]
    }
    vehicles = [each | {"steps": steps.get(each["id"], [])} for each in request["vehicles"]]
    try:
        return ask_vroom(request | {"vehicles": vehicles}, seconds=0)
    except vroom._vroom.VroomInputException:
        return None


def _vroom_input(request: Json) -> Any:
    import vroom

    assert "matrices" in request
    with TemporaryDirectory() as folder:
        path = Path(folder) / "request.json"
        path.write_text(json.dumps(request))
        problem = vroom.Input.from_json(path)
    problem._distances = "distances" in request["matrices"]["car"]  # else it leaves them out
    return problem


def as_problem(request: Json) -> islands.Problem:
    with TemporaryDirectory() as folder:
        (Path(folder) / "request.json").write_text(json.dumps(request))
        return islands.read(Path(folder) / "request.json")


def judged_by_us(problem: islands.Problem, solution: Json) -> Json | None:
    with TemporaryDirectory() as folder:
        (Path(folder) / "solution.json").write_text(json.dumps(solution))
        plan = islands.read_solution(Path(folder) / "solution.json", problem)
    if plan.check(problem).broken:
        return None
    return vroom_solution(problem, plan.routes, plan.vehicles, {})


def standing(solution: Json) -> tuple[int, int, int]:
    """Lower is better, in VROOM's order."""
    summary = solution["summary"]
    return -summary["priority"], summary["unassigned"], summary["cost"]


def main(count: int) -> None:
    tally: Counter[str] = Counter()
    for seed in range(1000, 1000 + count):
        request = generated_request(seed, jobs=40, shipments=15, vehicles=8)
        problem, theirs = as_problem(request), ask_vroom(request)
        result = islands.solve(problem, generations=50, islands=1, seed=1)
        ours = vroom_solution(problem, result.routes, result.vehicles, {})
        for judged, given, words in (
            (judged_by_us(problem, theirs), theirs, "we confirm VROOM's plan and its cost"),
            (judged_by_vroom(request, ours), ours, "VROOM confirms our plan and its cost"),
        ):
            tally[words] += judged is not None and standing(judged) == standing(given)
        first, second = standing(ours), standing(theirs)
        tally[
            "ours is " + ("better" if first < second else "worse" if first > second else "equal")
        ] += 1
    for words, times in tally.items():
        print(f"{words}: {times} of {count}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
