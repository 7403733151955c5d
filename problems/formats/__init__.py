"""Files: problems and solutions, in and out."""

from problems.formats.outputs import check_output, write_solution
from problems.formats.reader import read
from problems.formats.solution import Solution
from problems.formats.solutions import read_solution
from problems.formats.tsplib_writer import write_problem

__all__ = ["Solution", "check_output", "read", "read_solution", "write_problem", "write_solution"]
