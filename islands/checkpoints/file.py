"""A checkpoint as it is read. See docs/reference/files.md."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from islands.checkpoints.encoding import restored_problem
from islands.checkpoints.own_topology import restored_topology
from islands.checkpoints.pieces import read_pieces
from islands.checkpoints.saved_run import SavedRun, run_from_pieces
from islands.checkpoints.upgrades import current_version, upgraded
from islands.core.messages import Order, unpack
from islands.core.migration import MigrationPolicy
from islands.core.own_topologies import GivenTopology
from islands.core.settings import MAX_ISLANDS, Settings
from islands.core.states import restored_float, restored_int, restored_record
from operators.space import Space
from problems.errors import InputError
from problems.fleet import FleetProblem
from problems.formats import Solution
from problems.problem import Problem
from problems.repair import has_route_form


@dataclass(frozen=True)
class Checkpoint:
    path: Path
    problem: Problem
    settings: Settings
    initial: Solution | None
    interval: float
    _run: SavedRun

    def run(self, space: Space) -> SavedRun:
        """Every solution in it has passed the space's checks; islands check their snapshots."""
        with blaming(self.path):
            self._run.coordinator.unpacked(space.validate)
            for island in self._run.islands:
                for order in island.journal:
                    restored_record(Order, unpack(bytes(order), space.validate))
        return self._run


def read_checkpoint(path: Path, topology: GivenTopology = None) -> Checkpoint:
    version, pieces = read_pieces(path, current_version())
    with blaming(path):
        saved_problem, saved_request, *saved_run = upgraded(pieces, version)
        request = unpack(bytes(saved_request))
        saved = request["settings"]
        name, count = saved["topology"], restored_int(saved["islands"], 1, MAX_ISLANDS)
        own = restored_topology(request.get("own_topology"), name, count, topology)
        policy = MigrationPolicy(**saved["migration"])
        settings = Settings(**saved | {"migration": policy, "own_topology": own})
        problem = restored_problem(unpack(bytes(saved_problem)))
        routes, vehicles = request["initial"], request.get("initial_vehicles")
        initial = None if routes is None else Solution(routes, vehicles=vehicles)
        if initial and not _can_start(problem, initial):
            raise InputError("the saved start solution does not fit the problem")
        interval = restored_float(request["interval"], 0)
        run = run_from_pieces(saved_run)
        if len(run.islands) != settings.islands:
            raise InputError("the saved islands do not match the settings")
        return Checkpoint(path, problem, settings, initial, interval, run)


def _can_start(problem: Problem, initial: Solution) -> bool:
    """A repaired plan for a full fleet may still be over a limit."""
    if isinstance(problem, FleetProblem):
        return has_route_form(problem, initial.routes)
    return not initial.check(problem).broken


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Whatever goes wrong while saved data is taken in is the file's fault."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: cannot resume: {error}") from None
    except (
        AttributeError,
        LookupError,
        OverflowError,
        SyntaxError,
        TypeError,
        ValueError,
    ) as error:
        raise InputError(f"{path}: the checkpoint's contents are damaged ({error!r})") from None
