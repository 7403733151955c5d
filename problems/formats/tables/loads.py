"""The kinds of load in a table, each with the capacity that bounds it."""

import re
from dataclasses import dataclass

import numpy as np

from problems.distances import Floats
from problems.draft import TOURS
from problems.errors import InputError, note
from problems.formats.tables.headings import GIVEN, LIKELY, load_of
from problems.formats.tables.names import is_numbering
from problems.formats.tables.sheet import Column, Sheet
from problems.formats.tables.values import is_amount, share
from problems.measures import factor
from problems.read_options import ReadOptions
from problems.vrp.columns import NO_NODE, Ints

_NO_LOAD = re.compile(r"phone|tel|zip|post|plz|zone|year|priority|speed|cost|price|time|lat|lon")


@dataclass
class Load:
    """One kind of load: what stops get, what they give back, and what vehicles carry."""

    demand: Column | None = None
    pickup: Column | None = None
    capacity: Column | None = None

    @property
    def columns(self) -> list[Column]:
        return [column for column in (self.demand, self.pickup) if column]

    @property
    def kind(self) -> str:
        return max(column.load for column in self.columns)

    @property
    def unit(self) -> str:
        return next(filter(None, (c.unit for c in (*self.columns, self.capacity) if c)), "")

    @property
    def name(self) -> str:
        """As results call it: `kg`, or else `pallets`."""
        return self.unit or self.kind or "load"

    def converted(self, amounts: Floats, column: Column) -> Floats:
        if (ratio := factor(column.unit, self.unit)) is None:
            raise InputError(f"{column.title} is in {column.unit}, but the load is in {self.unit}")
        return amounts * ratio


def match_loads(stops: Sheet, fleet: Sheet | None, options: ReadOptions) -> list[Load]:
    """A column is a load only if a capacity bounds it, or if it is plainly called the demand."""
    for column in stops.having("demand", "pickup", "capacity"):
        column.role = column.role if column.filled.any() else ""
    if fleet is not None:
        _match_headings(stops, fleet)
        if "capacity" in fleet:
            stops.drop("capacity")
    capacities = (fleet.having("capacity") if fleet else []) or stops.having("capacity")
    _find_named_loads(stops, capacities)
    loads = _loads(stops)
    for capacity in sorted(capacities, key=lambda column: not column.load):
        free = [load for load in loads if load.capacity is None]
        alike = [load for load in free if load.kind == capacity.load]
        general = [load for load in free if not (load.kind and capacity.load)]
        surest = [load for load in general if not capacity.load and _doubt(load) < LIKELY]
        # A plain capacity bounds the demand, or else the weight, before any count of pieces.
        weights = [load for load in general if load.kind == "weight"]
        demands = [load for load in alike if "demand" in load.columns[0].heading.words]
        for load in (surest or demands or weights or alike or general)[:1]:
            load.capacity = capacity
    kept = [load for load in loads if load.capacity or _doubt(load) == GIVEN]
    if loads and not kept and capacities and options.capacity is None:
        raise InputError(
            f"the capacity {capacities[0].title} and the load {loads[0].columns[0].title} "
            "measure different things; name both alike"
        )
    if not loads and options.capacity is not None and stops.having("") and not options.problem:
        spare = ", ".join(column.title for column in stops.having("")[:10])
        raise InputError(
            f"--capacity needs a load; if one of {spare} is that, give --column demand=HEADING"
        )
    if loads and not kept and (options.capacity is not None or _doubt(loads[0]) < LIKELY):
        kept = loads[:1]
    kept = kept[:1] if "several-loads" in options.ignore else kept
    used = [column for load in kept for column in (*load.columns, load.capacity)]
    for column in stops.having("demand", "pickup") + capacities:
        column.role = column.role if column in used else ""
    return kept


def _doubt(load: Load) -> int:
    return min(column.doubt for column in load.columns)


def _is_numeric(column: Column) -> bool:
    return not (column.role or column.ignored) and share(is_amount, column.cells) == 1


def _match_headings(stops: Sheet, fleet: Sheet) -> None:
    """Numbers under one heading in both tables, such as `kegs`, are a load and its capacity."""
    spare = {column.heading.words: column for column in stops.columns if _is_numeric(column)}
    for column in filter(_is_numeric, fleet.columns):
        words = " ".join(column.heading.words)
        is_other = is_numbering(column) or _NO_LOAD.search(words)
        if words and column.heading.words in spare and not is_other:
            column.role, column.load = "capacity", load_of(column.heading)


