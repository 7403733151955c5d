"""Workbooks, the notes of a reading, and the best plan of a tiny problem."""

import io
from itertools import permutations, product

import openpyxl

from problems.statement import statement

HOUR = 3600


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def notes(problem):
    return "\n".join(problem.source.notes)


def hours(problem, node=1):
    return problem.nodes.opens[node] / HOUR, problem.nodes.closes[node] / HOUR


def least_cost(problem):
    """By trying every plan, so that no kernel is compiled."""
    depots = statement(problem)["depots"]
    stops = [node for node in problem.ids if node not in depots]
    costs = []
    for order in permutations(stops):
        for cuts in product((False, True)[: 1 + bool(depots)], repeat=len(stops) - 1):
            routes = [[order[0]]]
            for stop, cut in zip(order[1:], cuts, strict=True):
                routes += [[]] * cut
                routes[-1].append(stop)
            if (verdict := problem.check(routes)).feasible:
                costs.append(verdict.cost)
    return min(costs)
