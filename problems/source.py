"""What an input said besides the problem itself. None of it changes a solution or its cost."""

from dataclasses import dataclass

from problems.distances import Floats, Matrix
from problems.errors import InputError
from problems.values import as_numbers


@dataclass(frozen=True, eq=False)
class VroomSource:
    """What VROOM's solution format repeats of a request.

    `echoes` is JSON with the keys of each node's step and of each vehicle's route. `metres` lie
    between the places.
    """

    echoes: str
    metres: Matrix | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    """Each field is empty where the input does not say.

    headings       the user's own columns, such as an address or notes
    texts          for each of those columns, its text at each node
    latlon         each node's latitude and longitude, also where distances come from a matrix
    distance_unit  such as `km`; `s` where a matrix of durations stands for the distances
    load_unit      such as `kg`, where there is one kind of load; several go by `load_names`
    pickups        the nodes of a CVRP whose load is collected, not delivered
    day            the date, as 2025-03-01, from whose midnight a `clock` counts
    osrm           the address of the server that gave the distances
    columns        the table, heading and role of each column; one that is not used has no role
    notes          the doubts that reading the input raised
    vroom          for a problem that was read from a request to VROOM
    """

    headings: tuple[str, ...] = ()
    texts: tuple[tuple[str, ...], ...] = ()
    latlon: Floats | None = None
    distance_unit: str = ""
    load_unit: str = ""
    pickups: tuple[int, ...] = ()
    day: str = ""
    osrm: str = ""
    columns: tuple[tuple[str, str, str], ...] = ()
    notes: tuple[str, ...] = ()
    vroom: VroomSource | None = None

    def own_columns(self, node: int) -> dict[str, str]:
        """The user's own columns at a node, by their headings."""
        return {name: texts[node] for name, texts in zip(self.headings, self.texts, strict=True)}

    def require_size(self, size: int) -> None:
        if len(self.texts) != len(self.headings) or any(len(each) != size for each in self.texts):
            raise InputError(f"each of the input's own columns needs {size} texts")
        if not all(0 <= node < size for node in self.pickups):
            raise InputError(f"the pickups must be among the {size} nodes")
        if self.latlon is not None and as_numbers(self.latlon, "latlon").shape != (size, 2):
            raise InputError(f"latlon needs {size} rows of two numbers")


NO_SOURCE = Source()
