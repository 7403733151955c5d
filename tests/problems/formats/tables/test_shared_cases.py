"""Inputs that people brought, where a folder of them lies beside the project."""

import numpy as np
import pytest

import islands
from tests.problems.formats.tables.support import least_cost, notes
from tests.support import ROOT

CASES = ROOT.parent / "shared" / "cases"
pytestmark = pytest.mark.skipif(not CASES.is_dir(), reason=f"the cases are not in {CASES}")

TEN, SINGLE = {"capacity": 10}, {"problem": "cvrp", "max_stops": 1}


@pytest.mark.parametrize(
    ("names", "options", "cost"),
    [
        ("tw_start_end.csv tw_known.csv", {}, 18),
        ("tw_known.csv", {"ignore": "time-windows"}, 14),
        ("demand_kg.csv capacity_only.csv volume.csv", {}, 24),
        ("weight.csv pickup_col.csv two_sheets.xlsx", TEN, 24),
        ("service_min.csv", TEN | {"max_length": 25}, 24),
        ("service_units.csv", TEN | {"max_length": 100}, 44.478),
        ("pairs.csv", {"max_stops": 2}, 84),
        ("type_pd.csv type_mixed.csv matrix_demand.csv", TEN, 16),
        ("ids_from0.csv order_ids.csv", TEN, 18),
        ("dupid.csv two_depots_named.csv", TEN, 12),
        ("matrix_depot_last.csv", SINGLE, 16),
        ("node_type.csv main_depot_last.csv", SINGLE, 14),
        ("cities.csv zero_triangle.csv null.csv inf.csv blank.csv footer.csv", {}, 14),
        ("stops.geojson stops.gpx gtfs.txt prefixed.csv onecol.csv", {}, 44.478),
        ("osrm.json long.csv km_matrix.csv matrix_extra.csv pylist.txt", {}, 12),
        ("clock_matrix.csv clock_matrix.xlsx", {}, 7200),
    ],
)
def test_the_least_cost(table, names, options, cost):
    for name in names.split():
        problem = table((CASES / name).read_bytes(), **options)
        assert least_cost(problem) == pytest.approx(cost, abs=0.001), name


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ("zero_noroad.csv", "is 0 from 'A' to 'C'"),
        ("sentinel.csv", "'D' cannot be reached for less"),
        ("nullisland.csv oneswapped.csv", "line 4"),
        ("xy_degrees.csv bare_degrees.csv", "look like degrees"),
        ("cluster.csv", "GTSP"),
        ("hidden_row.xlsx", "hidden"),
    ],
)
def test_the_note(table, names, words):
    for name in names.split():
        assert words in notes(table((CASES / name).read_bytes())), name


@pytest.mark.slow
def test_a_working_day_fits_five_vans_on_its_roads():
    fleet = {"vehicles": 5, "capacity": 700, "speed": 30}
    day = islands.read(CASES / "day_stops.csv", distances=CASES / "day_roads.csv", **fleet)
    assert np.isfinite(day.nodes.closes).any()
    assert islands.solve(day, generations=30, islands=1, seed=1).feasible
