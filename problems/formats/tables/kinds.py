"""The column that tells depots, pickups and deliveries apart."""

from problems.errors import note, quoted
from problems.formats.tables.headings import LIKELY
from problems.formats.tables.roles import flag
from problems.formats.tables.sheet import Sheet
from problems.formats.tables.values import kind_named


def read_kinds(sheet: Sheet) -> list[str]:
    """For each row, `depot`, `base`, `pickup`, `delivery`, `stop` or nothing.

    A heading such as `type` is common, so other words may stand under it, unless it tells pickups
    from deliveries.
    """
    if (column := sheet.get("kind")) is None:
        return [""] * len(sheet)
    known = {text: kind_named(text) for text in {*column.texts}}
    kinds = [known[text] for text in column.texts]
    if None not in kinds:
        return [kind or "" for kind in kinds]
    row = kinds.index(None)
    if column.doubt == LIKELY:  # Among other codes, P and D may mean anything.
        kinds = [
            kind if len(text) > 2 else None for kind, text in zip(kinds, column.texts, strict=True)
        ]
    cause = f"a kind is depot, pickup, delivery or customer, not {quoted(column.texts[row])}"
    if column.doubt < LIKELY:
        raise sheet.error(row, cause)
    if "pickup" in kinds and "delivery" in kinds:
        raise sheet.error(row, f"{cause}; --column {flag('ignore', column)} drops the column")
    if "pickup" in kinds:
        note(f"{sheet.place(row)}: {cause}, so the pickups in {column.title} are plain stops")
    return [kind if kind in ("depot", "base") else "" for kind in kinds]
