"""The course of a search as tables, and as a JSON file of them."""

import json
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from islands.core.credit import UsefulMigration
from islands.core.history import Improvement, Migration, Sample
from islands.reports.columns import Columns, as_columns, transposed
from islands.reports.export import check_destination
from islands.reports.outcome import Outcome
from problems.formats.files import FilePath, write_atomically


def rates(course: Sequence[Sample], trait: str) -> list[float | None]:
    """By how much a trait grew in each generation, on average, since the sample before."""
    found: list[float | None] = [None] if course else []
    for before, after in pairwise(course):
        start, end = before.traits.get(trait), after.traits.get(trait)
        generations = after.generations - before.generations
        if isinstance(start, int | float) and isinstance(end, int | float) and generations:
            found.append((end - start) / generations)
        else:
            found.append(None)
    return found


def _sample_rows(island: int, course: Sequence[Sample]) -> Iterator[dict[str, Any]]:
    for sample, mean in zip(course, rates(course, "p_c_sum"), strict=True):
        row: dict[str, Any] = {**sample.traits, "island": island, **sample._asdict()}
        del row["traits"]
        if row.pop("p_c_sum", None) is not None:
            row["mean_p_c"] = mean
        yield row


def _samples(result: Outcome) -> Columns:
    rows = (row for numbered in enumerate(result.samples) for row in _sample_rows(*numbered))
    return as_columns(rows, ("island", "seconds", "generations", "best"))


def _traffic(result: Outcome) -> Columns:
    rows = [(*pair, n, result.useful_traffic.get(pair, 0)) for pair, n in result.traffic.items()]
    return transposed(("sender", "receiver", "count", "useful"), sorted(rows))


TABLES: dict[str, Callable[[Outcome], Columns]] = {
    "history": lambda result: transposed(Improvement._fields, result.history),
    "samples": _samples,
    "migrations": lambda result: transposed(Migration._fields, result.migrations),
    "useful_migrations": lambda result: transposed(
        UsefulMigration._fields, result.useful_migrations
    ),
    "traffic": _traffic,
}


def check_trace(path: FilePath) -> None:
    check_destination(path, (".json",))


def write_trace(result: Outcome, path: FilePath) -> None:
    check_trace(path)
    run = {"cost": result.cost, "instance": result.instance.name}
    run |= {name: getattr(result, name) for name in ("algorithm", "topology", "seed")}
    tables = {name: table(result) for name, table in TABLES.items()}
    write_atomically(path, (json.dumps(run | tables) + "\n").encode())
