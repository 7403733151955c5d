import gzip
import io
import sys

import numpy as np
import pytest

from problems.errors import InputError, InputWarning
from problems.formats import read

pytestmark = pytest.mark.filterwarnings("error")

HEAD = "NAME : four\nTYPE : CVRP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 10\n"
POINTS = "NODE_COORD_SECTION\n1 0 0\n2 1200 0\n3 1200 500\n4 0 500\n"
DEMANDS = "DEMAND_SECTION\n1 0\n2 4\n3 5\n4 6\n"
DEPOT = "DEPOT_SECTION\n1\n-1\n"
CVRP = HEAD + POINTS + DEMANDS + DEPOT + "EOF\n"
TSP = "TYPE : TSP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EUC_2D\n" + POINTS
GTSP = "GTSP_SETS : 2\n" + TSP + "GTSP_SET_SECTION\n1 1 3 -1\n2 2 4 -1\nEOF\n"
SOLOMON = """tiny

VEHICLE
NUMBER     CAPACITY
  2         30

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          0       100          0
    1      1         1         10         20        30          5
    2      3         4         15         40        50          5
"""


def plus(text, base=CVRP):
    return base.replace("EOF\n", "") + text + "EOF\n"


def matrix_file(layout, numbers, size=4):
    return (
        f"DIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{numbers}\n"
    )


DIALECTS = {
    "tight colons": CVRP.replace(" : ", ":"),
    "no colons": CVRP.replace(" : ", " "),
    "lower case": CVRP.lower(),
    "any order": DEPOT + DEMANDS + POINTS + HEAD,
    "colon after section": CVRP.replace("SECTION", "SECTION :"),
    "comments": "COMMENT : a: b\nCOMMENT : (TYPE: ATSP, EOF)\n# 1 2 3\n" + CVRP,
    "comment without colon": CVRP.replace("DIM", "COMMENT\nDIM"),
    "tabs": CVRP.replace(" ", "\t").replace("\n", "\t\n"),
    "indented": CVRP.replace("\n", "\n  "),
    "crlf": CVRP.replace("\n", "\r\n"),
    "cr": CVRP.replace("\n", "\r"),
    "bom": CVRP.encode("utf-8-sig"),
    "utf-16": CVRP.encode("utf-16"),
    "utf-16 unmarked": CVRP.encode("utf-16-be"),
    "latin-1": ("COMMENT : Grötschel\n" + CVRP).encode("latin-1"),
    "blank lines": CVRP.replace("\n", "\n\n"),
    "no eof": CVRP.replace("\nEOF\n", ""),
    "text after eof": CVRP + "1 Lisbon\nDIMENSION : 9\n",
    "gzip": gzip.compress(CVRP.encode()),
    "remark": CVRP.replace("CVRP", "CVRP (by someone)"),
    "wrong type": CVRP.replace("CVRP", "TSP"),
    "padded ids": CVRP.replace("\n2 ", "\n0002 "),
    "rows out of order": CVRP.replace("1 0 0\n2 1200 0", "2 1.2e+03 0\n1 0 0"),
    "no dimension": CVRP.replace("DIMENSION : 4\n", ""),
    "no closing -1": CVRP.replace("-1\n", ""),
    "no depot": CVRP.replace(DEPOT, ""),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_each_dialect_gives_the_clean_problem(load, facts, dialect):
    assert facts(load(DIALECTS[dialect])) == facts(load(CVRP))


def test_the_clean_file(load):
    problem = load(CVRP)
    assert (problem.kind, problem.ids, problem.capacity) == ("cvrp", (1, 2, 3, 4), 10)
    assert problem.check([[2, 3], [4]]).cost == 1200 + 500 + 1300 + 1000


def test_standard_input(load, facts, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CVRP.encode())))
    assert facts(read("-")) == facts(load(CVRP))


def test_results_use_the_files_ids(load):
    assert load(TSP.replace("\n4 ", "\n0 ")).ids == (0, 1, 2, 3)
    zero_based = matrix_file("UPPER_ROW", "1 2 3", 3) + "GTSP_SET_SECTION\n1 0 1 -1\n2 2 -1\n"
    assert load(zero_based).ids == (0, 1, 2)


