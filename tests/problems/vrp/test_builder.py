import math

import pytest

import islands
from islands import Depot, InputError, InputWarning, Shipment, Stop, VehicleType
from tests.problems.vrp.samples import on_a_road


def test_stops_that_share_a_place_get_ids_of_their_own():
    names = ["yard", "mill", *"cdef"]
    problem = on_a_road(Stop("mill"), Stop("mill"), depots=[Depot("yard")], names=names)
    assert problem.ids == ("yard", "mill", "mill#2")
    assert problem.check([["mill", "mill#2"]]).cost == 20


def test_clock_times_make_kilometres_of_the_distances():
    with pytest.warns(InputWarning, match="30 km/h"):
        problem = on_a_road(Stop(1, window="08:00-08:19"), vehicle={"shift": "08:00-17:00"})
    assert problem.check([[1]]).violations == (
        "route 1 reaches 1 at 08:20 at the earliest, after the latest time of 08:19",
    )
    assert on_a_road(Stop(1, service="5min"), speed=60).check([[1]]).longest == 25 * 60


def test_as_many_vehicles_as_are_needed():
    assert on_a_road(Stop(1), Stop(2), vehicle={"count": None}).check([[1], [2]]).feasible


@pytest.mark.parametrize(
    ("stop", "keywords", "words"),
    [
        (Stop(6), {}, "6 is none of the 6 places"),
        (Stop(1.5), {}, "none of the 6 places"),
        (Stop(1, id=0), {}, "more than once"),
        (Stop(1, delivery=-1), {}, "a load"),
        (Stop(1, delivery=math.inf), {}, "delivery of node 1 is inf"),
        (Stop(1, prize=math.nan), {}, "prize of node 1 is nan"),
        (Stop(1, window=(5, 4)), {}, "node 1 closes before it opens"),
        (Stop(1, window=[(0, 1), (5, 9)]), {}, "several windows are not supported"),
        (Stop(1, service="soon"), {}, "service time of 1 must be"),
        (Stop(1, skills=3), {}, "skills must be a list"),
        (Stop(1, delivery={"kg": 1}), {"vehicle": {"capacity": 5}}, "says nothing of 'kg'"),
        (Stop(1), {"vehicle": {"count": 0}}, "count of vehicle type 1 is 0"),
        (Stop(1), {"vehicle": {"start": 1}}, "start 1 is not the id of a depot"),
        (Stop(1), {"vehicle": {"end": 0, "open_end": True}}, "either end or open_end"),
        (Stop(1), {"vehicle": {"shift": (9, 1)}}, "ends before it starts"),
        (Stop(1), {"vehicles": [VehicleType(id="a")] * 2}, "id a is used more than once"),
        (Stop(1), {"objective": "time"}, "one of cost, vehicles, longest"),
        (Stop(1), {"durations": [[0]]}, "the same 6 places"),
        (Stop(1), {"speed": 0}, "speed must be above 0"),
        (Shipment(1, 2), {}, "stops must be a list of Stop"),
    ],
)
def test_senseless_requests_are_refused(stop, keywords, words):
    with pytest.raises(InputError, match=words):
        on_a_road(stop, **keywords)


def test_published_algorithms_name_the_rules_that_they_lack():
    problem = on_a_road(Stop(1, window=(0, 50), prize=3))
    with pytest.raises(InputError, match=r"with time windows, optional stops; use auto$"):
        islands.solve(problem, algorithm="maipa")
