"""`problems` and `operators` are common names, and a user's own module may hide ours."""

import sys
from importlib.util import find_spec
from pathlib import Path


def require_own_packages() -> None:
    for name in ("problems", "operators"):
        if name in sys.modules:
            module = vars(sys.modules[name])
            place = module.get("__file__") or next(iter(module.get("__path__", ())), name)
        elif (spec := find_spec(name)) is not None:
            place = spec.origin or next(iter(spec.submodule_search_locations or ()), name)
        else:
            continue
        if Path(place).resolve() != Path(__file__).resolve().parents[1] / name / "__init__.py":
            raise ImportError(
                f"{place} hides the package `{name}` of route-islands. Rename it, or run from "
                "another folder."
            )
