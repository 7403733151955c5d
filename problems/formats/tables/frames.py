"""Frames of pandas and polars as tables. Neither library is imported."""

from collections.abc import Iterable
from typing import Any, Protocol, TypeGuard

from problems.formats.cells import Table, listed_table


class Frame(Protocol):
    @property
    def columns(self) -> Any: ...


def is_frame(value: object) -> TypeGuard[Frame]:
    methods = ("itertuples", "iter_rows")
    return hasattr(value, "columns") and any(hasattr(value, name) for name in methods)


def frame_table(frame: Any, name: str) -> Table:
    """A pandas index is a column too, unless it only counts the rows."""
    header = [str(heading) for heading in frame.columns]
    if hasattr(frame, "iter_rows"):
        rows: Iterable[Iterable[Any]] = frame.iter_rows()
    else:
        labels = [*map(str, frame.index[:50])]
        is_named = any(frame.index.names) or not all(label.isdecimal() for label in labels)
        if is_named or {*labels} <= {*header}:
            names = [str(each or "") for each in frame.index.names]
            header, frame = [*names, *header], frame.reset_index(allow_duplicates=True)
        rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    return listed_table([header, *([*map(_plain, row)] for row in rows)], "row", name)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    return None if value != value else value
