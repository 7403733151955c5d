"""How far and how long it is from one place to another."""

import math
from dataclasses import dataclass

import numpy as np

from problems.distances import Distances, Floats, Indices, Matrix, Points
from problems.errors import InputError, quoted
from problems.values import as_floats, as_limit
from problems.vrp.columns import Flags, flags


@dataclass(frozen=True, eq=False, kw_only=True)
class Travel:
    """Distances and durations between places, which are numbered from 0.

    A leg takes its entry in `durations`, or without them its distance times `pace`. Neither needs
    to be symmetric or to keep the triangle inequality. `no_road[a, b]` forbids driving straight
    from a to b; the matrices hold 0 there. Within one place, both distance and duration are 0.
    `points` say where the places of a distance matrix lie, for maps only.
    """

    distances: Distances
    durations: Matrix | None = None
    pace: float = 1.0
    no_road: Flags | None = None
    points: Points | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.distances, Distances):
            raise InputError(f"distances must be Points or a Matrix, not {quoted(self.distances)}")
        for name, kind in (("durations", Matrix), ("points", Points)):
            part = getattr(self, name)
            if part is not None and not (isinstance(part, kind) and part.size == self.size):
                raise InputError(
                    f"the {name} must cover the same {self.size} places as the distances"
                )
        object.__setattr__(self, "pace", as_limit(self.pace, "the time for a unit of distance"))
        if not 0 < self.pace < math.inf:
            raise InputError("the speed must be above 0 and finite")
        if self.no_road is not None:
            no_road = flags(self.no_road, False, (self.size, self.size), "no_road")
            np.fill_diagonal(no_road, False)
            object.__setattr__(self, "no_road", no_road if no_road.any() else None)

    @property
    def size(self) -> int:
        return self.distances.size

    def distance(self, origins: Indices, destinations: Indices) -> Floats:
        """For each pair of places; the two arrays broadcast, here and below."""
        return self.distances.between(origins, destinations)

    def duration(self, origins: Indices, destinations: Indices) -> Floats:
        if self.durations is None:
            return self.distance(origins, destinations) * self.pace
        return self.durations.between(origins, destinations)

    def blocked(self, origins: Indices, destinations: Indices) -> Flags:
        if self.no_road is None:
            return np.zeros(np.broadcast(origins, destinations).shape, np.bool_)
        return self.no_road[origins, destinations]


def road_travel(
    distances: object = None,
    durations: object = None,
    points: Points | None = None,
    pace: float = 1.0,
) -> Travel:
    """Travel from square tables in which infinity means that there is no road.

    Without `distances` they come from the `points`, and without those they are the durations.
    """
    lengths, no_length = _matrix(distances, "distances")
    times, no_time = _matrix(durations, "durations")
    if lengths and times and lengths.size != times.size:
        raise InputError(
            f"there are distances for {lengths.size} places and durations for {times.size}"
        )
    measured = lengths or points or times
    if measured is None:
        raise InputError("give coordinates, latlon, distances or durations")
    no_road = no_length | no_time
    return Travel(
        distances=measured,
        durations=times,
        pace=pace,
        no_road=no_road if no_road.any() else None,
        points=points if lengths else None,
    )


def _matrix(given: object, what: str) -> tuple[Matrix | None, Flags]:
    if given is None:
        return None, np.zeros((), np.bool_)
    weights = as_floats(given, what)
    missing = weights == math.inf
    weights[missing] = 0
    try:
        return Matrix(weights), missing
    except InputError as error:
        raise InputError(str(error).replace("distance", what.removesuffix("s"))) from None
