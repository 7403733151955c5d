from rich.console import Console

import islands
from islands.cli.view import _table
from tests.support import make


def test_the_live_view_and_the_report_show_who_works_where(tmp_path):
    result = islands.solve(make("cvrp", 400), generations=20, islands=2, seed=1)
    progress = islands.Progress(
        seconds=1.0,
        fraction=None,
        cost=result.cost,
        feasible=True,
        islands=result.islands,
        coordinator=result.coordinator,
    )
    console = Console(width=100, record=True)
    console.print(_table(progress))
    _, titles, _, second = console.export_text().splitlines()
    traits = result.islands[1].traits
    assert titles.split()[-3:] == ["team", "region", "gained"]
    assert f"{traits['stops']} around {traits['around']}" in second
    result.report(tmp_path / "run.html")
    page = (tmp_path / "run.html").read_text()
    assert "Who worked where" in page
    assert ">gained<" in page
