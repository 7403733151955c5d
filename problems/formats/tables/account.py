"""What became of each column of a table."""

from dataclasses import replace

from problems.formats.tables.names import distinct
from problems.formats.tables.sheet import Origin, Sheet
from problems.source import Source


def with_columns(source: Source, stops: Sheet, fleet: Sheet | None) -> Source:
    """With the role of each column, and the texts of the stops' columns that have none."""
    roles: dict[Origin, str] = {}
    for column in (*stops.columns, *(fleet.columns if fleet else ())):
        for origin in column.origins:
            if origin.heading or column.role or column.filled.any():
                is_split = roles.get(origin) in ("lat", "lon", "x") and roles[origin] != column.role
                roles[origin] = "coordinates" if is_split else column.role
    tables = list(dict.fromkeys(origin.table for origin in roles))
    origins = sorted(roles, key=lambda each: (tables.index(each.table), each.position))
    roles |= {each: f"{each.side}_{roles[each]}" for each in origins if each.side and roles[each]}
    own = [column for column in stops.having("") if column.heading.text or column.filled.any()]
    return replace(
        source,
        headings=tuple(distinct([column.heading.text or "remark" for column in own], what="")),
        texts=tuple(tuple(column.texts) for column in own),
        columns=tuple((o.table, o.heading or f"#{o.position + 1}", roles[o]) for o in origins),
    )
