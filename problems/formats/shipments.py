"""Benchmark files of shipments: Li and Lim's, Sartori and Buriol's, and Cordeau's dial-a-ride."""

import re
from typing import Any

import numpy as np

from problems.distances import Distances, Floats, Points
from problems.errors import InputError
from problems.formats.sections import Entry, leading_rows, parse
from problems.formats.weights import read_matrix
from problems.stated import Draft, Rule
from problems.vrp.columns import NO_NODE, Ints, first
from problems.vrp.nodes import DELIVERY, PICKUP, STOP

# The rule's name for --ignore.
SHIPMENTS = "paired-pickups-and-deliveries"

_SARTORI = re.compile(r"^(NODES|EDGES)[ \t]*$", re.MULTILINE)


def read_shipments(text: str) -> Draft | None:
    """None if the text is in none of these formats."""
    if re.search(r"^ROUTE-TIME\b", text[:2000], re.MULTILINE) and _SARTORI.search(text[:2000]):
        return _read_sartori(text)
    rows = leading_rows(text, 3)
    if len(rows) < 3 or rows[1][0] != 0 or rows[2][0] != 1:
        return None
    reader = {(3, 9, 9): _read_li_lim, (5, 7, 7): _read_dial_a_ride}.get(tuple(map(len, rows)))  # type: ignore[arg-type]
    if reader is None:
        return None
    start = text.index("\n", len(text) - len(text.lstrip()))
    line = text.count("\n", 0, start) + 1
    return reader(rows[0], Entry("the table of nodes", text[start:], line))


def shipment_columns(ids: Ints, change: Floats, pickup: Floats, delivery: Floats) -> dict[str, Any]:
    """From the columns in which a delivery names its `pickup` and a pickup its `delivery`, or 0."""
    index_of = {node: index for index, node in enumerate(ids.tolist())} | {0: NO_NODE}
    named = np.maximum(pickup, delivery).tolist()
    for node, other in zip(ids, named, strict=True):
        if other not in index_of:
            raise InputError(f"node {node} is paired with {other:g}; is the file cut off?")
    role = np.where(delivery > 0, PICKUP, np.where(pickup > 0, DELIVERY, STOP))
    for node in first((role == STOP) & (change != 0)):
        raise InputError(f"node {ids[node]} has a load, but no pickup or delivery to go with it")
    return {"role": role, "partner": [index_of[other] for other in named], "change": change}


def _paired_draft(table: Entry, rows: Floats, distances: Distances) -> Draft:
    ids = table.whole(rows[:, 0], 9)
    pairs = shipment_columns(ids, rows[:, 3], rows[:, 7], rows[:, 8])
    return Draft(
        distances=distances,
        ids=tuple(ids.tolist()),
        service_times=rows[:, 6],
        objective="vehicles",
        rules={
            SHIPMENTS: Rule("shipments", pairs),
            "time-windows": Rule("time windows", {"opens": rows[:, 4], "closes": rows[:, 5]}),
        },
    )


def _read_li_lim(header: list[float], table: Entry) -> Draft:
    rows = table.rows((9,))
    draft = _paired_draft(table, rows, Points(rows[:, 1:3]))
    draft.vehicles, draft.capacity = _vehicles(header[0], table), header[1]
    return draft


def _read_sartori(text: str) -> Draft:
    """ROUTE-TIME repeats the depot's closing time, and the other keywords describe the making."""
    document = parse(_SARTORI.sub(r"\1_SECTION", text))
    keys = ("SIZE", "CAPACITY", "NODES_SECTION", "EDGES_SECTION")
    for key in (key for key in keys if key not in document.entries):
        raise InputError(f"there is no {key.removesuffix('_SECTION')}; is the file cut off?")
    size, capacity, table, edges = (document.entries[key] for key in keys)
    rows = table.rows((9,))
    if len(rows) != size.count():
        raise table.error(f"there are {len(rows)} NODES, but the SIZE is {size.count()}")
    draft = _paired_draft(table, rows, read_matrix(edges, None, len(rows)))
    draft.capacity, draft.points = capacity.number(), Points(rows[:, 1:3], "great_circle")
    return draft


def _read_dial_a_ride(header: list[float], table: Entry) -> Draft:
    """Rider i goes from node i to node n + i. A last row past those is where the routes end."""
    vehicles, stated, max_duration, capacity, max_ride = header
    rows = table.rows((7,))
    ids, riders = np.arange(len(rows)), (len(rows) - 1) // 2
    if stated not in (riders, 2 * riders) or not np.array_equal(rows[:, 0], ids):
        raise table.error(
            f"the first line announces {stated:g} stops or riders, but {len(rows) - 1} rows, which "
            "must count up from 1, follow the depot; is the file cut off?"
        )
    depots = (ids == 0) | (ids > 2 * riders)
    pickup = np.where(~depots & (ids > riders), ids - riders, 0.0)
    delivery = np.where(~depots & (ids <= riders), ids + riders, 0.0)
    pairs = shipment_columns(ids, rows[:, 4], pickup, delivery) | {"depot": depots}
    return Draft(
        distances=Points(rows[:, 1:3]),
        ids=tuple(ids.tolist()),
        service_times=rows[:, 3],
        capacity=capacity,
        vehicles=_vehicles(vehicles, table),
        rules={
            SHIPMENTS: Rule("shipments", pairs, {"start": 0, "end": ids[depots][-1]}),
            "time-windows": Rule("time windows", {"opens": rows[:, 5], "closes": rows[:, 6]}),
            "longest-rides": Rule("longest rides", {"max_ride": max_ride}),
            "shift-durations": Rule("shift durations", fleet={"max_duration": max_duration}),
        },
    )


def _vehicles(number: float, table: Entry) -> int:
    return Entry("the number of vehicles", str(number), table.line).count()
