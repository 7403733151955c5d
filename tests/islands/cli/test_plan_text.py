import islands
from islands.cli.plan_text import listed, route_lines
from tests.problems.vrp.samples import BUSY_ROUTES, BUSY_VEHICLES, busy_day


def test_each_route_has_its_vehicle_times_and_greatest_loads():
    assert list(route_lines(busy_day(), BUSY_ROUTES, BUSY_VEHICLES)) == [
        "route 1: =bakery",
        "  vehicle van-2, 1 stop, distance 2, 7 min (08:59 to 09:06), load 5 of 9 kg",
        'route 2: "lab, east", Ann pickup, Ann delivery',
        "  vehicle truck, 3 stops, distance 1, 1 min (07:00 to 07:01), load 70 kg + 2 boxes",
        "in all: vehicles 2, stops 4, distance 3, duration 8 min, left out 1",
    ]


def test_a_route_on_the_globe_is_in_kilometres():
    places = {"latlon": [(50, 8), (50.1, 8)], "names": ["Yard", "Smith, Jones"]}
    problem = islands.cvrp(**places, demands=[0, 2.5], capacity=4)
    assert list(route_lines(problem, [["Smith, Jones"]], [])) == [
        'route 1: "Smith, Jones"',
        "  1 stop, 22.2 km, load 2.5 of 4",
    ]


def test_a_name_stays_one_stop_on_one_line():
    assert listed(['The "Ox"', "a\nb\x1b[2J", 7]) == '"The ""Ox""", a b [2J, 7'
