"""Reading TSPLIB, VRPLIB and GTSPLIB files. The sections decide the problem, not the TYPE."""

import re
from collections.abc import Sequence

import numpy as np

from problems.distances import Points
from problems.errors import InputError, note, quoted
from problems.formats.node_sections import NodeSections
from problems.formats.sections import Document, Entry, parse
from problems.formats.vrplib import drop_ignored, read_rules, stated_rule
from problems.formats.weights import WEIGHT_TYPES, read_matrix
from problems.read_options import rule_name
from problems.stated import Draft

_SIGNATURE = re.compile(
    r"^[ \t]*((NODE_COORDS?|EDGE_WEIGHT|DEMAND|TOUR)_SECTION\b|DIMENSION[ \t:=]+\d+[ \t]*$)",
    re.IGNORECASE | re.MULTILINE,
)
_HARMLESS = {"NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "EDGE_WEIGHT_FORMAT", "TOUR_SECTION"}
# Keywords and TYPEs that state a rule which no problem here has.
_RULE_KEYWORDS = {
    "EDGE_DATA_SECTION": "edge lists",
    "SALESMEN": "several salesmen",
    "VEHICLES_MAX_RELOADS": "reloads",
    "VEHICLES_RELOAD_DEPOT_SECTION": "reloads",
    "BREAK_SECTION": "breaks",
    "VEHICLES_BREAK_SECTION": "breaks",
    "RISK_THRESHOLD": "risk limits",
}
_RULE_TYPES = {
    "SOP": "precedences",
    "CCVRP": "cumulative costs",
    "MLP": "cumulative costs",
    "TRP": "cumulative costs",
    "VRPSPD": "mixed loads",
    "VRPMPD": "mixed loads",
    "SDVRP": "split deliveries",
    "OP": "prizes",
}


def looks_like_tsplib(text: str) -> bool:
    return _SIGNATURE.search(text[:100_000]) is not None


def read_tsplib(text: str, ignore: Sequence[str] = ()) -> Draft:
    document = parse(text)
    drop_ignored(document, ignore)
    stated_type = entry.word() if (entry := document.take("TYPE")) else ""
    if stated_type == "TOUR" and "NODE_COORD_SECTION" not in document.entries:
        raise InputError("this file holds a tour, not a problem")
    document.take("NAME")
    nodes = NodeSections(document.take("DIMENSION"))
    draft = _read_distances(document, nodes)
    if section := document.take("DEMAND_SECTION"):
        draft.demands = nodes.quantities(section)
    if section := document.take("SERVICE_TIME_SECTION"):
        draft.service_times = nodes.quantities(section)
    if nodes.ids is None:
        nodes.ids = np.arange(draft.distances.size) + _first_id(document)
    draft.ids = tuple(nodes.ids.tolist())
    _read_limits(document, draft)
    _read_depot(document, nodes, draft)
    _read_backhauls(document, nodes, draft)
    _read_clusters(document, nodes, draft)
    _read_fixed_edges(document, nodes, draft)
    read_rules(stated_type, document, nodes, draft)
    _compare_type(stated_type, document, draft)
    _report_unread(document, draft)
    return draft


def _read_distances(document: Document, nodes: NodeSections) -> Draft:
    weight_type = document.take("EDGE_WEIGHT_TYPE")
    rule = weight_type.word() if weight_type else ""
    weights, points = document.take("EDGE_WEIGHT_SECTION"), document.take("NODE_COORD_SECTION")
    display = document.take("DISPLAY_DATA_SECTION")
    if weights:
        matrix = read_matrix(weights, document.take("EDGE_WEIGHT_FORMAT"), nodes.size)
        nodes.size = matrix.size
        drawn = display or points
        places = nodes.values(drawn, (3, 4))[:, :2] if drawn else None
        return Draft(distances=matrix, ids=(), display=places)
    if weight_type and rule not in (*WEIGHT_TYPES, "EXPLICIT"):
        raise weight_type.error(
            f"the EDGE_WEIGHT_TYPE {quoted(rule)} is not supported; "
            f"there are {', '.join(WEIGHT_TYPES)} and EXPLICIT"
        )
    if not points or rule == "EXPLICIT":
        missing = "EDGE_WEIGHT_SECTION" if rule == "EXPLICIT" else "NODE_COORD_SECTION"
        raise InputError(f"there is no {missing}; is the file cut off?")
    if not weight_type:
        note("the file has no EDGE_WEIGHT_TYPE, so EUC_2D is assumed")
    metric, rounding, axes = WEIGHT_TYPES[rule or "EUC_2D"]
    return Draft(distances=Points(nodes.values(points, (axes + 1,)), metric, rounding), ids=())


def _first_id(document: Document) -> int:
    """A matrix's rows have no ids; they count from 1 unless a list of nodes names node 0."""
    for key in ("DEPOT_SECTION", "FIXED_EDGES_SECTION"):
        if key in document.entries and 0 in document.entries[key].numbers():
            return 0
    if sets := document.entries.get("GTSP_SET_SECTION"):
        numbers = sets.numbers()
        return int(not ((numbers[1:] == 0) & (numbers[:-1] != -1)).any())
    return 1


def _read_limits(document: Document, draft: Draft) -> None:
    if entry := document.take("CAPACITY"):
        draft.capacity = entry.number()
    if entry := document.take("VEHICLES"):
        draft.vehicles = entry.count()
    if entry := document.take("DISTANCE"):
        draft.max_length = entry.number() or None  # some sets write 0 for no limit
    if (entry := document.take("SERVICE_TIME")) and draft.service_times is None:
        draft.service_times = np.full(draft.distances.size, entry.number())


def _read_depot(document: Document, nodes: NodeSections, draft: Draft) -> None:
    if not (section := document.take("DEPOT_SECTION")):
        return
    depots = nodes.listed(section)
    if not section.text.strip() and not document.closed:
        raise section.error("DEPOT_SECTION is empty; is the file cut off?")
    if len(set(depots)) > 1:
        is_depot = np.isin(np.arange(draft.distances.size), depots)
        stated_rule(draft, section, "several depots", nodes={"depot": is_depot})
    draft.depot = depots[0] if depots else None


def _read_backhauls(document: Document, nodes: NodeSections, draft: Draft) -> None:
    if not (section := document.take("BACKHAUL_SECTION")):
        return
    size, numbers = draft.distances.size, section.finite_numbers()
    if len(numbers) < 2 * size or (size == 1 and -1 in numbers):
        if not (document.closed or document.entries or -1 in numbers or draft.depot is not None):
            raise section.error("BACKHAUL_SECTION does not close with -1; is the file cut off?")
        listed = nodes.listed(section)
        if len(set(listed)) < len(listed):
            raise section.error("BACKHAUL_SECTION lists a node twice")
        draft.pickups = np.isin(np.arange(size), listed)
        draft.use_all_vehicles = draft.vehicles is not None
        return
    amounts = nodes.quantities(section)
    deliveries = np.zeros(size) if draft.demands is None else draft.demands
    for node in np.flatnonzero((amounts > 0) & (deliveries > 0))[:1]:
        raise section.error(
            f"node {draft.ids[node]} has both a demand and a backhaul; "
            "a delivery and a pickup at one stop are not supported"
        )
    draft.pickups, draft.demands = amounts > 0, deliveries + amounts


def _read_clusters(document: Document, nodes: NodeSections, draft: Draft) -> None:
    stated, section = document.take("GTSP_SETS"), document.take("GTSP_SET_SECTION")
    if not section:
        if stated and not document.closed:
            raise stated.error("there is no GTSP_SET_SECTION; is the file cut off?")
        return
    numbers = section.whole_numbers()
    closing = numbers == -1
    opening = ~closing & np.concatenate([[True], closing])[:-1]
    names = numbers[opening]
    tokens = np.flatnonzero(~closing & ~opening)
    members = nodes.indices(section, numbers[tokens], tokens)
    clusters: dict[int, int] = {}
    sets = names[np.cumsum(opening)[tokens] - 1].tolist()
    for token, node, cluster in zip(tokens, members, sets, strict=True):
        if clusters.setdefault(node, cluster) != cluster:
            cause = f"node {draft.ids[node]} is in two clusters, {clusters[node]} and {cluster}"
            raise section.token_error(cause, token)
    for node, node_id in enumerate(draft.ids):
        if node not in clusters:
            raise section.error(f"node {node_id} is in no cluster")
    if len(set(sets)) != len(names):
        raise section.error("a cluster is empty, or two have the same number")
    if stated and stated.count() != len(names):
        raise stated.error(f"GTSP_SETS is {stated.count()}, but {len(names)} sets are listed")
    draft.clusters = tuple(clusters[node] for node in range(len(clusters)))


def _read_fixed_edges(document: Document, nodes: NodeSections, draft: Draft) -> None:
    if section := document.take("FIXED_EDGES_SECTION"):
        ends = nodes.listed(section)
        if len(ends) % 2:
            raise section.error("each fixed edge needs two nodes")
        draft.fixed_edges = tuple(zip(ends[::2], ends[1::2], strict=True))


def _compare_type(stated: str, document: Document, draft: Draft) -> None:
    if stated in _RULE_TYPES and rule_name(_RULE_TYPES[stated]) not in draft.rules:
        rule = _RULE_TYPES[stated]
        draft.unsupported[rule_name(rule)] = f"{rule} (TYPE {stated}) are not supported"
    if draft.capacity is not None and draft.demands is None and "VRP" in stated and not draft.rules:
        missing = "DEMAND_SECTION"
    elif stated.startswith("VRPB") and draft.pickups is None:
        missing = "BACKHAUL_SECTION"
    else:
        return
    if not document.closed:
        raise InputError(f"this {stated} has no {missing} and no EOF; is the file cut off?")
    note(f"the TYPE is {stated}, but there is no {missing}; the sections decide")


def _report_unread(document: Document, draft: Draft) -> None:
    for key, entry in sorted(
        document.entries.items(), key=lambda item: item[0] not in _RULE_KEYWORDS
    ):
        if key in _HARMLESS:
            continue
        if key in _RULE_KEYWORDS:
            _unsupported(draft, entry, _RULE_KEYWORDS[key])
        elif key.endswith("_SECTION"):
            draft.unsupported[rule_name(key)] = f"line {entry.line}: {key} is not supported"
        else:
            note(f"line {entry.line}: the unknown keyword {quoted(key)} is ignored")


def _unsupported(draft: Draft, entry: Entry, rule: str) -> None:
    draft.unsupported[rule_name(rule)] = (
        f"line {entry.line}: {rule} ({entry.key}) are not supported"
    )
