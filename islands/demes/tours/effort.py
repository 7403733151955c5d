"""What the steps of a divided search cost, so that a budget can be planned without a clock.

The unit of work is a start tour's work for one node. The constants were fitted to brd14051 and to
parts of pla85900.
"""

from dataclasses import dataclass, field
from time import perf_counter
from typing import Any

from islands.core.cooperation import Turn
from islands.core.deme import Setup
from islands.core.messages import Task

UNIT_SECONDS = 8e-6
KICK = 16
PAIRING_PER_NODE = 1 / 140


def member_cost(nodes: int) -> float:
    """What a member costs for each node, until it has converged. Building it is the first unit."""
    return 1.1 + nodes / 7500


def generations_to_converge(differences: float) -> float:
    """For parents that differ in so many edges."""
    return 8 + 0.075 * differences


def work_in(nodes: int, seconds: float | None, generations: float | None) -> float:
    """A generation of a divided search is the work of one start tour through all `nodes`."""
    by_clock = seconds / UNIT_SECONDS if seconds else float("inf")
    return min(by_clock, generations * nodes) if generations else by_clock


class Budget:
    """An island's `work` in the whole run, and the share of it that is `left` at a turn."""

    def __init__(self, setup: Setup[Any, Any], turn: Turn) -> None:
        self.nodes: int = setup.space.costs.size
        self.work = work_in(self.nodes, setup.seconds, setup.generations)
        self.left = 1 - turn.spent
        self.work_left = self.work * self.left
        self._turn, self._counts_generations = turn, setup.generations

    def epochs_in(self, share: float, wanted: int) -> tuple[int, float]:
        """Cuts a share into about `wanted` epochs. Gives their number and each one's share."""
        turn, each = self._turn, max(share / wanted, self._turn.shortest, 1e-9)
        if turn.generations:
            each = turn.generations * self.nodes / self.work
        elif self._counts_generations:
            each = max(1, round(each * self._counts_generations)) / self._counts_generations
        return max(1, int(share / each + 1e-6)), each

    def limits(self, share: float) -> Task:
        """What the engine will allow an epoch of that share."""
        turn, total = self._turn, self._counts_generations
        return {
            "seconds": turn.seconds and turn.seconds * share,
            "generations": turn.generations or (total and max(1, round(share * total))),
        }


@dataclass
class Allowance:
    """The `seconds` and the `work` that a task may take, where each is limited."""

    seconds: float | None
    work: int | None
    done: float = 0.0
    began: float = field(default_factory=perf_counter)

    @property
    def spent(self) -> float:
        """As a fraction."""
        by_clock = (perf_counter() - self.began) / self.seconds if self.seconds else 0.0
        return max(by_clock, self.done / self.work if self.work else 0.0)

    @property
    def expected_work(self) -> float:
        return work_in(1, self.seconds, self.work)
