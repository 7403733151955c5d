"""On a straight road with places 10 apart, so that every time can be checked by hand."""

import json
from itertools import pairwise

import numpy as np
import pytest

import islands
from islands import Depot, InputError, InputWarning, Shipment, Stop, VehicleType
from problems.formats import write_solution
from tests.problems.vrp.samples import on_a_road
from tests.support import essence

SEARCH = {"generations": 5, "seed": 1, "islands": 1}


def day(*stops, van=None, names="ab", **rest):
    return on_a_road(*stops, vehicles=[VehicleType(id=n, **van or {}) for n in names], **rest)


def plan_of(problem, tmp_path, **routes):
    """The JSON of a plan with these routes, by their vehicles."""
    write_solution(tmp_path / "plan.json", problem, list(routes.values()), vehicles=list(routes))
    return json.loads((tmp_path / "plan.json").read_text())


@pytest.fixture
def replan(tmp_path):
    def run(before, routes, after, now, **changes):
        plan = plan_of(before, tmp_path, **routes)
        return islands.replan(after, plan=plan, now=now, **changes, **SEARCH)

    return run


def driven(result):
    return dict(zip(result.vehicles, result.routes, strict=True))


def starts(result, vehicle="a"):
    return [visit.start for visit in result.schedule[result.vehicles.index(vehicle)]]


def reasons(result):
    return {each.id: each.reason for each in result.unassigned}


def test_the_past_stays_and_a_new_call_follows_it(replan):
    before, after = day(Stop(2), Stop(4), Stop(5)), day(Stop(1), Stop(2), Stop(3), Stop(4))
    result = replan(before, {"a": [2, 4, 5]}, after, now=25)
    assert driven(result) == {"a": [2, 4, 3, 1]}
    assert starts(result) == [0, 20, 40, 50, 70, 80]
    assert (result.cost, result.feasible, result.moved) == (80, True, [])
    assert result.history[-1].cost == 80


def test_a_longer_service_at_the_stop_under_way_gets_a_note(replan):
    before, after = day(Stop(2, service=10), Stop(4)), day(Stop(2, service=90), Stop(4))
    with pytest.warns(InputWarning, match="its service is now longer"):
        replan(before, {"a": [2, 4]}, after, now=25)


def test_a_delivery_from_the_depot_needs_a_vehicle_that_has_not_left(replan):
    old, new = Stop(4, delivery=1), Stop(3, delivery=1)
    result = replan(day(old), {"a": [4]}, day(old, new), now=5)
    assert driven(result) == {"a": [4], "b": [3]}
    assert starts(result, "b") == [5, 35, 65]
    result = replan(day(old), {"a": [4]}, day(old, new, names="a"), now=5)
    assert reasons(result) == {3: "every vehicle has left the depot"}
    assert not result.feasible


def test_goods_on_board_stay_with_their_vehicle_but_a_call_may_move(replan):
    routes = {"a": [1, 5], "b": [4]}
    for delivery, expected in ((1, routes), (0, {"a": [1], "b": [4, 5]})):
        problem = day(Stop(1), Stop(4), Stop(5, delivery=delivery))
        assert driven(replan(problem, routes, problem, now=5)) == expected


def test_the_goods_of_a_cancelled_order_still_take_up_room(replan):
    van = {"van": {"capacity": 5}, "names": "a"}
    before = day(Stop(1), Stop(2, delivery=3), **van)
    after = day(Stop(1), Stop(3, pickup=2), Stop(4, pickup=3), **van)
    result = replan(before, {"a": [1, 2]}, after, now=5)
    assert [visit.load for visit in result.schedule[0]] == [3, 3, 5, 5]
    assert reasons(result) == {4: "too heavy for every vehicle"}


def test_an_order_that_has_grown_comes_from_the_depot(replan):
    before, after = day(Stop(1), Stop(2, delivery=3)), day(Stop(1), Stop(2, delivery=4))
    with pytest.warns(InputWarning, match="2 needs more than vehicle a took along"):
        assert driven(replan(before, {"a": [1, 2]}, after, now=5)) == {"a": [1], "b": [2]}


