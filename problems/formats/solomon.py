"""Solomon's column format, for routes with time windows."""

import re

from problems.distances import Points
from problems.errors import InputError
from problems.formats.sections import Entry
from problems.stated import Draft, Rule

_FLEET = re.compile(r"^[ \t]*NUMBER[ \t]+CAPACITY[ \t]*$", re.IGNORECASE | re.MULTILINE)
_CUSTOMERS = re.compile(
    r"^[ \t]*(CUSTOMER\s+)?CUST[ \t]+NO\.?[ \t]+XCOORD.*$", re.IGNORECASE | re.MULTILINE
)


def looks_like_solomon(text: str) -> bool:
    return _CUSTOMERS.search(text[:10_000].replace("\xa0", " ")) is not None


def read_solomon(text: str) -> Draft:
    text = text.replace("\xa0", " ")  # as in a table that is copied from a web page
    fleet, customers = _FLEET.search(text), _CUSTOMERS.search(text)
    if not customers:
        raise InputError("there is no table of customers")
    table = _part(text, "CUSTOMER", customers.end(), len(text))
    rows = table.rows((7,))
    windows = {"opens": rows[:, 4], "closes": rows[:, 5]}
    draft = Draft(
        distances=Points(rows[:, 1:3]),
        ids=tuple(table.whole(rows[:, 0], 7).tolist()),
        demands=rows[:, 3],
        service_times=rows[:, 6],
        rules={"time-windows": Rule("time windows (Solomon's format)", windows)},
    )
    if fleet:
        limits = _part(text, "VEHICLE", fleet.end(), customers.start())
        vehicles, draft.capacity = limits.rows((2,))[0].tolist()
        draft.vehicles = Entry("NUMBER", str(vehicles), limits.line + 1).count()
    return draft


def _part(text: str, key: str, start: int, end: int) -> Entry:
    return Entry(key, text[start:end], text.count("\n", 0, start) + 1)
