"""Plans a wholesaler's morning: two depots, vans and a cooled truck, windows and a transfer."""

import islands
from islands import Depot, Shipment, Stop, VehicleType

PLACES = {
    "North depot": (38.769, -9.128),
    "West depot": (38.705, -9.210),
    "Bakery": (38.712, -9.130),
    "Canteen": (38.737, -9.139),
    "Fishmonger": (38.707, -9.146),
    "Hotel": (38.697, -9.206),
    "Kiosk": (38.752, -9.184),
    "Brewery": (38.741, -9.102),
}
MORNING = "07:00-12:00"

problem = islands.vrp(
    names=list(PLACES),
    latlon=list(PLACES.values()),
    speed=25,
    depots=[Depot("North depot"), Depot("West depot")],
    vehicles=[
        VehicleType(id="van", count=2, capacity=600, shift=MORNING, max_duration="3h"),
        VehicleType(id="truck", capacity=900, shift=MORNING, start="West depot", skills=["cold"]),
    ],
    stops=[
        Stop("Bakery", delivery=400, window="07:00-07:30", service="10min"),
        Stop("Canteen", delivery=350, pickup=50, window="09:00-10:30", service="15min"),
        Stop("Fishmonger", delivery=300, window="07:30-08:30", service="10min", skills=["cold"]),
        Stop("Kiosk", delivery=20, service="5min", prize=3),
        Stop("Brewery", delivery=1200),
    ],
    shipments=[Shipment("Fishmonger", "Hotel", id="Oysters", load=30, max_ride="20min")],
)
result = islands.solve(problem, time=0.5, seed=1)

for vehicle, visits in zip(result.vehicles, result.schedule, strict=True):
    print(vehicle)
    for visit in visits:
        hours, minutes = divmod(int(visit.start) // 60, 60)
        print(f"  {hours:02}:{minutes:02} {visit.id}, leaving with {visit.load:g} kg")
for stop in result.unassigned:
    print(f"not served: {stop.id} ({stop.reason})")