def test_a_rider_on_board_keeps_the_longest_ride_and_comes_first(replan):
    ride = {"shipments": [Shipment(1, 2, id="Ann", load=1, max_ride=15)], "names": "a"}
    calls = [Stop(5, id=name, window=(0, 50)) for name in "xy"]
    routes = {"a": ["Ann pickup", "Ann delivery"]}
    result = replan(
        day(**ride), routes, day(*calls, Stop(0, id="z", window=(0, 20)), **ride), now=5
    )
    assert result.routes[0][:2] == routes["a"]
    assert list(reasons(result)) == ["z"]


def test_a_late_vehicle_hands_over_what_it_no_longer_reaches(replan):
    problem = day(Stop(1), Stop(3, window=(0, 40)))
    result = replan(problem, {"a": [1, 3]}, problem, now=5, late={"a": 15})
    assert driven(result) == {"a": [1], "b": [3]}
    assert starts(result) == [0, 25, 35]
    assert result.to_dict()["moved"] == [{"id": 3, "before": "a", "after": "b"}]


def test_a_window_that_is_missed_under_way_is_reported(replan):
    problem = day(Stop(1, window=(0, 12)))
    result = replan(problem, {"a": [1]}, problem, now=5, late={"a": 15})
    assert result.violations == ("vehicle a serves 1 at 25, outside its window",)


def test_a_delay_at_the_depot_holds_in_the_next_plan_too(replan):
    problem = day(Stop(1, window=(60, 200)), names="a")
    first = replan(problem, {"a": [1]}, problem, now=5, late={"a": 30})
    assert starts(first) == starts(islands.replan(problem, plan=first, now=9, **SEARCH))
    assert starts(first) == [80, 90, 100]


@pytest.mark.filterwarnings("ignore:vehicle a is no longer in the fleet")
@pytest.mark.parametrize("told", [True, False])
def test_a_broken_vehicle_keeps_its_goods_and_gives_up_its_calls(replan, told):
    stops = Stop(1), Stop(2), Stop(3, delivery=1)
    after = day(*stops, names="ab" if told else "b")
    first = replan(day(*stops), {"a": [1, 2, 3]}, after, now=15, broken=["a"] * told)
    for result in (first, islands.replan(after, plan=first, now=16, **SEARCH)):
        assert driven(result) == {"a": [1], "b": [2]}
        assert (starts(result), result.cost) == ([0, 10], 50)
        assert reasons(result) == {3: "on board of vehicle a, which has broken down"}
    mended = islands.replan(day(*stops), plan=first, now=16, late={"a": 4}, **SEARCH)
    assert (driven(mended)["a"], starts(mended)) == ([1, 3], [0, 10, 40, 70])


def test_a_vehicle_on_its_way_home_is_done_unless_it_stood_by(replan):
    before, after = day(Stop(4), names="a"), day(Stop(4), Stop(5), names="a")
    result = replan(before, {"a": [4]}, after, now=60)
    assert (reasons(result), result.cost) == ({5: "no vehicle is on duty any more"}, 80)
    assert starts(replan(before, {"a": [4]}, after, now=60, standby=True)) == [0, 40, 70, 120]


def test_an_open_route_goes_on_from_its_last_stop(replan):
    van = {"van": {"open_start": True, "open_end": True}, "names": "a"}
    result = replan(day(Stop(4), **van), {"a": [4]}, day(Stop(4), Stop(5), **van), now=60)
    assert (starts(result), result.cost) == ([0, 70], 10)


@pytest.mark.parametrize("limit", [{"max_duration": 70}, {"max_distance": 70}, {"max_stops": 3}])
def test_limits_count_what_has_been_driven(replan, limit):
    before, after = (day(*map(Stop, range(1, end)), van=limit, names="a") for end in (3, 5))
    assert list(reasons(replan(before, {"a": [1, 2]}, after, now=15))) == [4]


def test_a_pin_and_a_price_keep_a_stop_with_its_vehicle(replan):
    problem, routes = day(Stop(1), Stop(4), Stop(5)), {"a": [1, 5], "b": [4]}
    assert driven(replan(problem, routes, problem, now=5, pins={5: "a"})) == routes
    assert driven(replan(problem, routes, problem, now=5, move_price=61)) == routes
    moved = replan(problem, routes, problem, now=5, move_price=59)
    assert ([move.id for move in moved.moved], moved.cost) == ([5], 120)


