"""Write then read gives the same problem; damage gives an InputError or a usable problem."""

import contextlib
import io
import random
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import islands
from problems import builders
from problems.cluster import ClusterProblem
from problems.distances import Matrix, Points
from problems.errors import InputError
from problems.fleet import FleetProblem
from problems.formats import read, read_solution, write_problem, write_solution
from problems.formats.weights import WEIGHT_TYPES
from problems.tour import TourProblem

pytestmark = pytest.mark.filterwarnings("error", "ignore::problems.errors.InputWarning")

ROUNDS = 300
SEARCHES = 20
AMOUNTS = st.floats(0, 1e6) | st.integers(0, 9).map(float)
SPLINTERS = [
    *(b"-1", b"0", b"-", b"1e400", b"nan", b"9" * 30, b"1e-320", b".", b",", b";", b'"', b":"),
    *(
        b"\n",
        b"\n\n1",
        b"\t",
        b" ",
        b"\0",
        b"\xff",
        b"\xd9\xa3",
        b"\xc2\xb2",
        b"\xe2\x80\xa8",
        b"\x1c",
    ),
    *(
        b"EOF",
        b"\nDEPOT_SECTION\n",
        b"\nDIMENSION: 1\n",
        b"depot",
        b"pickup",
        b"x",
        b"[",
        b"\nx,y\n",
    ),
]


@st.composite
def distances(draw, size):
    weight_type = draw(st.sampled_from([*WEIGHT_TYPES, *["matrix"] * 4, "great_circle"]))
    if weight_type == "matrix":
        return Matrix(draw(arrays(np.float64, (size, size), elements=AMOUNTS)))
    metric, rounding, axes = WEIGHT_TYPES.get(weight_type, ("great_circle", "none", 2))
    return Points(
        draw(arrays(np.float64, (size, axes), elements=st.floats(-90, 90))), metric, rounding
    )


@st.composite
def problems(draw):
    size = draw(st.integers(1, 7))
    nodes = {"distances": draw(distances(size)), "ids": range(1, size + 1)}
    kind = draw(st.sampled_from(["tour", "gtsp", "cvrp", "vrpb"]))
    if kind == "tour":
        edges = [(1, 0)] if size > 2 and draw(st.booleans()) else []
        start = draw(st.none() | st.integers(0, size - 1))
        return TourProblem(fixed_edges=edges, start=start, **nodes)
    if kind == "gtsp":
        count = draw(st.integers(1, size))
        return ClusterProblem(clusters=[node % count + 1 for node in range(size)], **nodes)
    vehicles = draw(st.none() | st.integers(1, 3))
    return FleetProblem(
        variant=kind,
        depot=draw(st.sampled_from([0, size - 1])),
        demands=draw(arrays(np.float64, size, elements=AMOUNTS)) + 0.5,
        late=np.arange(size) % 3 == 2 if kind == "vrpb" and size > 2 else (),
        capacity=draw(st.floats(1e7, 1e9)),
        service_times=draw(arrays(np.float64, size, elements=AMOUNTS)),
        max_length=draw(st.floats(1e8, 1e9) | st.just(np.inf)),
        vehicles=vehicles,
        use_all_vehicles=kind == "vrpb" and size > 4 and vehicles == 2,
        **nodes,
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@settings(max_examples=150)
@given(problem=problems())
def test_a_written_problem_is_read_back_the_same(folder, facts, problem):
    write_problem(folder / "written.vrp", problem)
    assert facts(read(folder / "written.vrp")) == facts(problem)


@settings(max_examples=100)
@given(
    stops=st.dictionaries(
        st.text("aé7 ,;\"'=\t|", max_size=6).map(lambda text: f"<{text}>"),
        st.tuples(st.floats(-1e9, 1e9), st.floats(-1e9, 1e9)),
        min_size=1,
    ),
    style=st.sampled_from([",.", ";,", "\t.", "|."]),
)
def test_a_written_table_is_read_back_the_same(folder, stops, style):
    delimiter, mark = style
    rows = [["name", "x", "y"]] + [
        ['"{}"'.format(name.replace('"', '""')), *(repr(v).replace(".", mark) for v in place)]
        for name, place in stops.items()
    ]
    (folder / "written.csv").write_text("\n".join(map(delimiter.join, rows)), "utf-8")
    problem = read(folder / "written.csv")
    assert problem.ids == tuple(stops)
    assert problem.distances.coordinates.tolist() == [list(place) for place in stops.values()]


@pytest.mark.parametrize(
    "problem",
    [
        builders.tsp(coordinates=[[0, 0], [1, 1]], open=True),
        builders.cvrp(coordinates=[[0, 0], [1, 1]], max_stops=1),
        builders.cvrp(coordinates=[[0, 0], [1, 1]], vehicles=1, use_all_vehicles=True),
    ],
)
def test_a_rule_that_tsplib_lacks_is_not_dropped_silently(folder, problem):
    with pytest.raises(InputError, match="TSPLIB has no way"):
        write_problem(folder / "refused.vrp", problem)


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 3, 20, len(data)])
        source = rng.randrange(len(data) + 1)
        piece = rng.choice(
            [b"", rng.choice(SPLINTERS), rng.randbytes(1), data[source : source + 25]]
        )
        data = data[:start] + piece + data[end:]
    return data


