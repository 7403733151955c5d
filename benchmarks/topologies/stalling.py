"""IGA and MAIPA under the stopping rule of the AMCPA paper, in place of 20,000 generations."""

from dataclasses import replace

import islands
from islands.demes.genetic.plans import plan_iga, plan_maipa


@islands.algorithm
def stalling_iga(space: islands.Space) -> islands.Plan:
    return _until_stalled(plan_iga(space))


@islands.algorithm
def stalling_maipa(space: islands.Space) -> islands.Plan:
    return _until_stalled(plan_maipa(space))


def _until_stalled(plan: islands.Plan) -> islands.Plan:
    """An island stops after as many generations without a gain as its mutation has moves."""
    parameters = replace(plan.parameters, patience=plan.parameters.neighbourhood)
    return replace(plan, parameters=parameters, generations=None)
