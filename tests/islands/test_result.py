"""How a result shows itself, and its tables."""

from dataclasses import replace

import pandas as pd
import pytest
from matplotlib.figure import Figure

import islands
from problems.permutation import PermutationProblem
from tests.islands.reports.support import NAME
from tests.problems.vrp.samples import BUSY_ROUTES, BUSY_VEHICLES, busy_day
from tests.support import make


@pytest.fixture(scope="module")
def result():
    return islands.solve(make("tsp"), algorithm="maipa", generations=60, migrate_every=5, seed=1)


def test_the_repr_is_one_short_line(result):
    name, cost = result.instance.name, f"{result.cost:,.10g}"
    assert repr(result) == f"<Result of maipa on {name!r}: cost {cost}, feasible, 1 route>"


def test_names_stay_text(result):
    problem = replace(result.instance, name=NAME, labels=(NAME,) * result.instance.size)
    page = replace(result, instance=problem, algorithm=NAME)._repr_html_()
    assert "<script" not in page
    assert page.count("&lt;script&gt;") == 2 + 12


def test_broken_rules_are_shown(result):
    page = replace(result, routes=[result.routes[0][:4]], feasible=False)._repr_html_()
    assert all(words in page for words in ("not feasible", "not visited", "15 more violations"))


def test_a_plan_shows_its_vehicles_and_what_is_left_out(result):
    plan = replace(result, instance=busy_day(), routes=BUSY_ROUTES, vehicles=BUSY_VEHICLES)
    assert all(words in plan._repr_html_() for words in ("van-2", "Left out"))
    assert plan.table("routes")["vehicle"] == BUSY_VEHICLES
    assert any(plan.table("stops")["unassigned"])


def test_a_permutation_has_no_distance(result):
    jobs = PermutationProblem.of(3, lambda order: order[0], "jobs")
    order = replace(result, instance=jobs, routes=[[2, 0, 1]])
    assert "2 → 0 → 1" in order._repr_html_()
    assert order.table("routes")["distance"] == [None]


def test_the_stops_are_those_of_the_csv_file(result, tmp_path):
    result.write(tmp_path / "stops.csv")
    written, given = pd.read_csv(tmp_path / "stops.csv"), pd.DataFrame(result.table())
    assert list(written) == list(given)
    assert written.distance.tolist() == pytest.approx(given.distance.tolist())


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_the_tables_hold_the_results_figures(result, library):
    frame = pytest.importorskip(library).DataFrame
    assert frame(result.table("routes"))["distance"].sum() == pytest.approx(result.cost)
    assert frame(result.table("history"))["cost"].min() == pytest.approx(result.cost)
    assert frame(result.table("islands"))["generations"].sum() == result.generations
    assert frame(result.table("traffic"))["count"].sum() == len(result.migrations) > 0
    assert len(frame(result.table("migrations"))) == len(result.migrations)
    useful = frame(result.table("useful_migrations"))
    assert frame(result.table("traffic"))["useful"].sum() == len(useful) > 0
    assert len(frame(result.table("samples"))["p_c"]) == sum(map(len, result.samples))
    assert "sender" in frame(replace(result, migrations=[]).table("migrations")).columns


def test_an_unknown_table_is_refused(result):
    with pytest.raises(islands.InputError, match="must be one of stops, routes"):
        result.table("tours")


def test_plot_returns_the_figure_only_without_a_path(result, tmp_path):
    figure = result.plot()
    assert isinstance(figure, Figure)
    assert result.plot(tmp_path / "tour.png") is None
    assert (tmp_path / "tour.png").read_bytes() == figure._repr_png_()
