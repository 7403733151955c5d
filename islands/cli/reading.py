"""The options that say how to read a problem, shared by the commands that read one."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

# Each keyword argument of `read`: its type, its placeholder in the help, and its help.
_OPTIONS: dict[str, tuple[Any, str | None, str]] = {
    "problem": (
        str,
        "KIND",
        "tsp, atsp, cvrp, vrpb, amtspb, gtsp or vrp; by default the file decides.",
    ),
    "rounding": (
        str,
        "RULE",
        "tsplib (whole), exact, dimacs (one decimal) or round1000 (three). Tables are exact.",
    ),
    "vehicles": (int, "N", "At most N routes."),
    "use_all_vehicles": (bool, None, "Exactly as many routes as vehicles."),
    "capacity": (float, "Q", "What one vehicle carries."),
    "max_stops": (int, "N", "At most N customers on a route."),
    "max_length": (float, "LENGTH", "The longest route, service times included."),
    "depot": (str, "ID", "The depot; by default the marked or the first node."),
    "open": (bool, None, "A tour or route ends at its last stop."),
    "start": (str, "ID", "The tour's first node."),
    "end": (str, "ID", "The tour's last node; implies --open."),
    "objective": (str, "GOAL", "cost (default), vehicles (fewest first) or longest (route)."),
    "shift": (str, "FROM-TO", "When every route may start and must end, such as 08:00-17:00."),
    "max_duration": (str, "TIME", "The longest route, with waiting and service, such as 8h."),
    "service": (str, "TIME", "The time at every stop, such as 5min."),
    "max_ride": (str, "TIME", "The longest time on board for every shipment, such as 45min."),
    "speed": (float, "KMH", "Durations from distances, which are then kilometres."),
    "fleet": (str, "FILE", "A table with a row for each vehicle or type of vehicle."),
    "distances": (str, "FILE", "A matrix for the stops, matched by label or else by order."),
    "durations": (str, "FILE", "The same for travel times."),
    "osrm": (str, "URL", "Distances and times from your own OSRM server."),
    "column": (
        list[str],
        "ROLE=HEADING",
        "What a column is, such as demand=Gewicht; ignore=HEADING drops one. Repeatable.",
    ),
    "ignore": (list[str], "RULE", "Drop a rule of the file, such as time-windows. Repeatable."),
    "sheet": (str, "NAME", "The sheet of a workbook."),
    "encoding": (str, "NAME", "The encoding of a file that is not Unicode, such as cp1250."),
    "decimal": (str, "MARK", "A table's decimal mark, . or , where its numbers leave it open."),
}


def with_reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the options to a command, which gets those that were given as its `reading`.

    The command's own keyword-only parameters are no options.
    """

    @functools.wraps(command)
    def wrapper(*arguments: Any, **options: Any) -> Any:
        values = {name: options.pop(name, None) for name in _OPTIONS}
        given = {
            name: value
            for name, value in values.items()
            if value is not None and value is not False
        }
        return command(*arguments, reading=given, **options)

    signature = inspect.signature(command, eval_str=True)
    parameters = [own for own in signature.parameters.values() if own.kind != own.KEYWORD_ONLY]
    parameters += [_parameter(name, *option) for name, option in _OPTIONS.items()]
    wrapper.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def input_files(file: str, reading: dict[str, Any]) -> list[Path]:
    """All that is read, and so must not be written to."""
    others = [reading[name] for name in ("fleet", "distances", "durations") if name in reading]
    return [Path(each) for each in (file, *others)]


def _parameter(name: str, kind: Any, metavar: str | None, words: str) -> inspect.Parameter:
    option = typer.Option(
        f"--{name.replace('_', '-')}",
        metavar=metavar,
        help=words,
        rich_help_panel="Problem",
        show_default=False,
    )
    annotation, default = (bool, False) if kind is bool else (kind | None, None)
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=default,
        annotation=Annotated[annotation, option],
    )
