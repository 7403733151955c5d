import io
import zipfile

import pytest

from problems.errors import InputError, InputWarning
from problems.formats import cells, files, read
from tests.problems.formats.tables.support import workbook

pytestmark = pytest.mark.filterwarnings("error")

STOPS = "name,x,y,demand\nYard,0,0,0\nCafé,1.5,2,3\nMill,-1200.25,4,1.5\n"
MATRIX = ",A,B,C\nA,0,1.5,2\nB,3,0,4\nC,5,6,0\n"
WEIGHTS = [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]


SHEET = [
    ["name", "x", "y", "demand"],
    ["Yard", 0, 0],
    ["Café", "1,5", 2, 3],
    ["Mill", -1200.25, 4, 1.5],
]
SAVED_AGAIN = {
    "semicolons": STOPS.replace(",", ";").replace(".", ","),
    "semicolons and points": STOPS.replace(",", ";"),
    "declared": "sep=;\n" + STOPS.replace(",", ";"),
    "tabs": STOPS.replace(",", "\t").encode("utf-16"),
    "blanks": STOPS.replace(",", "   "),
    "padded": STOPS.replace(",", " , ").replace("Café", '"Café"'),
    "quoted commas": STOPS.replace("1.5", '"1,5"').replace("-1200.25", '"-1.200,25"'),
    "thousands": STOPS.replace("-1200.25", '"\u22121,200.25"'),
    "title": "Monday's round, north\n\n" + STOPS,
    "empty rows": STOPS.replace("\n", "\n,,,\n\n"),
    "margin": "".join(f",{line},\r\n" for line in STOPS.splitlines()).encode("utf-8-sig"),
    "headings": STOPS.replace("name,x,y,demand", "Name,X (km),Y_coord,DEMAND [kg]"),
    "order": 'demand,y,memo,x,name\n,0,,0,Yard\n3,2,"a,\nb",1.5,Café\n1.5,4,;,-1200.25,Mill',
    "unheaded remark": STOPS.replace("demand", "demand,").replace("2,3", "2,3,ring twice"),
    "accents apart": STOPS.replace("é", "e\u0301"),
    "pasted": f"```csv\n{STOPS}```\n",
    "header again": STOPS.replace("Mill", "name,x,y,demand\nMill"),
    "workbook": workbook(Cover=[["Rounds"]], Stops=[["Title"], [], *SHEET]),
}


@pytest.mark.parametrize("form", SAVED_AGAIN)
def test_each_way_of_saving_gives_the_clean_problem(load, facts, form):
    assert facts(load(SAVED_AGAIN[form], capacity=5)) == facts(load(STOPS, capacity=5))


def test_plane_distances_are_unrounded_unless_asked(load):
    assert load(STOPS, capacity=5).check([["Café"]]).cost == 5
    assert load(STOPS, capacity=5, rounding="tsplib").check([["Café"]]).cost == 6


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon\n0,-0.5\n0,0.5",
        "LNG;Latitude\n-0,500;0\n0,500;0",
        "latitude,longitude\n0° N,0.5°W\n0,0°30'E",
        "lat,long\n0,359.5\n0,0.5",
    ],
)
def test_latitudes_and_longitudes_give_kilometres(load, text):
    assert load(text).check([[1, 2]]).cost == pytest.approx(2 * 111.195, abs=0.001)


@pytest.mark.parametrize(
    ("columns", "rows", "kind"),
    [
        ("memo", "abc", "tsp"),
        ("type", ["shop", "bar", "shop"], "tsp"),
        ("kind", ["depot", "Pickup", "drop-off"], "amtspb"),
        ("demand,capacity", ["0,5", "1,", "2,"], "cvrp"),
        ("demand,capacity,kind", ["0,5,", "1,,delivery", "2,,delivery"], "cvrp"),
        ("demand,capacity,type", ["0,5,depot", "1,5,backhaul", "2,5,linehaul"], "vrpb"),
    ],
)
def test_the_columns_decide_the_problem(load, columns, rows, kind):
    text = f"x,y,{columns}\n" + "".join(f"{k},0,{row}\n" for k, row in enumerate(rows))
    assert load(text).kind == kind


