"""From a table of stops, with its fleet and its roads, to what they state together."""

from dataclasses import replace
from typing import Any

import numpy as np

from problems.distances import Matrix
from problems.draft import TOURS, is_vrp, plans_routes
from problems.errors import InputError, note, quoted
from problems.formats.numbering import ids_from_text
from problems.formats.shipments import SHIPMENTS
from problems.formats.tables.account import with_columns
from problems.formats.tables.cautions import note_overridden
from problems.formats.tables.depots import fill_ends, fleets_at, likely_depots, marked_depots
from problems.formats.tables.hints import UNSUPPORTED_RULES, note_unused_rules, unsupported_rules
from problems.formats.tables.kinds import read_kinds
from problems.formats.tables.legs import Roads
from problems.formats.tables.loads import (
    common_capacities,
    match_loads,
    read_amounts,
    require_demands,
    single_value,
)
from problems.formats.tables.names import choose_names, distinct, stop_names
from problems.formats.tables.pairs import SIDES, find_partners
from problems.formats.tables.places import read_points
from problems.formats.tables.prizes import read_prizes
from problems.formats.tables.roads import (
    add_durations,
    draft_on,
    joined,
)
from problems.formats.tables.roles import require_given
from problems.formats.tables.schedule import Schedule
from problems.formats.tables.sheet import Sheet
from problems.formats.tables.vehicles import UNSTATED, named_depots, read_skills, read_vehicles
from problems.limits import MAX_NODES
from problems.measures import KILOMETRES
from problems.read_options import ReadOptions
from problems.source import Source
from problems.stated import Draft, Rule, node_index
from problems.vrp.columns import NO_NODE
from problems.vrp.nodes import DELIVERY, PICKUP, STOP

# For each name that --ignore takes, the roles of the columns that state the rule.
_RULE_ROLES = {
    "time-windows": ("window", "window_start", "window_end"),
    "skills": ("skills",),
    "prizes": ("prize", "optional", "required"),
    "mixed-loads": ("pickup",),
    "longest-rides": ("max_ride",),
    "shift-durations": ("max_duration",),
    "fixed-costs": ("fixed_cost",),
}
TABLE_RULES = (
    *_RULE_ROLES,
    *UNSUPPORTED_RULES,
    SHIPMENTS,
    *("several-loads", "several-depots", "fleet", "missing-roads", "vehicles"),
)


def read_stops(sheet: Sheet, fleet: Sheet | None, roads: Roads, options: ReadOptions) -> Draft:
    if not 1 <= len(sheet) <= MAX_NODES:
        raise InputError(f"a table needs 1 to {MAX_NODES:,} stops, not {len(sheet):,}")
    for each in filter(None, (sheet, fleet)):
        each.drop(*(r for rule in options.ignore for r in _RULE_ROLES.get(rule, ())), ignored=True)
    return _Stops(sheet, fleet, roads, options).read()


