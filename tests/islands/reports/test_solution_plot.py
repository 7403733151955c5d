import os
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

from islands.reports.figures import check_plot, save_figure
from islands.reports.solution_plot import result_figure
from problems import builders
from problems.errors import InputError
from tests.problems.vrp.samples import BUSY_ROUTES, BUSY_VEHICLES, busy_day

SQUARE = [[0, 0], [3, 0], [3, 4], [0, 4]]
NAMES = ["<b>", "$x^$", "=1+1", "東京\x01"]
FIRST_ROUTES_COLOUR = (31, 119, 180)


def save_plot(result, path):
    save_figure(result_figure(result), path)


def result_of(problem, routes):
    cost = problem.check(routes).cost
    history = [SimpleNamespace(seconds=k, generations=k, cost=cost + 1 - k) for k in (0, 1)]
    return SimpleNamespace(
        instance=problem, routes=routes, cost=cost, algorithm="ga", seconds=2, history=history
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("problem", "routes"),
    [
        (builders.tsp(coordinates=[[1, 1]]), [[0]]),
        (builders.atsp(distances=np.arange(16).reshape(4, 4)), [[0, 1, 2, 3]]),
        (builders.amtspb(latlon=SQUARE, pickups=[0, 1, 0, 0]), [[1, 2], [3]]),
        (builders.gtsp(coordinates=SQUARE, clusters=[0, 0, 1, 2]), [[0, 2, 3]]),
        (builders.cvrp(distances=np.zeros((200, 200)), max_stops=1), [[k] for k in range(1, 200)]),
    ],
    ids=lambda value: getattr(value, "kind", ""),
)
def test_each_kind_of_problem_is_drawn(tmp_path, problem, routes):
    save_plot(result_of(problem, routes), tmp_path / "plot.png")
    pixels = np.round(255 * imread(tmp_path / "plot.png")[..., :3])
    left, right = np.array_split((pixels == FIRST_ROUTES_COLOUR).all(axis=2), [950], axis=1)
    assert right.any()
    assert left.any() == bool(problem.check(routes).cost)


@pytest.mark.filterwarnings("error")
def test_names_stay_text_in_svg(tmp_path):
    problem = builders.tsp(coordinates=SQUARE, names=NAMES, name="a --> <b> $")
    save_plot(result_of(problem, [NAMES]), tmp_path / "plot.svg")
    tags = {
        element.tag.split("}")[1] for element in ElementTree.parse(tmp_path / "plot.svg").iter()
    }
    assert "path" in tags and "b" not in tags
    assert "&lt;b&gt;" in (tmp_path / "plot.svg").read_text("utf-8")


@pytest.mark.parametrize(("name", "message"), [("a.gif", ".png or .svg"), ("no/a.png", "folder")])
def test_paths_are_refused_before_the_search(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_plot(tmp_path / name)


@pytest.mark.filterwarnings("error")
def test_a_plan_shows_its_vehicles_and_what_is_left_out(tmp_path):
    result = result_of(busy_day(), BUSY_ROUTES)
    result.vehicles = BUSY_VEHICLES
    save_plot(result, tmp_path / "plot.svg")
    drawing = (tmp_path / "plot.svg").read_text("utf-8")
    assert all(words in drawing for words in ("vehicle van-2", "unassigned", "pickup", "depot"))


def test_chinese_and_japanese_names_are_drawn_in_an_installed_font(tmp_path, caplog):
    def drawn(name):
        problem = builders.tsp(coordinates=SQUARE[:2], names=[name, "a"])
        save_plot(result_of(problem, [[name, "a"]]), tmp_path / "plot.png")
        return imread(tmp_path / "plot.png")

    tokyo = drawn("東京 みなと")
    if "no installed font" in caplog.text and "CI" not in os.environ:
        pytest.skip("no font with Chinese letters is installed")
    assert (tokyo != drawn("北京 さかい")).any()  # boxes would be alike
    assert not caplog.text


def test_many_routes_share_their_artists():
    problem = builders.cvrp(coordinates=np.random.default_rng(1).random((401, 2)), max_stops=2)
    figure = result_figure(result_of(problem, [[k, k + 1] for k in range(1, 401, 2)]))
    to_depot, between_stops, *dots = figure.axes[0].collections
    assert (len(to_depot.get_paths()), len(between_stops.get_paths()), len(dots)) == (400, 200, 2)