@pytest.mark.parametrize(
    ("weight_type", "here", "there", "distance"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("MAN_2D", "0 0", "1.25 -1.25", 3),
        ("MAN_3D", "0 0 0", "2 3 6", 11),
        ("MAX_2D", "0 0", "4.5 -2", 5),
        ("MAX_3D", "0 0 0", "2 3 6", 6),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("EXACT_2D", "0 0", "1.5 2", 2.5),
        ("ATT", "0 0", "10 0", 4),
        ("GEO", "0 0", "0 -1.30", 167),
        ("GEOM", "0 0", "0 1.5", 166_986),
    ],
)
def test_distance_types(load, weight_type, here, there, distance):
    problem = load(f"EDGE_WEIGHT_TYPE: {weight_type}\nNODE_COORD_SECTION\n1 {here}\n2 {there}\n")
    assert problem.check([[1, 2]]).cost == 2 * distance


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "1e20 1 2\n3 1 -1 4 5 2 4 inf\n6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4\n3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "-1 1 2 3 -1 4 5 -1 6 -1"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "-1 1 -1 2 4 -1 3 5 6 -1"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_matrix_layouts(load, layout, numbers):
    text = matrix_file(layout, numbers)
    expected = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    assert load(text).distances.weights.tolist() == expected
    assert load(text.replace("DIMENSION: 4\n", "")).distances.weights.tolist() == expected


def test_huge_weights_sum_exactly(load):
    problem = load(matrix_file("UPPER_ROW", "1000000000 0 1000000001 1000000000 0 1000000000"))
    assert problem.check([[1, 2, 3, 4]]).cost == 4_000_000_001


def test_an_asymmetric_cvrp_stays_directed_and_may_end_with_its_depot(load):
    problem = load(
        "TYPE: ACVRP\nCAPACITY: 5\n"
        + matrix_file("FULL_MATRIX", "0 1 20 10 0 2 3 30 0", 3)
        + "DEMAND_SECTION\n1 1\n2 1\n3 0\nDEPOT_SECTION\n3\n"
    )
    assert (problem.check([[1, 2]]).cost, problem.check([[2, 1]]).cost) == (6, 60)


def test_rounding(load):
    small = TSP.replace("1200", "0.3").replace("500", "0.4")
    with pytest.warns(InputWarning, match="flattens.*--rounding exact"):
        assert load(small).check([[1, 2, 3, 4]]).cost == 0
    assert load(small, rounding="exact").check([[1, 2, 3, 4]]).cost == pytest.approx(1.4)


def test_service_counts_toward_the_limit_but_not_the_cost(load):
    verdict = load(plus("DISTANCE : 3019\nSERVICE_TIME : 10\n")).check([[2, 3], [4]])
    assert verdict.cost == 4000
    assert verdict.violations == ("route 1 has a length of 3020, above the limit of 3019",)


def test_fixed_edges(load):
    text = TSP + "FIXED_EDGES_SECTION\n1 3\n-1\n"
    assert not load(text).check([[1, 2, 3, 4]]).feasible
    assert load(text).check([[3, 1, 2, 4]]).feasible
    assert load(text, ignore="fixed-edges").fixed_edges == ()


def test_vehicles_are_a_maximum_except_with_a_list_of_backhauls(load, saved):
    assert read(saved(CVRP, "four-k1.vrp")).vehicles is None
    assert load(plus("VEHICLES : 3\n")).check([[2, 3], [4]]).feasible
    listed = plus("VEHICLES : 2\nBACKHAUL_SECTION\n4 -1\n")
    assert not load(listed).check([[2, 3, 4]]).feasible
    assert load(listed).check([[2], [3, 4]]).feasible
    assert load(listed, vehicles=2).check([[2, 3, 4]]).feasible