class _Stops:
    def __init__(
        self, sheet: Sheet, fleet: Sheet | None, roads: Roads, options: ReadOptions
    ) -> None:
        self.sheet, self.fleet, self.options = sheet, fleet, options
        self.kinds = read_kinds(sheet)
        self.partner = find_partners(sheet, self.kinds)
        if SHIPMENTS in options.ignore:
            self.partner = None
        self.paired = np.zeros(len(sheet), np.bool_)
        if self.partner is not None:
            self.paired = self.partner != NO_NODE
        self.loads = match_loads(sheet, fleet, options)
        choose_names(sheet)
        self.names = stop_names(sheet)
        require_given([*sheet.columns, *(fleet.columns if fleet else ())], options)
        self.points = read_points(sheet)
        self.unloaded, self.loaded = read_amounts(sheet, self.loads, self.partner)
        self.schedule = Schedule(sheet, fleet, options)
        self.roads = joined(roads, sheet, self.names, self.points, options)
        self.draft = draft_on(self.roads, self.points, options)
        # The columns of `Fleet`, where the input lists its vehicles.
        self.vehicles: dict[str, Any] = {}

    def read(self) -> Draft:
        sheet, draft = self.sheet, self.draft
        draft.ids = ids_from_text(self.names)
        has_both = "id" in sheet and "name" in sheet
        if has_both and (sheet["id"].origins or sheet.texts("name") != self.names):
            draft.labels = tuple(sheet.texts("name"))
        self._add_units()
        self._add_fleet()
        self.schedule.add_rules(draft, self.partner, self.vehicles)
        if prizes := read_prizes(sheet, self.kinds, self.partner):
            draft.rules["prizes"] = Rule("prizes", prizes)
        self._add_clusters()
        self._add_loads()
        depots = self._add_depots()
        self._add_capacities(depots)
        self._add_pickups(depots)
        add_durations(draft, self.roads, self.points, self.options)
        draft.service_times = self.schedule.service_times(draft, is_vrp(draft, self.options))
        if draft.service_times is not None and draft.service_times[depots].any() and draft.clock:
            note("a depot's service time is not used; let the shift start that much later")
        for each in (sheet, self.fleet):
            if each is not None:
                draft.unsupported.update(unsupported_rules(each))
                note_unused_rules(each, self.fleet, depots if each is sheet else [])
        note_overridden(sheet, self.fleet, self.options)
        draft.source = with_columns(draft.source, sheet, self.fleet)
        return draft

    def _add_units(self) -> None:
        draft, roads, points = self.draft, self.roads, self.points
        latlon = points.coordinates if points and points.on_globe else None
        if isinstance(draft.distances, Matrix):
            unit = roads.main.unit
        else:
            unit = "km" if latlon is not None else self.sheet["x"].unit
            unit = unit if unit in KILOMETRES else ""
        draft.source = Source(latlon=latlon, distance_unit=unit, osrm=self.options.osrm or "")
        draft.clock = self.schedule.on_clock(
            unit, roads.durations.unit if roads.durations else None
        )

    def _add_fleet(self) -> None:
        sheet, fleet, draft = self.sheet, self.fleet, self.draft
        if fleet is None:
            sheet.drop("skills")
            return
        self.vehicles |= read_vehicles(fleet, self.loads, draft.source.distance_unit, len(sheet))
        self.vehicles["start"], self.vehicles["end"] = named_depots(fleet, sheet, self.names)
        draft.rules["fleet"] = Rule("tables of vehicles", fleet=self.vehicles)
        if "skills" in sheet:
            draft.skill_names, needs, self.vehicles["skills"] = read_skills(sheet, fleet)
            if self.partner is not None:
                needs[self.paired] |= needs[self.partner[self.paired]]
            draft.rules["skills"] = Rule("skills", {"skills": needs})

    def _add_clusters(self) -> None:
        if "cluster" not in self.sheet:
            return
        self.draft.clusters = ids_from_text(self.sheet.filled_texts("cluster"))
        if self.options.problem is None:
            note(
                f"the column {self.sheet['cluster'].title} makes this a GTSP, which visits one "
                "stop of each cluster; --problem tsp gives a tour of all stops"
            )

    def _add_loads(self) -> None:
        draft, loads = self.draft, self.loads
        if self.partner is not None:
            roles = np.where(np.array(self.kinds) == "pickup", PICKUP, DELIVERY)
            pairs = {"role": np.where(self.paired, roles, STOP), "partner": self.partner}
            draft.rules[SHIPMENTS] = Rule("shipments", pairs)
        if not loads:
            return
        draft.demands = self.unloaded[:, 0]
        draft.load_names = tuple(distinct([load.name for load in loads], what=""))
        if len(loads) == 1:
            draft.source = replace(draft.source, load_unit=loads[0].unit)
        if self.options.problem in TOURS:
            return
        if len(loads) > 1:
            draft.rules["several-loads"] = Rule("several kinds of load")
        if self.loaded.any():
            draft.rules["mixed-loads"] = Rule("goods that a stop gives back")

    def _add_depots(self) -> list[int]:
        """Without any mark the first row is the depot, unless it belongs to a shipment."""
        draft, vehicles = self.draft, self.vehicles
        named = sorted(
            {int(k) for end in ("start", "end") for k in vehicles.get(end, ()) if k >= 0}
        )
        needs_home = not self.fleet or bool((vehicles["start"] == UNSTATED).any())
        own = self._own_depots(guess=needs_home and not named)
        has_first_row = needs_home and not self.paired[0]
        depots = sorted({*own, *named}) or [0] * has_first_row
        if self.fleet:
            home = (own or depots or [NO_NODE])[0]
            if needs_home and len(depots) > 1:
                note(f"vehicles without a start leave from {quoted(self.names[home])}")
            fill_ends(vehicles, home)
        if len(depots) != 1:
            flags = {"depot": np.isin(np.arange(len(self.sheet)), depots)}
            draft.rules["several-depots"] = Rule("several depots", flags)
        elif own or named:
            draft.depot = depots[0]
        if needs_home and not depots:
            note("there is no depot, so routes start at their first stop and end at their last")
        return depots

    def _own_depots(self, guess: bool) -> list[int]:
        """A tour visits all rows alike, so it needs no guess."""
        draft, options = self.draft, self.options
        if options.depot is not None:
            return [node_index(draft, options.depot, "depot") or 0]
        depots = [row for row in marked_depots(self.sheet, self.kinds) if not self.paired[row]]
        sided = np.isin(self.kinds, SIDES)
        has_routes = plans_routes(draft, options) or sided.any()
        if not has_routes and self.points is None and options.distances is None:
            return []  # The labels of a matrix do not say where a tour starts.
        if guess and has_routes:
            busy = sided | self.unloaded.any(axis=1) | self.loaded.any(axis=1)
            depots = likely_depots(self.sheet, self.kinds, busy, depots)
        return depots[:1] if "several-depots" in options.ignore else depots

    def _add_capacities(self, depots: list[int]) -> None:
        """Without a table of vehicles, the stops' own columns may describe them."""
        sheet, draft, options = self.sheet, self.draft, self.options
        require_demands(sheet, self.loads, [*depots, *np.flatnonzero(self.paired)])
        if self.fleet or not plans_routes(draft, options):
            sheet.drop("vehicles")
        if not self.fleet and (vehicles := fleets_at(depots, sheet, self.loads)):
            draft.rules["fleet"] = Rule("fleets at several depots", fleet=vehicles)
            return
        capacities = common_capacities(sheet, self.loads, options)
        if "several-loads" in draft.rules and "capacity" not in self.vehicles:
            draft.rules["several-loads"].fleet["capacity"] = np.array([capacities], np.float64)
        draft.capacity = next(iter(capacities), None)
        count = single_value(sheet, sheet["vehicles"]) if "vehicles" in sheet else None
        if count and count.is_integer():
            draft.vehicles = int(count)
        else:
            sheet.drop("vehicles")

    def _add_pickups(self, depots: list[int]) -> None:
        """Pickups come after the deliveries in a VRPB, and anywhere under the rules of a `vrp`."""
        draft, kinds = self.draft, np.array(self.kinds)
        pickups, deliveries = kinds == "pickup", kinds == "delivery"
        plain = ~(pickups | deliveries)
        plain[depots] = False
        if pickups.any() and plain.any() and self.partner is None:
            cause = "the kind must be pickup or delivery, as other rows are pickups"
            raise self.sheet.error(plain.argmax(), cause)
        if not is_vrp(draft, self.options):
            if pickups.any() or deliveries.any():
                draft.pickups = pickups
                if not (pickups.any() and deliveries.any()) and draft.demands is not None:
                    draft.kind = "cvrp"
            return
        if pickups.any() and deliveries.any() and self.partner is None:
            note(
                "pickups go to the depot, and may come before or after deliveries; to pair them, "
                "give --column shipment=HEADING"
            )
        if self.loads:
            self.loaded[pickups] += self.unloaded[pickups]
            self.unloaded[pickups] = 0
            amounts = {"unloaded": self.unloaded, "loaded": self.loaded}
            draft.rules["loads"] = Rule("loads", amounts)
