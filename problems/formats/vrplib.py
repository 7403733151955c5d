"""The keywords of VRPLIB and LKH-3 files that state rules of the `vrp` problem."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from problems.distances import Floats, Points
from problems.formats.node_sections import NodeSections
from problems.formats.sections import Document, Entry
from problems.formats.shipments import SHIPMENTS, shipment_columns
from problems.read_options import rule_name
from problems.stated import Draft, Rule

# Keywords with one value for all vehicles, or a section with one for each: the column and the rule.
_VEHICLE_KEYWORDS = {
    "CAPACITY": ("capacity", "capacity"),
    "VEHICLES_FIXED_COST": ("fixed_cost", "fixed costs"),
    "VEHICLES_UNIT_DISTANCE_COST": ("distance_cost", "vehicles unit distance cost"),
    "VEHICLES_MAX_DURATION": ("max_duration", "shift durations"),
    "VEHICLES_MAX_DISTANCE": ("max_distance", "vehicles max distance"),
}
# The other sections that are read here, and their rules.
_SECTIONS = {
    "TIME_WINDOW_SECTION": "time-windows",
    "PRIZE_SECTION": "prizes",
    "PICKUP_AND_DELIVERY_SECTION": SHIPMENTS,
    "VEHICLES_DEPOT_SECTION": "vehicles-depot",
    "VEHICLES_ALLOWED_CLIENTS_SECTION": "vehicles-allowed-clients",
}
# The TYPEs whose PICKUP_AND_DELIVERY_SECTION holds amounts; in others it holds pairs.
_MIXED_LOADS = ("VRPSPD", "VRPMPD", "MVRPB")
# LKH-3's files close every window this late where they mean none.
_NEVER = 10_000_000
FILE_RULES = (
    *map(rule_name, [*_SECTIONS.values(), *(rule for _, rule in _VEHICLE_KEYWORDS.values())]),
    *(
        "vehicles",
        "several-depots",
        "fixed-edges",
        "mixed-loads",
        "open-routes",
        "reloads",
        "breaks",
    ),
)


def drop_ignored(document: Document, ignore: Sequence[str]) -> None:
    """A section whose rule is ignored is not read, so it may have any form."""
    of_vehicles = {f"{key}_SECTION": rule for key, (_, rule) in _VEHICLE_KEYWORDS.items()}
    for key, rule in (_SECTIONS | of_vehicles).items():
        if rule_name(rule) in ignore:
            document.take(key)


def read_rules(stated_type: str, document: Document, nodes: NodeSections, draft: Draft) -> None:
    if stated_type == "OVRP":
        draft.rules["open-routes"] = Rule("open routes (TYPE OVRP)", fleet={"open": True})
    if section := document.take("TIME_WINDOW_SECTION"):
        _read_windows(section, nodes, draft)
    if section := document.take("PRIZE_SECTION"):
        prizes = nodes.quantities(section)
        stated_rule(draft, section, "prizes", nodes={"prize": prizes, "required": False})
    if section := document.take("PICKUP_AND_DELIVERY_SECTION"):
        _read_pickups(section, stated_type, nodes, draft)
    for key, (column, rule) in _VEHICLE_KEYWORDS.items():
        if entry := document.take(key):
            stated_rule(draft, entry, rule, fleet={column: entry.number()})
        if section := document.take(f"{key}_SECTION"):
            stated_rule(draft, section, rule, fleet={column: _per_vehicle(section, draft)})
    if section := document.take("VEHICLES_DEPOT_SECTION"):
        ids = section.whole(_per_vehicle(section, draft))
        starts = np.array(nodes.indices(section, ids, 2 * np.arange(len(ids)) + 1))
        stated_rule(draft, section, "vehicles depot", fleet={"start": starts})
    if section := document.take("VEHICLES_ALLOWED_CLIENTS_SECTION"):
        _read_allowed(section, nodes, draft)
    if isinstance(draft.distances, Points) and draft.distances.rounding == "none":
        document.take("SCALE")  # the precision that LKH-3 computes unrounded distances with


def stated_rule(draft: Draft, entry: Entry, rule: str, **columns: dict[str, Any]) -> None:
    words = rule if rule.endswith("s") else "rules for each vehicle"
    draft.rules[rule_name(rule)] = Rule(f"line {entry.line}: {words} ({entry.key})", **columns)


def _read_windows(section: Entry, nodes: NodeSections, draft: Draft) -> None:
    rows = [line.split() for line in section.text.split("\n") if len(line.split()) > 1]
    repeats = len(rows) > len(draft.ids) == len({row[0] for row in rows})
    if repeats or any(len(row) > 3 and len(row) % 2 for row in rows):
        words = f"line {section.line}: several windows for a stop ({section.key}) are not supported"
        draft.unsupported["time-windows"] = words
        return
    opens, closes = nodes.values(section, (3,)).T
    stated_rule(draft, section, "time windows", nodes={"opens": opens, "closes": closes})


def _read_pickups(section: Entry, stated_type: str, nodes: NodeSections, draft: Draft) -> None:
    change, opens, closes, service, pickup, delivery = nodes.values(section, (7,)).T
    if opens.any() or (closes < _NEVER).any():
        stated_rule(draft, section, "time windows", nodes={"opens": opens, "closes": closes})
    if service.any():
        draft.service_times = service
    if stated_type.startswith(_MIXED_LOADS):
        stated_rule(draft, section, "mixed loads", nodes={"loaded": pickup, "unloaded": delivery})
    else:
        pairs = shipment_columns(np.array(draft.ids), change, pickup, delivery)
        stated_rule(draft, section, SHIPMENTS.replace("-", " "), nodes=pairs)


def _per_vehicle(section: Entry, draft: Draft) -> Floats:
    numbers, values = section.rows((2,)).T
    draft.vehicles = draft.vehicles or len(numbers)
    if not np.array_equal(np.sort(numbers), np.arange(draft.vehicles) + 1):
        raise section.error(
            f"{section.key} needs one row for each of the vehicles 1 to {draft.vehicles}"
        )
    return np.asarray(values[np.argsort(numbers)])


def _read_allowed(section: Entry, nodes: NodeSections, draft: Draft) -> None:
    """Each set of vehicles that some node is open to becomes a skill which only they have."""
    lines = enumerate(section.text.split("\n"), section.line)
    rows = [
        Entry(section.key, text, line) for line, text in lines if text.strip() not in ("", "-1")
    ]
    draft.vehicles = draft.vehicles or max(len(rows), 1)
    allowed = np.zeros((draft.vehicles, len(draft.ids)), np.bool_)
    unlisted = np.ones(draft.vehicles, np.bool_)
    for row in rows:
        vehicle, ids = (numbers := row.whole_numbers())[0], numbers[1:]
        if not 1 <= vehicle <= draft.vehicles:
            raise row.error(f"{section.key} names vehicle {vehicle}, of {draft.vehicles}")
        allowed[vehicle - 1, nodes.indices(row, ids, np.arange(len(ids)) + 1)] = True
        unlisted[vehicle - 1] = False
    allowed[unlisted] = True
    holders, skill = np.unique(allowed.T, axis=0, return_inverse=True)
    needs = skill.reshape(-1, 1) == np.arange(len(holders))
    columns = {"nodes": {"skills": needs}, "fleet": {"skills": holders.T}}
    stated_rule(draft, section, "vehicles allowed clients", **columns)