def _find_named_loads(stops: Sheet, capacities: list[Column]) -> None:
    """`capacity_frozen` makes a load of the column `frozen`."""
    wanted = {each.load for each in capacities} - {each.load for each in stops.having("demand")}
    for column in stops.having("") if wanted - {""} else []:
        if (kind := load_of(column.heading)) in wanted - {""} and _is_numeric(column):
            column.role, column.load = "demand", kind
            wanted.remove(kind)


def _loads(stops: Sheet) -> list[Load]:
    """The likeliest first. Goods taken back join the deliveries of their kind."""

    def rank(column: Column) -> tuple[int, bool, bool]:
        return column.doubt, "demand" not in column.heading.words, column.load != "weight"

    loads = [Load(column) for column in sorted(stops.having("demand"), key=rank)]
    for column in sorted(stops.having("pickup"), key=rank):
        free = [load for load in loads if load.pickup is None]
        alike = [load for load in free if load.kind == column.load]
        general = [load for load in free if not (load.kind and column.load)]
        if alike or general:
            (alike or general)[0].pickup = column
        else:
            loads.append(Load(pickup=column))
    return loads


def read_amounts(stops: Sheet, loads: list[Load], partner: Ints | None) -> tuple[Floats, Floats]:
    """What each row gets and gives back. A shipment's load stands at both ends, as a demand."""
    amounts = np.zeros((2, len(stops), len(loads)))
    paired = np.zeros(len(stops), np.bool_) if partner is None else partner != NO_NODE
    for k, load in enumerate(loads):
        for way, column in enumerate((load.demand, load.pickup)):
            if column is not None:
                numbers = load.converted(stops.numbers(column, 0), column)
                for row in np.flatnonzero((numbers < 0) & ~paired)[:1]:
                    raise stops.error(row, f"{column.what} {numbers[row]:g} is negative")
                amounts[way, :, k] = np.abs(numbers)
    if partner is not None:
        stated = amounts.max(axis=0)
        differ = (stated != stated[partner]) & (stated > 0) & (stated[partner] > 0)
        for row in np.flatnonzero(paired & differ.any(axis=1))[:1]:
            other = stops.place(partner[row])
            raise stops.error(row, f"the shipment has another load here than on {other}")
        amounts[0, paired], amounts[1, paired] = np.maximum(stated, stated[partner])[paired], 0
    return amounts[0], amounts[1]


def require_demands(stops: Sheet, loads: list[Load], exempt: list[int]) -> None:
    """A stop that states no load at all was more likely forgotten than empty."""
    columns = [column for load in loads for column in load.columns]
    if len(columns) == 1 and columns[0].role == "demand":
        missing = ~columns[0].filled
        missing[exempt] = False
        for row in np.flatnonzero(missing)[:1]:
            cell = columns[0].cells[row]
            raise stops.error(row, stops.lines[row][0].complaint("the demand", cell, "."))


def single_value(stops: Sheet, column: Column) -> float | None:
    """What a column of the stops says about all vehicles; None if its values differ."""
    values = stops.amounts(column, 0)[column.filled]
    values = values[values > 0] if values.any() else values
    return float(values[0]) if np.ptp(values) == 0 else None


def common_capacities(stops: Sheet, loads: list[Load], options: ReadOptions) -> list[float | None]:
    """Of each kind of load, from the stops' own columns. `--capacity` bounds the first."""
    capacities: list[float | None] = []
    for load in loads:
        column, overridden = load.capacity, load is loads[0] and options.capacity is not None
        if column is None or column not in stops.columns:
            capacities.append(None)
        elif (value := single_value(stops, column)) is not None:
            capacities.append(float(load.converted(np.array(value), column)))
        elif overridden or options.problem in TOURS:
            note(f"the column {column.title} is not used: its capacities differ")
            column.role, column.ignored = "", True
            capacities.append(None)
        else:
            raise InputError(
                f"the capacities in {column.title} differ; list vehicles that differ in a table "
                "of their own, and give it with --fleet"
            )
    return capacities