def test_vehicles_that_are_alike_keep_their_routes(replan):
    problem = day(Stop(1, delivery=1), Stop(2, delivery=1), van={"capacity": 1}, names="abcd")
    routes = {"b": [2], "d": [1]}
    assert driven(replan(problem, routes, problem, now=0)) == routes


def test_the_longest_route_counts_from_the_morning(replan):
    stops = Stop(1, service=100), Stop(2, window=(110, 999))
    before = day(*stops, objective="longest")
    after = day(*stops, Stop(3, service=5), objective="longest")
    result = replan(before, {"a": [1, 2]}, after, now=105)
    assert (result.longest, driven(result)["a"]) == (120, [1])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"after": day(Stop(2))}, "vehicle a had served or set out for 1 by 5"),
        ({"after": day(Stop(5))}, "no stop in common"),
        ({"pins": {1: "b"}}, "1 cannot be pinned to vehicle b"),
        ({"pins": {9: "b"}}, "the pinned stop 9 is not in the problem"),
        ({"broken": ["c"]}, "the vehicle 'c' is not in the fleet, which has a, b"),
        ({"broken": ["a"], "late": {"a": 1}}, "both late and broken"),
        ({"now": "10:30"}, "no clock times"),
        ({"now": -1}, "the time now"),
        ({"move_price": -1}, "move_price"),
        ({"initial": [[1]]}, "takes no initial"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(replan, changes, message):
    problem = day(Stop(1), Stop(2))
    with pytest.raises(InputError, match=message):
        replan(problem, {"a": [1, 2]}, **{"after": problem, "now": 5} | changes)


def test_a_run_resumes_to_the_whole_day(replan, tmp_path):
    before, after = day(Stop(2), Stop(4)), day(*map(Stop, range(1, 6)))
    result = replan(before, {"a": [2, 4]}, after, now=5, move_price=1, checkpoint=tmp_path / "run")
    resumed = islands.resume(tmp_path / "run")
    assert (essence(resumed), resumed.schedule) == (essence(result), result.schedule)


def busy(seed, orders, objective):
    """Order k is the same on every day of a seed."""
    stops, shipments = [], []
    for k in orders:
        rng = np.random.default_rng([seed, k])
        opens = rng.uniform(0, 400)
        window, load = (opens, opens + rng.uniform(60, 300)), int(rng.integers(1, 4))
        if k % 4 == 0:
            shipments.append(
                Shipment(k, k + 50, id=k, load=load, pickup_window=window, max_ride=90)
            )
        else:
            goods = {"delivery": load * (k % 4 == 1), "pickup": load * (k % 4 == 2)}
            stops.append(Stop(k, window=window, service=8, **goods))
    limits = {"count": 3, "capacity": 12, "max_duration": 500, "duration_cost": 0.1}
    return islands.vrp(
        coordinates=np.random.default_rng(seed).uniform(0, 60, (100, 2)),
        depots=[Depot(0, hours=(0, 700))],
        stops=stops,
        shipments=shipments,
        vehicles=[VehicleType(id="van", **limits), VehicleType(id="cab", open_end=True, **limits)],
        objective=objective,
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_a_whole_day_of_changes_keeps_its_past_and_every_rule(seed):
    objective, orders = ("cost", "vehicles", "longest")[seed % 3], list(range(1, 31))
    plan = islands.solve(busy(seed, orders, objective), **SEARCH)
    for step, now in enumerate(range(60, 420, 90)):
        fixed = {
            vehicle: [b for a, b in pairwise(visits) if a.departure < now]
            for vehicle, visits in zip(plan.vehicles, plan.schedule, strict=True)
        }
        begun = {str(visit.id).split()[0] for visits in fixed.values() for visit in visits}
        orders.remove(next(k for k in orders if str(k) not in begun))
        orders += range(31 + 4 * step, 35 + 4 * step)
        today = busy(seed, orders, objective)
        plan = islands.replan(today, plan=plan, now=now, move_price=5 * (seed % 2), **SEARCH)
        assert today.check(plan.routes, plan.vehicles).broken == ()
        assert len(plan.violations) == len(plan.unassigned)
        for vehicle, visits in zip(plan.vehicles, plan.schedule, strict=True):
            past = fixed.pop(vehicle, [])
            assert visits[1 : len(past) + 1] == past
            assert all(visit.arrival >= now for visit in visits[len(past) + 1 :])
        assert not any(fixed.values())