def test_an_amtspb_table_collects_before_it_delivers(examples):
    problem = read(examples / "minibuses.csv", vehicles=2, use_all_vehicles=True, max_stops=6)
    pickups, deliveries = problem.ids[1::2], problem.ids[2::2]
    assert problem.check([pickups[:3] + deliveries[:3], pickups[3:] + deliveries[3:]]).feasible
    assert not problem.check([deliveries[:3] + pickups[:3], pickups[3:] + deliveries[3:]]).feasible


@pytest.mark.parametrize(
    ("column", "marks"),
    [
        ("kind", ["", "DEPOT", "customer"]),
        ("depot", ["no", "yes", ""]),
        ("name", ["a", "Depot", "b"]),
    ],
)
def test_the_marked_row_is_the_depot(load, column, marks):
    rows = "".join(f"{k},0,{abs(k - 1)},{mark}\n" for k, mark in enumerate(marks))
    assert load(f"x,y,demand,{column}\n{rows}", capacity=1).depot == 1


def test_ids_and_names(load):
    problem = load("id,name,x,y\n7,Yard,0,0\n3,Mill,1,1\n", start="Mill")
    assert (problem.ids, problem.labels, problem.start) == ((7, 3), ("Yard", "Mill"), 1)
    assert load("id,x,y\n1.0,0,0\n2.0,1,1\n").ids == (1, 2)
    assert load("id,x,y\n007,0,0\n7,1,1\n").ids == ("007", "7")
    assert load("city,x,y\nOslo,0,0\n,1,1\n").ids == ("Oslo", "2")
    with pytest.warns(InputWarning, match="share a name"):
        assert load("name,x,y\nA,0,0\nA,1,1\nA (2),2,2\n").ids == ("A", "A (3)", "A (2)")


def test_a_legacy_encoding_is_noted_and_can_be_named(load):
    with pytest.warns(InputWarning, match="Windows-1252.*--encoding"):
        assert load(STOPS.encode("cp1252"), capacity=5).ids[1] == "Café"
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert load(b"name,x,y\n\xe9,0,0\n\xc3\xb6,1,1").ids == ("é", "ö")
    assert load("name,x,y\nŁódź,0,0\n".encode("cp1250"), encoding="cp1250").ids == ("Łódź",)


@pytest.mark.parametrize(
    "text", [STOPS + "Total,,,4.5", STOPS + "Sum,-1198.75,6,4.5", MATRIX + "Total,8,7.5,6"]
)
def test_a_row_of_totals_is_noted_and_left_out(load, text):
    with pytest.warns(InputWarning, match="line 5 is taken for a remark"):
        assert load(text, problem="atsp").size == 3


def test_a_pivot_tables_totals_are_no_place(load):
    with pytest.warns(InputWarning, match="taken for totals"):
        assert load(",A,B,Total\nA,0,2,2\nB,3,0,3\nTotal,3,2,5").ids == ("A", "B")


def test_a_stop_may_be_called_total(load):
    assert load(STOPS + "Total,7,7,1", capacity=5).ids[3] == "Total"


def test_thousands_or_decimals(load):
    def x_of(text, **options):
        return load(text, **options).distances.coordinates[0, 0]

    assert x_of("x;y\n1.234;5\n2,5;6") == x_of("x;y\n1.234;5,5\n2;6") == 1234
    assert x_of("x;y\n1,234;5\n2;6") == x_of("x,y\n1.234,5\n2,6") == 1.234
    assert x_of("x;y\n1.234;5\n2;6", decimal=",") == 1234
    with pytest.raises(InputError, match=r"line 2: '1\.234' may hold decimals or thousands"):
        x_of("x;y\n1.234;5\n2;6")