def damaged_inside(data, rng):
    """A workbook's checksums catch most damage to its bytes, so its XML is damaged instead."""
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(copy := io.BytesIO(), "w") as new,
    ):
        victim = rng.choice([name for name in old.namelist() if "sheet" in name or "book" in name])
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), rng) if name == victim else old.read(name))
    return copy.getvalue()


@pytest.fixture(scope="module")
def originals(folder, examples):
    points = np.arange(16).reshape(8, 2) ** 2 % 23
    write_problem(folder / "a.vrpb", read(examples / "returns.xlsx", vehicles=4, max_length=500))
    write_problem(folder / "a.atsp", read(examples / "travel_times.csv"))
    write_problem(folder / "a.gtsp", builders.gtsp(coordinates=points, clusters=list("abcabcdd")))
    write_problem(folder / "a.tsp", builders.tsp(coordinates=points, fixed_edges=[(0, 1), (2, 3)]))
    (folder / "a.csv").write_text("0;1,5;2\n3;0;4\n5;6;0\n")
    return {path.name: path.read_bytes() for path in [*folder.glob("a.*"), *examples.glob("*.*")]}


@pytest.mark.parametrize(
    "name",
    [
        *("a.vrpb", "a.atsp", "a.gtsp", "a.tsp", "a.csv"),
        *("deliveries.csv", "minibuses.csv", "travel_times.csv", "returns.xlsx"),
    ],
)
def test_a_damaged_problem_is_refused_or_safe_for_the_kernels(folder, originals, name):
    rng, accepted = random.Random(name), 0
    options = {"capacity": 100} if name == "deliveries.csv" else {}
    damage, count = (damaged_inside, 100) if name.endswith("xlsx") else (damaged, ROUNDS)
    for _ in range(count):
        (folder / "damaged").write_bytes(damage(originals[name], rng))
        try:
            problem = read(folder / "damaged", **options)
        except InputError as error:
            assert "\n" not in str(error)
            continue
        accepted += 1
        if accepted <= SEARCHES:
            algorithm = "auto" if problem.kind == "vrp" else "ga"  # an empty cell is no road
            result = islands.solve(problem, algorithm=algorithm, generations=2, seed=1)
            assert not any("visited" in violation for violation in result.violations)
    assert 0 < accepted < count


@pytest.mark.parametrize("extension", [".sol", ".tour", ".json", ".csv"])
def test_a_damaged_solution_is_refused_or_checked(folder, examples, extension):
    problem, rng = read(examples / "returns.xlsx"), random.Random(extension)
    write_solution(folder / f"good{extension}", problem, [problem.ids[1:9], problem.ids[9:]])
    original, costs = (folder / f"good{extension}").read_bytes(), set()
    for _ in range(ROUNDS):
        (folder / "damaged").write_bytes(damaged(original, rng))
        with contextlib.suppress(InputError):
            solution = read_solution(folder / "damaged", problem)
            solution.discrepancy(problem)
            costs.add(problem.check(solution.routes).cost)
    assert len(costs) > 1
