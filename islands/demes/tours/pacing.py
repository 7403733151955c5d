"""Fits an edge assembly population to the budget, so that it converges as the time runs out.

Time is a fraction of the budget throughout. The constants were fitted to runs on TSPLIB instances.
"""

from dataclasses import dataclass

from islands.core.states import restored_float, restored_int

SMALLEST, FIRST, LARGEST = 12, 30, 1000
GROWTH = 3
MOST_GENES = 4_000_000
START_TOUR_SECONDS_PER_NODE = 5e-6
PILOT_SHARE = 1 / 6
SHRINK = 0.96
# Single cycles give way to blocks when fewer members than this share improve in a generation.
LEAST_SUCCESS = 0.05


def capacity_for(nodes: int) -> int:
    return max(2, min(LARGEST, MOST_GENES // nodes))


def building_share(nodes: int) -> float:
    """The part of a round that goes into start tours. Larger tours need more generations."""
    return 1 / (1.35 + (nodes / 9500) ** 2)


def affordable(nodes: int, seconds: float | None, generations: float | None) -> bool:
    """Whether what is left of the budget lets the smallest population converge."""
    if capacity_for(nodes) < SMALLEST:
        return False
    if seconds is not None:
        return seconds * building_share(nodes) >= SMALLEST * nodes * START_TOUR_SECONDS_PER_NODE
    return generations is None or generations >= 2 * FIRST + nodes / 20


@dataclass
class Pace:
    """A round's clock. It started at `began`, and has made `pairings` since `bred_from`."""

    wanted: int = FIRST
    began: float = 0.0
    bred_from: float = 0.0
    pairings: int = 0

    def __post_init__(self) -> None:
        restored_int(self.wanted, 1, LARGEST)
        restored_float(self.began, 0, 1)
        restored_float(self.bred_from, 0, 1)
        restored_int(self.pairings)

    def has_enough(self, tours: int, nodes: int, spent: float | None) -> bool:
        """A small population is only a pilot, worth its time if that is a little of the rest."""
        if tours >= capacity_for(nodes) or spent is None:
            return tours >= min(self.wanted, capacity_for(nodes))
        used, allowed = spent - self.began, (1 - self.began) * building_share(nodes)
        pilot = tours == self.wanted and used < PILOT_SHARE * allowed
        return pilot or (tours >= SMALLEST and used >= allowed)

    def sustainable(self, tours: int, differences: float, spent: float) -> int:
        """How many tours can still converge in time, when parents differ in so many edges."""
        pairing = (spent - self.bred_from) / max(1, self.pairings)
        generations = 10 + 0.05 * differences
        late = tours * generations * pairing > 1 - spent
        return min(tours, max(SMALLEST, int(SHRINK * tours))) if late else tours

    def following(self, spent: float) -> "Pace":
        return Pace(min(LARGEST, GROWTH * self.wanted), began=spent)
