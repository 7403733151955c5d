"""The stops of a table that may be left out."""

from typing import Any

import numpy as np

from problems.formats.tables.sheet import Sheet
from problems.vrp.columns import NO_NODE, Ints


def read_prizes(sheet: Sheet, kinds: list[str], partner: Ints | None) -> dict[str, Any]:
    """The columns of `Nodes`. A stop with a prize is optional, unless a column denies that."""
    prize = sheet.get("prize")
    if prize is None:
        sheet.drop("optional", "required")
        return {}
    rows = np.arange(len(sheet))
    other = rows if partner is None else np.where(partner == NO_NODE, rows, partner)
    optional = prize.filled | prize.filled[other]
    for column in sheet.having("optional", "required"):
        stated = sheet.flags(column) == (column.role == "optional")
        for row in np.flatnonzero(stated & column.filled & ~optional)[:1]:
            raise sheet.error(row, "an optional stop needs a prize, which leaving it out costs")
        optional &= stated | ~column.filled
    optional &= optional[other]
    prizes = sheet.amounts(prize, 0) * optional
    delivered = (other != rows) & (np.array(kinds) == "delivery")
    prizes = np.maximum(prizes, prizes[other]) * ~delivered
    return {"prize": prizes, "required": ~optional} if optional.any() else {}
