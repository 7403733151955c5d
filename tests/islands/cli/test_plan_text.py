from islands.cli.plan_text import route_lines
from tests.problems.vrp.samples import BUSY_ROUTES, BUSY_VEHICLES, busy_day


def test_each_route_has_its_vehicle_times_and_greatest_loads():
    assert list(route_lines(busy_day(), BUSY_ROUTES, BUSY_VEHICLES)) == [
        "route 1: =bakery",
        "  vehicle van-2, distance 2, 08:59 to 09:06, kg 5, boxes 0",
        'route 2: "lab, east", Ann pickup, Ann delivery',
        "  vehicle truck, distance 1, 07:00 to 07:01, kg 70, boxes 2",
    ]
