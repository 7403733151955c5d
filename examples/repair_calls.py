"""Plays a day of repair calls, and re-plans the technicians' routes as each one comes in."""

from random import Random

import islands
from islands import Depot, Stop, VehicleType

HOUR = 3600
random = Random(4)
places = [(0, 0)] + [(random.uniform(-9, 9), random.uniform(-9, 9)) for _ in range(18)]
# Ten calls are known in the morning. Each is promised a visit within five hours.
rung_at = [8 * HOUR] * 10 + sorted(random.randrange(9 * HOUR, 13 * HOUR, 60) for _ in range(8))
calls = [
    Stop(
        number,
        id=f"call {number}",
        window=(time, time + 5 * HOUR),
        service="40min",
        skills=["gas"] if number % 5 == 0 else [],
    )
    for number, time in enumerate(rung_at, 1)
]
technicians = [
    VehicleType(id=name, shift="08:00-18:00", skills=skills)
    for name, skills in (("Ada", ["gas"]), ("Ben", []), ("Cem", ["gas"]))
]


def day(known: int) -> islands.Problem:
    return islands.vrp(
        coordinates=places, speed=30, depots=[Depot(0)], stops=calls[:known], vehicles=technicians
    )


def clock(seconds: float) -> str:
    return f"{int(seconds // HOUR):02}:{int(seconds % HOUR // 60):02}"


search = {"generations": 20, "seed": 1}
plan = islands.solve(day(10), **search)
for known in range(11, len(calls) + 1):
    now, call = rung_at[known - 1], calls[known - 1].id
    # A technician without work waits nearby, and a call changes hands only to save 2 km.
    plan = islands.replan(day(known), plan=plan, now=now, standby=True, move_price=2, **search)
    takers = [name for name, route in zip(plan.vehicles, plan.routes, strict=True) if call in route]
    moves = "".join(f", {move.id} moves to {move.after}" for move in plan.moved)
    print(f"{clock(now)}: {call} goes to {takers[0] if takers else 'nobody'}{moves}")

print(f"\n{plan.cost:.1f} km in all")
for name, visits in zip(plan.vehicles, plan.schedule, strict=True):
    print(f"{name}:", ", ".join(f"{clock(visit.start)} {visit.id}" for visit in visits[1:-1]))
