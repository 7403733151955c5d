import csv
import json

import pandas as pd
import pytest
from pytest import approx

import islands
from tests.islands.study.support import FAILED, INFEASIBLE, comparison_of

LOW, MIDDLE, HIGH = [10, 11, 12, 13, 14], [15, 16, 17, 18, 19], [20, 21, 22, 23, 24]


def test_a_summary():
    comparison = comparison_of({"x": {"a": [*LOW, INFEASIBLE, FAILED]}}, best_known=8)
    (one,) = comparison.summary
    assert (one.runs, one.feasible, one.failed) == (7, 5, 1)
    assert (one.mean, one.sd, one.median, one.iqr, one.best) == approx((12, 2.5**0.5, 12, 2, 10))
    assert (one.gap, one.best_gap, one.seconds) == (50, 25, 1)
    assert "| x        | a       |  5/7 | 12.000 [10.037, 13.963] | 1.581 |" in str(comparison)
    assert comparison.conclusion[-1] == "1 run of a failed: it broke"


def test_the_objective_of_a_vrp_ranks_before_its_cost():
    costs = {"many": (3, LOW), "few": (2, HIGH), "few and cheap": (2, MIDDLE)}
    runs = {name: [(routes, cost) for cost in column] for name, (routes, column) in costs.items()}
    comparison = comparison_of({"x": runs})
    assert [one.variant for one in comparison.ranks] == ["few and cheap", "few", "many"]
    assert [(test.mark, test.rank_mark) for test in comparison.tests] == [("−", "−")] * 3
    assert [one.primary for one in comparison.summary] == [3, 2, 2]
    assert "then the objective" in comparison.conclusion[0]
    assert comparison.to_dict()["runs"][0]["primary"] == 3


def test_holm_corrects_for_the_pairs_of_one_instance():
    comparison = comparison_of({name: {"a": MIDDLE, "b": LOW, "c": HIGH} for name in "xy"})
    assert [test.rank_p for test in comparison.tests] == approx([2 / 252] * 6)
    assert [test.holm_p for test in comparison.tests] == approx([6 / 252] * 6)
    marks = [(test.first, test.second, test.mark, test.rank_mark) for test in comparison.tests]
    assert marks[:3] == [("a", "b", "−", "−"), ("a", "c", "+", "+"), ("b", "c", "+", "+")]
    ranks = [(one.variant, one.mean_rank, one.wins, one.losses) for one in comparison.ranks]
    assert ranks == [("b", 1, 4, 0), ("a", 2, 2, 2), ("c", 3, 0, 4)]


def test_a_difference_that_holm_does_not_confirm_is_no_win():
    comparison = comparison_of({"x": {"a": LOW[:4], "b": MIDDLE[:4], "c": HIGH[:4]}})
    assert {(test.mark, test.rank_mark) for test in comparison.tests} == {("+", "*")}
    assert comparison.conclusion[0].endswith("but no test shows it to be better.")
    assert "too few runs" in comparison.conclusion[-1]


@pytest.mark.parametrize(
    ("costs", "conclusion"),
    [
        (
            {"x": {"a": HIGH, "b": LOW}},
            ["b has the lowest mean cost.", "b is significantly better than a."],
        ),
        (
            {"x": {"a": [7] * 4, "b": [7] * 4}},
            ["a and b share the first place.", "a does not differ significantly from b."],
        ),
        (
            {"x": {"a": LOW, "b": HIGH}, "y": {"a": LOW, "b": HIGH}, "z": {"a": HIGH, "b": LOW}},
            [
                "a has the best mean rank, 1.33.",
                "Against b, a is significantly better on 2 of 3 instances, and worse on 1.",
            ],
        ),
        ({"x": {"a": [1]}}, ["a ran alone, so there is nothing to test."]),
    ],
)
def test_conclusions(costs, conclusion):
    assert comparison_of(costs).conclusion == conclusion


def test_infeasible_runs_cannot_win_by_their_low_cost():
    comparison = comparison_of({"x": {"a": [1, *[INFEASIBLE] * 9], "b": HIGH * 2}})
    assert comparison.ranks[0].variant == "b"
    assert (comparison.tests[0].effect, comparison.tests[0].rank_mark) == (approx(0.1), "−")
    assert "9 runs found no feasible solution" in comparison.conclusion[-1]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("other", [[INFEASIBLE] * 2, [FAILED] * 2, [5, 5], [6, 6], [6]])
def test_degenerate_samples_give_strict_json(other):
    for first in ([5, 5], other):
        comparison = comparison_of({"x": {"a": first, "b": other}})
        assert json.loads(json.dumps(comparison.to_dict(), allow_nan=False))["conclusion"]
        assert "nan" not in str(comparison)


