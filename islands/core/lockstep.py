"""What the engine asks of demes that can run many short epochs together, without messages."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Flags, Floats, Longs


class Links(NamedTuple):
    """A topology as a table, with an entry for each island, or for each island in each epoch.

    Entry k sends `to_all`, or to the `receivers` from `starts[k]` up to `starts[k + 1]`: after
    every epoch if `always`, and otherwise after an improvement.
    """

    always: bool
    to_all: Flags
    starts: Longs
    receivers: Longs


class Leap(NamedTuple):
    """What happened in some epochs of all islands: a row for each epoch, a column for each island.

    `bests` are the costs after the epoch. The island `improved` its best itself, and had `adopted`
    a migrant as its best. `senders` and `costs` list the migrants that it took in before each
    epoch but the first, best first, and a sender of -1 stands for none.
    """

    bests: Floats
    improved: NDArray[np.bool_]
    adopted: NDArray[np.bool_]
    senders: Longs
    costs: Floats


class Lockstep(ABC):
    """Leaves all demes of a run exactly as that many epochs and migrations would have."""

    @abstractmethod
    def compile(self, links: Links) -> None: ...

    @abstractmethod
    def room(self) -> int:
        """How many epochs it can run from here, in which no deme can stall. It may be none."""

    @abstractmethod
    def run(self, epochs: int, links: Links, goal: float, stop: Flags) -> Leap:
        """At least one epoch, and none after `stop` is raised or a cost of `goal` is reached.

        The migrants of the last epoch stay where they are.
        """


class Lockstepper(ABC):
    """A kind of deme that has a `Lockstep`."""

    @classmethod
    @abstractmethod
    def lockstep(cls, demes: Sequence[Any], generations: int, intake: int) -> Lockstep | None:
        """For epochs of so many generations; None if these demes cannot run so."""