def test_fractional_demands_fit(load):
    problem = load("x,y,demand\n0,0,0\n1,0,0.1\n2,0,0.2\n", capacity=0.3, vehicles=1)
    assert problem.check([[2, 3]]).feasible


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("0,1\n1.5,2\n3,4", (1, 2, 3)),
        ("Holes\n0;1\n1,5;2\n3;4", (1, 2, 3)),
        ("0 1\n1.5\t2\n3 4", (1, 2, 3)),
        ("A,0,1\nB,1.5,2\nC,3,4", ("A", "B", "C")),
    ],
)
def test_coordinates_without_a_header(load, text, ids):
    problem = load(text)
    assert (problem.ids, problem.distances.coordinates.tolist()) == (
        ids,
        [[0, 1], [1.5, 2], [3, 4]],
    )


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        (MATRIX, "ABC"),
        ("Minutes, by van\n\nfrom/to" + MATRIX.replace(",0", ",-"), "ABC"),
        (MATRIX.replace(",", ";").replace(".", ",").replace(";0", ";"), "ABC"),
        (MATRIX.replace(",0", ",7.5").replace("A,7.5", "A,1"), "ABC"),
        (",C,A,B\nA,2,0,1.5\nB,4,3,0\nC,0,5,6\n", "ABC"),
        (MATRIX.translate(str.maketrans("ABC", "xyz")), "xyz"),
        (MATRIX.replace(",A,B,C", ",a,b,c"), "ABC"),
        ("Minutes\n" + "".join(f",,{line}\n" for line in MATRIX.splitlines()), "ABC"),
        ("A,B,C\n0,1.5,2\n3,0,4\n5,6,0", "ABC"),
        ("A,0,1.5,2\nB,3,0,4\nC,5,6,0", "ABC"),
        ("0,1.5,2\n3,0,4\n5,6,0", (1, 2, 3)),
        ("999 1.5 2\n3 999 4\n5 6 999", (1, 2, 3)),
        ("-,1.5,2\n3,-,4\n5,6,-", (1, 2, 3)),
        (",10,20,30\n10,0,1.5,2\n20,3,0,4\n30,5,6,0", (10, 20, 30)),
        ("0,1,2\n0,1.5,2\n3,0,4\n5,6,0", (0, 1, 2)),
        (
            workbook(A=[[None, None, 7, 8, 9], *([None, 7 + k, *WEIGHTS[k]] for k in range(3))]),
            (7, 8, 9),
        ),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_matrices(load, text, ids):
    problem = load(text)
    assert (problem.kind, problem.ids) == ("atsp", tuple(ids))
    assert problem.distances.weights.tolist() == WEIGHTS


