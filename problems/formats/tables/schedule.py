"""The rules of a table that are about time."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from problems.clock import Times
from problems.distances import Floats
from problems.errors import note
from problems.formats.tables.dates import DATE_ROLES
from problems.formats.tables.sheet import Sheet
from problems.formats.tables.spans import read_spans, states_unit
from problems.formats.tables.times import (
    Moments,
    Windows,
    are_hours,
    shows_clock,
    time_unit,
)
from problems.measures import SECONDS, factor
from problems.read_options import ReadOptions
from problems.stated import Draft, Rule
from problems.vrp.columns import NO_NODE, Ints


class Schedule:
    """Times are on the clock if any of them has a colon or a unit, or if the roads have a unit.

    Otherwise they are plain numbers, and a leg takes as long as its distance or its duration.
    """

    def __init__(self, stops: Sheet, fleet: Sheet | None, options: ReadOptions) -> None:
        self.stops, self.fleet, self.options = stops, fleet, options
        self.windows = Windows(stops, "window")
        self.shifts = Windows(fleet, "shift") if fleet else None
        self.written = [each for each in (self.windows, self.shifts) if each]

    def on_clock(self, distance_unit: str, duration_unit: str | None) -> bool:
        """A `duration_unit` of None says that there are no durations."""
        limits = self.stops.having("max_ride")
        limits += self.fleet.having("max_duration") if self.fleet else []
        if duration_unit or shows_clock(self.written) or any(map(states_unit, limits)):
            return True
        if self._options_on_clock() or (self.fleet and "cost_per_hour" in self.fleet):
            return True
        service = any(map(states_unit, self.stops.having("service")))
        if are_hours(self.written) and (distance_unit or service):
            return True
        if distance_unit and re.fullmatch(r"\d\d?-([01]?\d|2[0-4])", str(self.options.shift)):
            return True
        timed = bool(self.written or limits or service)
        return bool(distance_unit) and timed and duration_unit is None

    def _options_on_clock(self) -> bool:
        times, options = Times(), self.options
        times.window(options.shift, "--shift")
        for name in ("max_duration", "service", "max_ride"):
            times.span(getattr(options, name), f"--{name.replace('_', '-')}")
        return times.clock or options.speed is not None

    def add_rules(self, draft: Draft, partner: Ints | None, fleet: dict[str, Any]) -> None:
        moments = Moments(self.written, draft.clock)
        draft.source = replace(draft.source, day=str(moments.day or ""))
        draft.dated = moments.dated
        for sheet, windows in ((self.stops, self.windows), (self.fleet, self.shifts)):
            if sheet and not (windows and draft.clock):
                sheet.drop(*DATE_ROLES)
        if not draft.clock and are_hours(self.written):
            note("times are plain numbers in the unit of travel; write hours of the day as 8:00")
        if self.windows:
            opens, closes = self.windows.read(moments)
            draft.rules["time-windows"] = Rule("time windows", {"opens": opens, "closes": closes})
        if partner is not None and (column := self.stops.get("max_ride")):
            rides = read_spans(self.stops, column, math.inf, draft.clock)
            rides = np.where(partner != NO_NODE, np.minimum(rides, rides[partner]), math.inf)
            draft.rules["longest-rides"] = Rule("longest rides", {"max_ride": rides})
        elif partner is None:
            self.stops.drop("max_ride")
        if self.shifts:
            fleet["shift_start"], fleet["shift_end"] = self.shifts.read(moments)
        if self.fleet and (column := self.fleet.get("max_duration")):
            fleet["max_duration"] = read_spans(self.fleet, column, math.inf, draft.clock)

    def service_times(self, draft: Draft, is_vrp: bool) -> Floats | None:
        """Outside a `vrp` they only add to a route's length, which needs them in its unit."""
        column = self.stops.get("service")
        if column is None or not column.filled.any():
            return None
        if is_vrp and draft.clock:
            return read_spans(self.stops, column, 0, clock=True)
        times = read_spans(self.stops, column, 0, clock=False)
        unit = time_unit(column) or "min" * states_unit(column)
        length_unit = draft.source.distance_unit
        if self.options.max_length is None or not length_unit:
            return times
        if length_unit in SECONDS:
            return times * (factor(unit, length_unit) or 1)
        if not unit:
            note(
                f"{column.title} has no unit, so it adds to the {length_unit} of --max-length; "
                "--max-duration bounds the time"
            )
            return times
        note(f"--max-length bounds the distance without {column.title}; --max-duration has both")
        self.stops.drop("service", ignored=True)
        return None
