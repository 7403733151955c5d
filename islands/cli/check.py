"""`islands check`: a solution's true cost, and the rules that it breaks."""

import json
from typing import Annotated, Any

import typer

from islands.cli import options
from islands.cli.plan_text import plan_lines
from islands.cli.reading import with_reading_options


@with_reading_options
def check(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The problem.")],
    solution: Annotated[
        str,
        typer.Argument(
            metavar="SOLUTION", help="A .json, .csv, .xlsx, .geojson, .sol or .tour file."
        ),
    ],
    as_json: options.Json = False,
    plugins: options.Plugins = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Recompute a solution's cost and list each rule that it breaks (exit status 1 if any)."""
    from problems.formats import read_solution  # NumPy would slow down --help
    from problems.statement import statement
    from problems.vrp.plan import plan_details, plan_summary

    options.load_plugins(plugins)
    problem = options.load_problem(file, reading)
    claimed = read_solution(solution, problem)
    verdict = claimed.check(problem)
    discrepancy = claimed.discrepancy(problem)
    details = plan_details(problem, verdict)
    if as_json:
        report = {
            "cost": verdict.cost,
            "feasible": verdict.feasible,
            "violations": verdict.violations,
            "stated_cost": claimed.stated_cost,
            "discrepancy": discrepancy,
            "input": statement(problem),
        }
        typer.echo(json.dumps(report | (plan_summary(problem, **details) if details else {})))
    else:
        typer.echo(f"cost: {verdict.cost:.12g}")
        typer.echo(f"feasible: {'yes' if verdict.feasible else 'no'}")
        for violation in verdict.violations:
            typer.echo(f"  - {violation}")
        if details:
            typer.echo("\n".join(plan_lines(problem, details)))
        if discrepancy:
            typer.echo(f"note: {discrepancy}")
    if not verdict.feasible:
        raise typer.Exit(1)