def test_many_variants_show_only_the_pairs_with_the_best():
    comparison = comparison_of({"x": {f"v{n}": [9 - n, 9 - n] for n in range(7)}})
    tests = str(comparison).split("Tests")[1]
    rows = [line for line in tests.splitlines() if line.startswith("| x")]
    assert len(comparison.tests) == 21
    assert len(rows) == 6
    assert all("v6" in row for row in rows)


def test_names_stay_text(tmp_path):
    name = '=HYPERLINK("x"),\x1b[2J{0}'
    comparison = comparison_of({name: {"@a": LOW, "b": HIGH}})
    assert "\x1b" not in str(comparison)
    comparison.write(tmp_path / "tests.csv", "tests")
    (row,) = csv.DictReader((tmp_path / "tests.csv").read_text("utf-8").splitlines())
    assert (row["instance"], row["first"], row["mark"]) == (f"'{name}", "'@a", "+")
    comparison.write(tmp_path / "all.json")
    assert json.loads((tmp_path / "all.json").read_text("utf-8")) == comparison.to_dict()
    with pytest.raises(islands.InputError, match=r"must end in \.csv or \.json"):
        comparison.write(tmp_path / "all.txt")


def test_intervals_stand_beside_their_estimates():
    comparison = comparison_of({"x": {"a": [*LOW, 15], "b": [*HIGH, 25]}})
    one, (test,) = comparison.summary[0], comparison.tests
    assert (one.median_low, one.median_high) == (10, 15)
    assert one.mean - one.mean_low == approx(one.mean_high - one.mean) == approx(1.963, abs=1e-3)
    assert (test.shift, test.shift_low, test.shift_high) == (-10, -13, -7)
    assert "| -10.000 [-13.000, -7.000] |" in str(comparison)
    assert comparison_of({"x": {"a": [1, INFEASIBLE], "b": [2, 3]}}).tests[0].shift is None


def test_the_critical_difference_groups_the_variants():
    comparison = comparison_of({name: {"c": [3], "a": [1], "b": [2]} for name in "wxyz"})
    assert comparison.critical_difference == 1.5
    assert comparison.to_dict()["alike"] == [["a", "b"], ["b", "c"]]
    assert "| b       |      2.00 |    AB |" in str(comparison)
    bars = [line for line in comparison.plot().axes[0].lines if line.get_linewidth() == 4]
    assert [bar.get_xdata().round().tolist() for bar in bars] == [[1, 2], [2, 3]]


def test_pandas_takes_every_table():
    comparison = comparison_of({"x": {"a": LOW, "b": HIGH}})
    sizes = {"runs": 10, "summary": 2, "tests": 1, "ranks": 2, "targets": 2, "history": 10}
    assert {name: len(pd.DataFrame(comparison.table(name))) for name in sizes} == sizes
    assert pd.DataFrame(comparison.table()).groupby("variant").cost.mean().tolist() == [12, 22]
    assert "holm_p" in pd.DataFrame(comparison_of({"x": {"a": LOW}}).table("tests"))
    with pytest.raises(islands.InputError, match="must be one of runs, summary"):
        comparison.table("costs")


def test_it_shows_itself_briefly_and_names_stay_text():
    comparison = comparison_of({f"<i>{n}": {"<script>": LOW, "b": HIGH} for n in range(30)})
    page = comparison._repr_html_()
    assert "<script" not in page and "<i>" not in page
    assert "&lt;script&gt; has the best mean rank" in page
    assert "the first 40 of 60 rows" in page
    assert len(repr(comparison)) < 200


@pytest.mark.parametrize("chart", [None, "costs", "convergence", "targets"])
def test_a_chart_is_returned_or_saved(chart, tmp_path):
    comparison = comparison_of({"$x^$": {"a": LOW, "b": HIGH}})
    assert comparison.plot(chart=chart).get_suptitle() == "$x^$"
    assert comparison.plot(tmp_path / "chart.svg", chart=chart) is None
    assert "$x^$" in (tmp_path / "chart.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"chart": "pie"}, "the chart must be one of"),
        ({"instance": "y"}, "the instance must be one of x"),
        ({"chart": "ranks"}, "two variants on two instances"),
        ({"chart": "ranks", "instance": "x"}, "takes no instance"),
        ({"chart": "targets"}, "no times to a target"),
    ],
)
def test_a_chart_that_cannot_be_drawn_says_why(choice, message):
    with pytest.raises(islands.InputError, match=message):
        comparison_of({"x": {"a": [INFEASIBLE]}}).plot(**choice)
