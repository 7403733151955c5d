"""CPU time and memory to read generated files of growing size, beside the `vrplib` package.

python -m benchmarks.reading
"""

import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import openpyxl
import vrplib

from problems import builders, formats
from problems.errors import InputWarning
from problems.formats import write_problem

CITIES = (10_000, 100_000)
MATRIX_ROWS = (316, 1_000)  # ten times the entries, as ten times the cities
REPEATS = 2


def clock(minutes: int) -> str:
    return f"{minutes // 60}:{minutes % 60:02}"


def working_day(places: list[list[float]], rng: np.random.Generator) -> Iterator[str]:
    """Most windows differ, since a text that repeats is parsed only once."""
    yield "name,lat,lon,Demand (kg),Delivery hours,Service,Address"
    for k, (lat, lon) in enumerate(places):
        opens, load = int(rng.integers(7 * 60, 15 * 60)), rng.uniform(1, 90)
        window = f"{clock(opens)}-{clock(opens + k % 180)}"
        yield f'stop {k},{lat},{lon},{load:.1f},{window},{k % 20} min,"Elm St, {k}"'


def read(path: Path) -> object:
    return formats.read(path, capacity=700) if path.stem == "day" else formats.read(path)


def generate(folder: Path, step: int) -> Iterator[tuple[str, Path]]:
    rng, size, rows = np.random.default_rng(step), CITIES[step], MATRIX_ROWS[step]
    points, weights = rng.integers(0, 10**6, (size, 2)), rng.integers(1, 10**4, (rows, rows))
    write_problem(folder / "a.tsp", builders.tsp(coordinates=points, rounding="tsplib"))
    yield f"TSPLIB, {size:,} cities", folder / "a.tsp"
    places = rng.uniform(40, 50, (size, 2)).round(6).tolist()
    table = [["name", "lat", "lon"], *([f"stop {k}", *place] for k, place in enumerate(places))]
    (folder / "a.csv").write_text("\n".join(",".join(map(str, row)) for row in table))
    yield f"CSV, {size:,} stops", folder / "a.csv"
    (folder / "day.csv").write_text("\n".join(working_day(places, rng)))
    yield f"CSV, {size:,} stops with windows", folder / "day.csv"
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in table:
        sheet.append(row)
    book.save(folder / "a.xlsx")
    yield f"xlsx, {size:,} stops", folder / "a.xlsx"
    write_problem(folder / "a.atsp", builders.atsp(distances=weights))
    yield f"TSPLIB matrix, {rows:,} rows", folder / "a.atsp"
    np.savetxt(folder / "b.csv", weights * (1 - np.eye(rows)), "%d", ",")
    yield f"CSV matrix, {rows:,} rows", folder / "b.csv"


def seconds(reader: Callable[[Path], object], path: Path) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        reader(path)
        times.append(time.process_time() - start)
    return min(times)


def peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def read_with_vrplib(path: Path) -> object:
    return vrplib.read_instance(path, compute_edge_weights=path.suffix == ".atsp")


def measure(name: str, path: Path) -> str:
    own = seconds(read, path)
    peer = f"{seconds(read_with_vrplib, path) / own:.1f}" if "TSPLIB" in name else ""
    return f"| {name} | {own:.3f} | {peak_megabytes(path):.1f} | {peer} |"


def main() -> None:
    warnings.simplefilter("ignore", InputWarning)
    print("| file | CPU seconds | peak MB | vrplib's time / ours |\n|---|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        steps = [[measure(*file) for file in generate(Path(folder), step)] for step in (0, 1)]
    for pair in zip(*steps, strict=True):
        print(*pair, sep="\n")


if __name__ == "__main__":
    main()
