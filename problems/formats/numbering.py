"""How files name nodes: the conventions that their readers and writers share."""

import re
from collections.abc import Sequence

from problems.fleet import FleetProblem
from problems.limits import MAX_QUANTITY
from problems.problem import NodeId, Problem
from problems.tour import TourProblem
from problems.vrp.problem import VrpProblem

_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,14})([.,]0)?")


def tour_numbers(problem: Problem) -> Sequence[int]:
    """TSPLIB has only numbers: the ids if they are such, or else each node's place from 1."""
    numbers = [node for node in problem.ids if isinstance(node, int) and 0 <= node < MAX_QUANTITY]
    return numbers if len(numbers) == problem.size else range(1, problem.size + 1)


def depots_of(problem: FleetProblem | VrpProblem) -> list[int]:
    return [problem.depot] if isinstance(problem, FleetProblem) else problem.nodes.depots.tolist()


def omits_first_node(problem: Problem) -> bool:
    """A .sol file treats the first node of a closed tour as its depot."""
    return isinstance(problem, TourProblem) and not problem.open


def ids_from_text(texts: Sequence[str]) -> tuple[NodeId, ...]:
    """Whole numbers if all are plainly such; a code such as `007` keeps them all text."""
    numbers = tuple(int(whole[1]) for text in texts if (whole := _WHOLE.fullmatch(text)))
    return numbers if len(numbers) == len(texts) else tuple(texts)


def spreadsheet_text(name: NodeId) -> str:
    """An apostrophe keeps a spreadsheet from running a name such as `=1+1` as a formula."""
    is_formula = isinstance(name, str) and name.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{name}" if is_formula else str(name)
