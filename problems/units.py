"""A problem's distances, times and loads in words, with their units where these are known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from problems.clock import clock_text, span_text
from problems.distances import Points
from problems.fleet import FleetProblem
from problems.problem import Problem
from problems.time_text import MINUTE
from problems.vrp.problem import VrpProblem

# Names of loads that cannot follow a number.
_NO_UNITS = ("", "weight", "volume")
_GLOBE_UNITS = {"great_circle": "km", "geo": "km", "geom": "m"}


@dataclass(frozen=True)
class Units:
    """`loads` has an entry for each kind of load. A unit that is not known is empty."""

    distance: str
    loads: tuple[str, ...]
    clock: bool

    def length(self, distance: float) -> str:
        if self.distance == "s":
            return _rounded_span(distance)
        decimals = {"": 3, "m": 0}.get(self.distance, 1 if distance >= 1 else 2)
        return f"{short_number(distance, decimals)} {self.distance}".rstrip()

    def moment(self, time: float) -> str:
        return clock_text(time, True, seconds=False) if self.clock else short_number(time)

    def span(self, time: float) -> str:
        return _rounded_span(time) if self.clock else short_number(time)

    def window(self, opens: float, closes: float) -> str:
        if closes == math.inf:
            return f"from {self.moment(opens)}" if opens else ""
        return (
            f"{self.moment(opens)}–{self.moment(closes)}" if opens else f"by {self.moment(closes)}"
        )

    def load(self, amounts: Sequence[float], capacities: Sequence[float] = ()) -> str:
        """Such as `640 of 700 kg + 3 pallets`, or without units `weight 9, volume 3`.

        Kinds of which there is nothing are left out.
        """
        parts, several = [], len(self.loads) > 1
        limits = capacities or [math.inf] * len(amounts)
        for amount, limit, unit in zip(amounts, limits, self.loads, strict=True):
            if amount:
                room = f" of {short_number(limit)}" if limit < math.inf else ""
                size = f"{short_number(amount)}{room}"
                if unit in _NO_UNITS:
                    parts.append(f"{unit or 'load'} {size}" if several else size)
                else:
                    parts.append(f"{size} (kind {unit})" if unit.isdecimal() else f"{size} {unit}")
        return (" + " if all(part[0].isdigit() for part in parts) else ", ").join(parts)


def units_of(problem: Problem) -> Units:
    distances, source = problem.distances, problem.source
    distance, clock = source.distance_unit, False
    loads: tuple[str, ...] = ()
    if isinstance(distances, Points):
        distance = distance or _GLOBE_UNITS.get(distances.metric, "")
    if isinstance(problem, FleetProblem) and problem.demands.any():
        loads = (source.load_unit,)
    if isinstance(problem, VrpProblem):
        clock = problem.clock
        if clock and problem.travel.durations is None:  # a speed is in km/h
            distance = distance or "km"
        if problem.nodes.loaded.any() or problem.nodes.unloaded.any():
            loads = tuple("" if name == "load" else name for name in problem.load_names)
            loads = (source.load_unit,) if source.load_unit and len(loads) == 1 else loads
    return Units(distance, loads, clock)


def short_number(value: float, decimals: int = 3) -> str:
    """Without trailing zeros. A small value keeps three digits, so that it does not read as 0."""
    if 0 < abs(value) < 10**-decimals:
        return f"{value:.3g}"
    text = f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def _rounded_span(seconds: float) -> str:
    return span_text(seconds if seconds < 10 * MINUTE else MINUTE * round(seconds / MINUTE), True)
