"""What a run returns."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from islands.core.credit import UsefulMigration
from islands.core.history import Improvement, Migration, Sample
from islands.core.parameters import require_choice
from islands.core.progress import CoordinatorStatus, IslandStatus
from islands.reports import notebook
from islands.reports.columns import Columns, as_columns, route_columns, stop_columns
from islands.reports.trace import TABLES, write_trace
from problems.problem import NodeId, Problem, Routes
from problems.replanning.day import Move, day_summary, moves
from problems.sheets import Sheets
from problems.statement import statement
from problems.vrp.plan import Unassigned, Visit, plan_summary

if TYPE_CHECKING:
    from islands.reports.figures import Picture

_TABLES = ("stops", "routes", "islands", *TABLES)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The best solution found. `cost` and `feasible` come from the problem's own checker.

    `routes` hold the input's node ids, depot left out. `seconds` is the time of the search alone,
    and `setup_seconds` the time before it: reading, compiling and starting the islands.
    `history` lists the improvements, `migrations` the latest migrants, `traffic` their counts by
    (sender, receiver), and `samples` each island's course; long runs keep a thinned record.
    `useful_migrations` and `useful_traffic` have the migrants that led to an improvement.

    For a `vrp`, `vehicles` and `schedule` have an entry for each route, `unassigned` lists what is
    left out, and `longest` is the longest route. Other problems leave them empty.
    Where islands divided the work, `regions` holds the stops that each had in its last round.
    """

    cost: float
    routes: Routes
    feasible: bool
    violations: tuple[str, ...]
    problem: str
    algorithm: str
    topology: str
    backend: str
    seed: int
    seconds: float
    stop: str
    islands: list[IslandStatus]
    coordinator: CoordinatorStatus
    instance: Problem
    history: list[Improvement]
    migrations: list[Migration]
    traffic: dict[tuple[int, int], int]
    samples: list[list[Sample]]
    vehicles: list[NodeId] = field(default_factory=list)
    unassigned: list[Unassigned] = field(default_factory=list)
    schedule: list[list[Visit]] = field(default_factory=list)
    longest: float | None = None
    regions: dict[int, list[Any]] = field(default_factory=dict)
    setup_seconds: float = 0.0
    useful_migrations: list[UsefulMigration] = field(default_factory=list)
    useful_traffic: dict[tuple[int, int], int] = field(default_factory=dict)

    @property
    def generations(self) -> int:
        """Summed over the islands."""
        return sum(island.generations for island in self.islands)

    @property
    def moved(self) -> list[Move]:
        """After `replan`, the stops that have another vehicle than before, or none."""
        return moves(self.instance, self.routes, self.vehicles)

    def __repr__(self) -> str:
        return f"<Result of {self.algorithm} on {self.instance.name!r}: {notebook.headline(self)}>"

    def _repr_html_(self) -> str:
        return notebook.result_html(self, self.moved)

    def table(self, name: str = "stops") -> Columns:
        """One of the result's tables as a dict of columns, for `pandas.DataFrame`."""
        require_choice("the table", name, _TABLES)
        if name in ("stops", "routes"):
            sheets = Sheets(self.instance, self.routes, self.vehicles or None)
            return stop_columns(sheets) if name == "stops" else route_columns(sheets)
        if name == "islands":
            numbered = enumerate(self.islands)
            return as_columns({"island": number} | one.to_dict() for number, one in numbered)
        return TABLES[name](self)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        plain = ("problem", "algorithm", "topology", "backend", "seed", "seconds", "stop")
        return {
            "cost": self.cost,
            "routes": self.routes,
            "feasible": self.feasible,
            "violations": list(self.violations),
            **plan_summary(
                self.instance, self.vehicles, self.unassigned, self.schedule, self.longest
            ),
            **day_summary(self.instance, self.routes, self.vehicles),
            "instance": self.instance.name,
            "input": statement(self.instance),
            **{name: getattr(self, name) for name in plain},
            "setup_seconds": self.setup_seconds,
            "islands": [island.to_dict() for island in self.islands],
            "coordinator": dict(vars(self.coordinator)),
        }

    def write(self, path: str | PathLike[str]) -> None:
        """Writes the solution as .xlsx, .csv, .geojson, .json, .sol or .tour."""
        from problems.formats import write_solution

        write_solution(Path(path), self.instance, self.routes, self.to_dict(), self.vehicles)

    @overload
    def plot(self) -> "Picture": ...
    @overload
    def plot(self, path: str | PathLike[str]) -> None: ...
    def plot(self, path: str | PathLike[str] | None = None) -> "Picture | None":
        """Draws the routes and the convergence as .png or .svg, or without a path returns them."""
        from islands.reports.figures import saved_or_returned
        from islands.reports.solution_plot import result_figure

        return saved_or_returned(result_figure(self), path)

    def report(self, path: str | PathLike[str]) -> None:
        """Writes one HTML page with a map, a timeline, the stop lists and the search's course."""
        from islands.reports.run_page import report_result

        report_result(self, path)

    def trace(self, path: str | PathLike[str]) -> None:
        """Writes the tables of the search's course as one .json file."""
        write_trace(self, path)
