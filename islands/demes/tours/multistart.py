"""Lin-Kernighan from one fresh tour after another."""

from islands.core.deme import Plan
from islands.demes.tours.base import StartParameters, TourDeme
from operators.tours.space import TourSpace


class MultistartDeme(TourDeme[StartParameters]):
    def step(self, spent: float) -> None:
        self.record(self.space.evaluate(self.local_optimum(self.parameters.construction)))


def plan(space: TourSpace) -> Plan:
    return Plan(
        deme=MultistartDeme,
        parameters=StartParameters(),
        islands=1,
        migrate_every=10,
        generations=100,
    )