def test_both_forms_of_backhauls(load, facts):
    amounts = plus("BACKHAUL_SECTION\n1 0\n2 0\n3 0\n4 6\n", CVRP.replace("4 6", "4 0"))
    assert facts(load(amounts)) == facts(load(plus("BACKHAUL_SECTION\n4\n-1\n")))
    assert load(amounts).late.tolist() == [False, False, False, True]


def test_clusters(load):
    assert load(GTSP).clusters == (1, 2, 1, 2)
    assert load(GTSP, problem="tsp").kind == "tsp"


def test_a_matrix_becomes_the_amtspb_benchmark(load):
    numbers = " ".join(map(str, np.arange(100)))
    problem = load(matrix_file("FULL_MATRIX", numbers, 10), problem="amtspb")
    assert (problem.vehicles, problem.use_all_vehicles, problem.max_stops) == (4, True, 3)
    assert problem.check([[2, 4, 3], [6, 5], [8, 10], [7, 9]]).feasible
    verdict = problem.check([[2, 3, 4], [6, 5], [8, 10], [7, 9]])
    assert verdict.violations == ("route 1 visits the pickup 4 after the delivery 3",)


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        (plus("TIME_WINDOW_SECTION\n1 0 9 20 30\n"), "time-windows"),
        (plus("VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n"), "reloads"),
        (plus("BREAK_SECTION\n1 5 9\n"), "breaks"),
        (plus("CHARGER_SECTION\n1 0\n"), "charger"),
        (plus("FIXED_EDGES_SECTION\n1 2\n-1\n"), "fixed-edges"),
    ],
)
def test_other_rules_are_refused_by_name_until_dropped(load, facts, text, rule):
    with pytest.raises(InputError, match=f"--ignore {rule}$"):
        load(text)
    assert facts(load(text, ignore=[rule])) == facts(load(CVRP))


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        (plus("TIME_WINDOW_SECTION\n1 0 9\n2 0 9\n3 0 9\n4 0 9\n"), "time-windows"),
        (CVRP.replace("1\n-1", "1\n2\n-1"), "several-depots"),
        (plus("PRIZE_SECTION\n1 0\n"), "prize"),
        (CVRP.replace("CVRP", "OVRP"), "open-routes"),
    ],
)
def test_without_the_rules_of_a_vrp_a_cvrp_is_left(load, facts, text, rule):
    assert facts(load(text, ignore=[rule])) == facts(load(CVRP))


