"""Small problems whose numbers can be checked by hand, and small files in each format."""

import islands


def on_a_road(*stops, shipments=(), vehicles=None, depots=None, vehicle=None, **keywords):
    """Place k lies at kilometre 10 k of a straight road. By default, place 0 is the depot."""
    return islands.vrp(
        coordinates=[(10 * place, 0) for place in range(6)],
        depots=[islands.Depot(0)] if depots is None else depots,
        stops=stops,
        shipments=shipments,
        vehicles=vehicles or [islands.VehicleType(**vehicle or {})],
        **keywords,
    )


def busy_day():
    """It has every rule. The van can serve `BUSY_ROUTES[0]`, and the truck the other."""
    far = 1e3
    roads = [[0, 1, 2, far], [1, 0, 1, far], [2, 1, 0, far], [float("inf"), far, far, 0]]
    stops = [
        islands.Stop(1, id="=bakery", delivery={"kg": 5}, window="09:00-10:00", service="5min"),
        islands.Stop(2, id="lab, east", pickup={"boxes": 2}, skills=["cold"]),
        islands.Stop(3, id="island", prize=7),
    ]
    van = {"capacity": {"kg": 9, "boxes": 0}, "max_stops": 2, "max_distance": 50}
    truck = {"start": "east", "open_end": True, "skills": ["cold"], "fixed_cost": 20}
    return islands.vrp(
        latlon=[(50, 8), (50.01, 8), (50.02, 8), (59, 8)],
        distances=roads,
        durations=[[60 * km for km in row] for row in roads],
        depots=[islands.Depot(0, id="west", hours="08:00-18:00"), islands.Depot(2, id="east")],
        stops=stops,
        shipments=[islands.Shipment(2, 1, id="Ann", load={"kg": 70}, max_ride="9min")],
        vehicles=[
            islands.VehicleType(id="van", count=2, max_duration="1h", **van),
            islands.VehicleType(id="truck", shift="07:00-12:00", duration_cost=0.05, **truck),
        ],
    )


BUSY_ROUTES = [["=bakery"], ["lab, east", "Ann pickup", "Ann delivery"]]
BUSY_VEHICLES = ["van-2", "truck"]

_VRPLIB_HEAD = """NAME : four
DIMENSION : 4
EDGE_WEIGHT_TYPE : EXACT_2D
NODE_COORD_SECTION
1 0 0
2 10 0
3 20 0
4 30 0
"""
_DEMANDS = "DEMAND_SECTION\n1 0\n2 4\n3 5\n4 0\n"

# In each file the nodes lie on a straight road, 10 apart.
FILES = {
    "solomon": """four

VEHICLE
NUMBER     CAPACITY
  2         9

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          0       100          0
    1     10         0          4         40        50          5
    2     20         0          5          0        30          5
""",
    "depots": _VRPLIB_HEAD
    + _DEMANDS
    + """VEHICLES : 2
CAPACITY : 9
VEHICLES_MAX_DURATION : 45
SERVICE_TIME_SECTION
1 0
2 3
3 3
4 0
TIME_WINDOW_SECTION
1 0 200
2 100 120
3 0 200
4 0 200
VEHICLES_DEPOT_SECTION
1 1
2 4
DEPOT_SECTION
1
4
EOF
""",
    "mixed": _VRPLIB_HEAD
    + _DEMANDS
    + """VEHICLES : 2
CAPACITY_SECTION
1 4
2 9
VEHICLES_FIXED_COST_SECTION
1 100
2 200
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 1
2 2
VEHICLES_ALLOWED_CLIENTS_SECTION
1 2 3
2 2 3 4
PRIZE_SECTION
1 0
2 7
3 8
4 9
EOF
""",
    "open": _VRPLIB_HEAD
    + _DEMANDS
    + "TYPE : OVRP\nCAPACITY : 9\nDISTANCE : 36\nSERVICE_TIME : 2\nEOF\n",
    "returns": _VRPLIB_HEAD
    + """TYPE : VRPSPD
VEHICLES : 1
CAPACITY : 9
PICKUP_AND_DELIVERY_SECTION
1 0 0 10000000 0 0 0
2 0 0 10000000 0 6 1
3 0 0 10000000 0 0 5
4 0 0 10000000 0 1 1
DEPOT_SECTION
1
-1
EOF
""",
    "cordeau": """2 1 2 2
0 9
25 9
1 10 0 3 4 1 2 1 2
2 20 0 3 5 1 2 1 2
3 0 0 0 0 0 0
4 30 0 0 0 0 0
""",
    "li_lim": """2 9 1
0 0 0 0 0 100 0 0 0
1 20 0 6 0 50 5 0 2
2 10 0 -6 0 35 5 1 0
""",
    "sartori": """NAME: three
LOCATION: Nowhere
TYPE: PDPTW
SIZE: 3
ROUTE-TIME: 100
CAPACITY: 9
NODES
0 41.1 2.1 0 0 100 0 0 0
1 41.2 2.1 6 0 50 5 0 2
2 41.3 2.1 -6 0 35 5 1 0
EDGES
0 20 10
21 0 10
11 10 0
EOF
""",
    "dial_a_ride": """1 4 200 2 22
0 0 0 0 0 0 1440
1 10 0 3 1 0 1440
2 20 0 3 1 0 1440
3 30 0 3 -1 100 115
4 40 0 3 -1 0 1440
""",
}