@pytest.mark.parametrize(
    "text",
    [
        "0\n1,0\n2,3,0",
        "0,1,2\n,0,3\n,,0",
        ",A,B,C\nA\nB,1\nC,2,3",
        ",A,B,C\nA,,1,2\nB,,,3\nC",
    ],
)
def test_a_triangle_is_a_symmetric_matrix(load, text):
    assert load(text).distances.weights.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_ambiguous_shapes_are_noted(load):
    with pytest.warns(InputWarning, match="no column is labelled 'Castle'"):
        assert load(MATRIX.replace("\nC", "\nCastle")).distances.weights.tolist() == WEIGHTS
    with pytest.warns(InputWarning, match="for two points, add the header"):
        assert load("0,5\n5,0").check([[1, 2]]).cost == 10
    with pytest.warns(InputWarning, match="read as id, x, y"):
        assert load("1,0,0\n2,3,4\n3,0,4").check([[1, 2, 3]]).cost == 12


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n1,2\n139.7,35.7", "line 3: the lat 139.7 is past 90; are lat and lon swapped"),
        ("lat,lon\n1,2\n3 E,4", "line 3: the lat is '3 E', not a number"),
        ("x,y\n1,2\n3,", "line 3: the y is missing"),
        ("x,y\n1,2\nnan,4", "line 3: the x is 'nan', not a number"),
        ("x,y\n1,2\n1e999,4", "line 3: the x is '1e999', not a number"),
        ("x;y\n1,5;2\n2.5;4", "line 3: the x is '2.5', but the decimal mark here is ','"),
        ("x,y\n1,5,2,5", "line 2: there are 4 cells under 2 headings"),
        ('x,y,name\n1,2,"Mill\n3,4,Yard', "line 2: a quote is unclosed"),
        ("x,y,x\n1,2,3", "line 1: the columns 'x' and 'x' both give the x"),
        ("id,x,y\n1,1,2\n1,3,4", "line 3: the id '1' is used on line 2 too"),
        ("x,y,demand\n1,2,0\n3,4,-1", "line 3: the demand -1 is negative"),
        ("x,y,demand\n1,2,0\n3,4,\n5,6,1", "line 3: the demand is missing"),
        ("x,y,demand\n1,2,0\n3,4,1", "give --capacity"),
        ("x,y,kind\n1,2,depot\n3,4,picnic", "line 3: a kind is .* not 'picnic'"),
        ("x,y,kind\n1,2,depot\n3,4,pickup\n5,6,", "line 4: the kind must be pickup or delivery"),
        ("x,y,cluster\n1,2,a\n3,4,", "line 3: the cluster is missing"),
        ("x,y\n", "needs 1 to 1,000,000 stops, not 0"),
        ("east,north\n1,2\n3,4\n5,6", "the headings above are 'east, north'"),
        ("5,1,2\n3,8,4\n6,7,9", "found 3 rows of up to 3 cells"),
        ("Dear all,\nthe stops follow", "line 1: expected the columns x and y"),
        (MATRIX[:-5], "line 4: this row has 1 of 3 distances; is it cut off"),
        (MATRIX.replace("6", "-6"), "line 4: the distance from 'C' to 'B' is not between 0"),
        (",1,2,3\n1,0,5,6\n2,5,0,7\n4,6,7,0", "line 4: no column has this row's label, '4'"),
        (",A,B,C,D,E\nA,0,#REF!,1,1,1\nB,1,0,1,1,1", "line 2: .*'A' to 'B' is '#REF!'"),
        (MATRIX.replace("C", "B"), "the label 'B' is repeated"),
        (MATRIX[:-8], "no row for the column 'C'; is it cut off"),
        (workbook(A=[["x", "y"], [1, "=1+1"]]), "row 2 of 'A': the y is missing, or a formula"),
        (workbook(A=SHEET)[:-40], "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "save as .xlsx"),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_errors_name_the_place_and_the_cause(load, text, message):
    with pytest.raises(InputError, match=f"input.txt.*{message}"):
        load(text)


def test_choosing_a_sheet(load):
    data = workbook(Monday=[["x", "y"], [0, 0]], Tuesday=[["x", "y"], [0, 0], [1, 1]])
    with pytest.warns(InputWarning, match="'Monday' is read; --sheet"):
        assert load(data).size == 1
    assert load(data, sheet="tuesday").size == 2
    with pytest.raises(InputError, match="there are 'Monday', 'Tuesday'"):
        load(data, sheet="Friday")


@pytest.mark.parametrize("row", ["1,2\n", "1,"])
def test_too_many_rows_or_columns(load, row):
    with pytest.raises(InputError, match="past the limit"):
        load("x,y\n" + row * 1_100_000)


def test_limits_on_cells_and_on_a_workbooks_unpacked_size(load, monkeypatch):
    monkeypatch.setattr(cells, "MAX_TABLE_CELLS", 10)
    with pytest.raises(InputError, match="past the limits"):
        load(STOPS)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**21))
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(InputError, match="the unpacked file is larger than the limit of 1 MiB"):
        load(data.getvalue())
