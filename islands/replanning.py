"""`replan`."""

from collections.abc import Collection, Mapping
from dataclasses import fields
from typing import Any

from islands.api import FilePath, as_problem, solve
from islands.result import Result
from problems.errors import InputError
from problems.problem import NodeId, Problem
from problems.read_options import ReadOptions
from problems.replanning.builder import Changes, day_in_progress
from problems.vrp.parts import Time


def replan(
    source: Problem | FilePath,
    /,
    *,
    plan: Result | Mapping[str, Any] | FilePath,
    now: Time,
    late: Mapping[NodeId, Time] | None = None,
    broken: Collection[NodeId] = (),
    pins: Mapping[NodeId, NodeId] | None = None,
    move_price: float = 0,
    standby: bool = False,
    **solving: Any,
) -> Result:
    """Plans the rest of a day. `source` is the day as it now stands, and `plan` the one under way.

    What a vehicle had served or set out for by `now` stays as it is. `late` holds vehicles' delays,
    and `broken` those that have broken down. `pins` ties stops to vehicles, and any other stop that
    changes its vehicle counts as `move_price`. With `standby`, a vehicle that had no more work has
    waited at its last stop. `solving` holds the keywords of `solve`.

    The result covers the whole day, and its `moved` lists the stops that changed vehicles.
    """
    known = [field.name for field in fields(ReadOptions)]
    reading = {name: solving.pop(name) for name in known if name in solving}
    if not isinstance(source, Problem):
        reading.setdefault("problem", "vrp")
    if "initial" in solving:
        raise InputError("replan starts from its plan, so it takes no initial solution")
    changes = Changes(
        now=now,
        late=late or {},
        broken=broken,
        pins=pins or {},
        move_price=move_price,
        standby=standby,
    )
    earlier = plan.to_dict() if isinstance(plan, Result) else plan
    return solve(day_in_progress(as_problem(source, reading), earlier, changes), **solving)
