"""Island-model solvers for routing problems. Most programs need only the names exported here."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from islands.shadowing import require_own_packages
from islands.version import VERSION

require_own_packages()

__version__ = VERSION

# Each name is imported on first use, so that `islands --help` does not wait for numba.
_EXPORTS = {
    "islands.api": ("resume", "solve"),
    "islands.demes.catalogue": ("algorithm",),
    "islands.core.deme": ("Deme", "Plan", "Setup", "Stint"),
    "islands.demes.genetic.parameters": ("crossover", "mutation"),
    "islands.core.errors": ("RunError",),
    "islands.core.migration": ("MigrationPolicy",),
    "islands.core.own_problems": ("problem",),
    "islands.core.progress": ("Progress",),
    "islands.replanning": ("replan",),
    "islands.result": ("Result",),
    "islands.study.api": ("compare",),
    "islands.study.comparison": ("Comparison",),
    "islands.core.topologies": ("topology",),
    "operators.genetic.helpers": ("distance", "random_below", "random_unit", "shuffle"),
    "operators.space": ("Individual", "Space"),
    "problems.builders": ("amtspb", "atsp", "cvrp", "gtsp", "tsp", "vrpb"),
    "problems.errors": ("InputError", "InputWarning"),
    "problems.formats": ("read", "read_solution"),
    "problems.problem": ("Problem",),
    "problems.vrp.builder": ("vrp",),
    "problems.vrp.parts": ("Depot", "Shipment", "Stop", "VehicleType"),
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_MODULE_OF)

if TYPE_CHECKING:
    from islands.api import resume as resume
    from islands.api import solve as solve
    from islands.core.deme import Deme as Deme
    from islands.core.deme import Plan as Plan
    from islands.core.deme import Setup as Setup
    from islands.core.deme import Stint as Stint
    from islands.core.errors import RunError as RunError
    from islands.core.migration import MigrationPolicy as MigrationPolicy
    from islands.core.own_problems import problem as problem
    from islands.core.progress import Progress as Progress
    from islands.core.topologies import topology as topology
    from islands.demes.catalogue import algorithm as algorithm
    from islands.demes.genetic.parameters import crossover as crossover
    from islands.demes.genetic.parameters import mutation as mutation
    from islands.replanning import replan as replan
    from islands.result import Result as Result
    from islands.study.api import compare as compare
    from islands.study.comparison import Comparison as Comparison
    from operators.genetic.helpers import distance as distance
    from operators.genetic.helpers import random_below as random_below
    from operators.genetic.helpers import random_unit as random_unit
    from operators.genetic.helpers import shuffle as shuffle
    from operators.space import Individual as Individual
    from operators.space import Space as Space
    from problems.builders import amtspb as amtspb
    from problems.builders import atsp as atsp
    from problems.builders import cvrp as cvrp
    from problems.builders import gtsp as gtsp
    from problems.builders import tsp as tsp
    from problems.builders import vrpb as vrpb
    from problems.errors import InputError as InputError
    from problems.errors import InputWarning as InputWarning
    from problems.formats import read as read
    from problems.formats import read_solution as read_solution
    from problems.problem import Problem as Problem
    from problems.vrp.builder import vrp as vrp
    from problems.vrp.parts import Depot as Depot
    from problems.vrp.parts import Shipment as Shipment
    from problems.vrp.parts import Stop as Stop
    from problems.vrp.parts import VehicleType as VehicleType
else:

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'islands' has no attribute {name!r}")
        return getattr(import_module(_MODULE_OF[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
