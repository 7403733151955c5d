"""`islands replan`."""

import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from islands.cli.options import option
from islands.cli.solve import solve
from problems.errors import InputError

DAY = "The day so far"


def _with_options_of_solve(command: Callable[..., None]) -> Callable[..., None]:
    """They come in the command's last parameter."""
    *own, _ = inspect.signature(command).parameters.values()
    file, *shared = inspect.signature(solve).parameters.values()
    parameters = [
        each.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for each in (file, *own, *shared)
        if each.name != "initial"
    ]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command


@_with_options_of_solve
def replan(
    plan: Annotated[Path, option("--plan", "FILE", "The plan under way, as JSON.", DAY)],
    now: Annotated[str, option("--now", "TIME", "Such as 10:30.", DAY)],
    late: Annotated[
        list[str] | None, option("--late", "VEHICLE=TIME", "A delay. Repeatable.", DAY)
    ] = None,
    broken: Annotated[
        list[str] | None, option("--broken", "VEHICLE", "It has broken down. Repeatable.", DAY)
    ] = None,
    pins: Annotated[
        list[str] | None, option("--pin", "STOP=VEHICLE", "Only it serves this. Repeatable.", DAY)
    ] = None,
    move_price: Annotated[
        float, option("--move-price", "COST", "For a stop that changes its vehicle.", DAY)
    ] = 0,
    standby: Annotated[
        bool, option("--standby", None, "Idle vehicles have waited at their last stop.", DAY)
    ] = False,
    **solving: Any,
) -> None:
    """Plan the rest of a day. FILE is the day as it now stands; what is done or under way stays."""
    from problems.replanning.builder import Changes, day_in_progress  # NumPy would slow down --help

    changes = Changes(
        now=now,
        late=_pairs("--late", "VEHICLE=TIME", late),
        broken=broken or (),
        pins=_pairs("--pin", "STOP=VEHICLE", pins),
        move_price=move_price,
        standby=standby,
    )
    solving["problem"] = solving["problem"] or "vrp"
    solve(**solving, plan=plan, prepare=partial(day_in_progress, plan=plan, changes=changes))


def _pairs(flag: str, form: str, texts: list[str] | None) -> dict[Any, Any]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.rpartition("="))
        if not (name and equals and value):
            raise InputError(f"{flag} takes {form}, not {text!r}")
        if pairs.setdefault(name, value) != value:
            raise InputError(f"{flag} names {name} twice")
    return pairs