def test_solomon_without_its_time_windows(load):
    with pytest.raises(InputError, match=r"time windows .* not supported in a CVRP"):
        load(SOLOMON, problem="cvrp")
    problem = load(SOLOMON, ignore="time-windows")
    assert (problem.ids, problem.vehicles, problem.capacity) == ((0, 1, 2), 2, 30)
    assert problem.check([[1], [2]]).cost == pytest.approx(10 + 2 * 2**0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CVRP.replace(": 4", ": 5"), "line 6: .* has 4 rows, but the DIMENSION is 5"),
        (CVRP.replace(": 4", ": 3"), "line 6: .* has 4 rows, but the DIMENSION is 3"),
        (CVRP.replace(": 4", ": 1000000000"), "line 3: DIMENSION must be .* to 1,000,000"),
        (CVRP.replace("3 1200", "2 1200"), "line 9: node 2 is repeated"),
        (CVRP.replace("1200 500", "NaN 500"), "line 9: .*nan"),
        (CVRP.replace("1200 500", "12o0 500"), "line 9: '12o0' .* not a number"),
        (CVRP.replace("1200 500", "1_200 500"), "line 9: '1_200' .* not a number"),
        (CVRP.replace("1200 500", "1200"), "line 9: a row .* needs 3 numbers"),
        (CVRP.replace("3 1200", "3.5 1200"), "line 9: 3.5 is not a node's number"),
        (CVRP.replace("3 5\n", "3 -5\n"), "line 14: .* negative"),
        (CVRP.replace("3 5\n", "7 5\n"), "line 14: .* names node 7"),
        (CVRP.replace("EUC_2D", "XRAY1"), "line 4: .*XRAY1.* not supported"),
        (CVRP.replace("CAPACITY : 10\n", ""), "no capacity"),
        (CVRP.replace(": 10", ": ten"), "line 5: CAPACITY must be a number"),
        (plus("CAPACITY : 11\n"), "line 19: CAPACITY is given again, after line 5"),
        (HEAD + POINTS, "no DEMAND_SECTION .* cut off"),
        (HEAD + POINTS + DEMANDS[:-8], "cut off"),
        (HEAD, "no NODE_COORD_SECTION"),
        (plus("BACKHAUL_SECTION\n1 0\n2 0\n3 0\n4 6\n"), "node 4 has both"),
        (GTSP.replace("2 2 4", "2 2"), "node 4 is in no cluster"),
        (GTSP.replace("2 2 4", "2 2 3 4"), "line 12: node 3 is in two clusters"),
        (GTSP.replace("SETS : 2", "SETS : 3"), "GTSP_SETS is 3, but 2"),
        (matrix_file("UPPER_ROW", "1 2 3 4 5"), "has 5 numbers, .* has 6"),
        (matrix_file("UPPER_ROW", "1 2 3\n4 -5 6"), "line 6: the weight -5"),
        (matrix_file("UPPER_ROW", "1", 20_000), "past the limit of 10,000"),
        (matrix_file("SPIRAL", "1"), "line 3: .*SPIRAL"),
        ("TYPE : TOUR\nTOUR_SECTION\n1\n-1\n", "a tour, not a problem"),
        (gzip.compress(CVRP.encode())[:-9], "gzip data is damaged"),
        (" \n", "empty"),
        (bytes(range(256)), "not a text file"),
    ],
    ids=lambda value: value[:30] if len(value) < 70 and isinstance(value, str) else "",
)
def test_errors_name_the_file_the_line_and_the_cause(load, text, message):
    with pytest.raises(InputError, match=f"input.txt.*{message}"):
        load(text)


def test_doubts_are_noted(load):
    with pytest.warns(InputWarning, match="--problem cvrp applies VEHICLES"):
        assert load("VEHICLES : 2\n" + TSP).kind == "tsp"
    with pytest.warns(InputWarning, match="unknown keyword 'BATTERY'"):
        load(plus("BATTERY : 5\n"))
    with pytest.warns(InputWarning, match="the sections decide"):
        assert load(HEAD + POINTS + "EOF").kind == "tsp"
    with pytest.warns(InputWarning, match="node 2 is the depot, so its demand of 4 is ignored"):
        assert load(CVRP, depot="2").depot == 1


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TSP, {"vehicles": 2}, "--vehicles does not apply to this TSP"),
        (TSP, {"problem": "cvrp"}, "needs demands"),
        (TSP, {"problem": "gtsp"}, "needs clusters"),
        (TSP, {"start": "9"}, "the start '9' is not the id of a node"),
        (TSP, {"problem": "sop"}, "problem must be one of"),
        (TSP, {"colour": "red"}, "unknown option 'colour'"),
        (TSP, {"sheet": "Stops"}, "only to an .xlsx"),
        (TSP, {"encoding": "morse"}, "unknown encoding"),
        (CVRP, {"open": True, "problem": "cvrp"}, "--open does not apply to this CVRP"),
        (CVRP, {"problem": "vrpb"}, "needs pickups"),
        (matrix_file("FULL_MATRIX", "0 1 2 0", 2), {"problem": "tsp"}, "an ATSP, not a TSP"),
    ],
    ids=lambda value: "" if "\n" in value else None,
)
def test_options_that_do_not_fit_are_refused(load, text, options, message):
    with pytest.raises(InputError, match=message):
        load(text, **options)


def test_open_tours(load):
    problem = load(TSP, start="2", end=1)
    assert problem.check([[2, 3, 4, 1]]).cost == 2200
    assert len(problem.check([[1, 4, 3, 2]]).violations) == 2
    assert load(TSP, open=True).check([[1, 4, 3, 2]]).feasible
