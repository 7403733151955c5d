import json

import pytest

from problems.errors import InputError
from problems.formats import read_solution, write_solution

STOPS = "id,lat,lon,demand\n1,0,0,0\n2,0,0.1,1\n3,0.1,0,1\n4,0.1,0.1,1"


@pytest.mark.parametrize(
    ("options", "routes", "vehicles"),
    [
        ({"problem": "tsp"}, [[2, 4, 1, 3]], None),
        ({"capacity": 2}, [[4, 2], [3]], None),
        ({"capacity": 2, "vehicles": 3, "speed": 30}, [[4, 2], [3]], [3, 1]),
    ],
)
def test_a_plan_is_read_back_also_as_a_gis_saves_it(load, tmp_path, options, routes, vehicles):
    problem, path = load(STOPS, **options), tmp_path / "plan.geojson"
    write_solution(path, problem, routes, None, vehicles)
    plan = read_solution(path, problem)
    assert (plan.routes, plan.vehicles) == (routes, vehicles)
    assert plan.stated_cost == problem.check(routes).cost

    features = json.loads(path.read_text(encoding="utf-8"), parse_int=float)["features"][::-1]
    for feature in features:
        feature["properties"] = dict.fromkeys(("id", "route", "position")) | feature["properties"]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")
    plan = read_solution(path, problem)
    assert (plan.routes, plan.vehicles) == (routes, vehicles)


@pytest.mark.parametrize(
    ("features", "message"),
    [
        (7, "is no plan"),
        ([{"properties": {"name": "Inn"}}], "is no plan"),
        ([{"properties": {"route": 1, "id": 2}}], "needs a whole position"),
    ],
)
def test_other_geojson_is_refused(load, tmp_path, features, message):
    path = tmp_path / "plan.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")
    with pytest.raises(InputError, match=message):
        read_solution(path, load(STOPS, capacity=2))
