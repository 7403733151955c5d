"""The contestants of a comparison: each algorithm, under each topology and varied setting."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from islands.core.migration import MigrationPolicy
from islands.core.own_topologies import GivenTopology, is_graph, with_topology
from islands.core.parameters import override
from islands.core.settings import Request
from islands.demes.catalogue import require_algorithm
from problems.errors import InputError, note


@dataclass(frozen=True)
class _Engine:
    """What can be varied besides an algorithm's parameters, named as on the command line."""

    time: float | None = None
    generations: int | None = None
    islands: int | None = None
    migrate_every: int | None = None
    sync: bool | None = None
    emigrants: str | None = None
    migrants: int | None = None
    replace: str | None = None


_ENGINE = tuple(vars(_Engine()))
_POLICY = {"emigrants": "emigrants", "migrants": "count", "replace": "replace"}


@dataclass(frozen=True)
class Variant:
    """`name` holds what sets it apart from the others, and `varied` its values of `vary`."""

    name: str
    request: Request
    varied: dict[str, str]


def make_variants(
    base: Request,
    algorithms: Iterable[str] | str,
    topologies: Iterable[GivenTopology] | str | None,
    vary: Mapping[str, Iterable[Any]],
) -> list[Variant]:
    """A name such as `maipa.population`, in `vary` or the parameters, is for that algorithm."""
    if not isinstance(vary, Mapping):
        raise InputError(f"vary must be a dict of lists, not {vary!r}")
    algorithms = listed("algorithms", algorithms)
    layouts = [base] if topologies is None else _under_each(base, topologies)
    for name in (*vary, *base.parameters):
        scope, dot, _ = str(name).rpartition(".")
        if dot and scope not in algorithms:
            raise InputError(f"{name} is for {scope!r}, which is not among the algorithms")
    variants = []
    for algorithm, layout in product(algorithms, layouts):
        require_algorithm(algorithm)
        parameters = _scoped(base.parameters, algorithm)
        request = replace(layout, algorithm=algorithm, parameters=parameters)
        for changes in _combinations(_scoped(vary, algorithm)):
            varied = {name: _shown(value) for name, value in changes.items()}
            words = [algorithm, *([str(layout.topology)] if len(layouts) > 1 else [])]
            words += [f"{name}={value}" for name, value in varied.items()]
            variants.append(Variant(" ".join(words), _changed(request, changes), varied))
    name, count = Counter(variant.name for variant in variants).most_common(1)[0]
    if count > 1:
        raise InputError(f"{name} is asked for more than once")
    return variants


def _under_each(base: Request, topologies: Any) -> list[Request]:
    """Functions and graphs that share a name are numbered."""
    alone = is_graph(topologies) or callable(topologies)
    given = [topologies] if alone else listed("topologies", topologies)
    requests = [with_topology(base, topology) for topology in given]
    names = [request.topology for request in requests]
    for place, (request, name) in enumerate(zip(requests, names, strict=True)):
        if request.own_topology and names.count(name) > 1:
            requests[place] = replace(request, topology=f"{name} {names[: place + 1].count(name)}")
    if len({request.islands for request in requests}) > 1:
        note("a graph sets its own number of islands, which the other topologies may not have")
    return requests


def listed(what: str, values: Any) -> list[Any]:
    """Text is a list with commas."""
    if isinstance(values, str):
        values = [value.strip() for value in values.split(",") if value.strip()]
    if not isinstance(values, Iterable) or not (values := list(values)):
        raise InputError(f"{what} must be a list of one or more, not {values!r}")
    return values


def _scoped(values: Mapping[str, Any], algorithm: str) -> dict[str, Any]:
    prefix = f"{algorithm}."
    common = {name: value for name, value in values.items() if "." not in str(name)}
    own = {name: value for name, value in values.items() if str(name).startswith(prefix)}
    return common | {name.removeprefix(prefix): value for name, value in own.items()}


def _combinations(vary: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    columns = [listed(f"the values of {name}", values) for name, values in vary.items()]
    return (dict(zip(vary, values, strict=True)) for values in product(*columns))


def _changed(request: Request, changes: dict[str, Any]) -> Request:
    given = {name: value for name, value in changes.items() if name in _ENGINE}
    engine = vars(override(_Engine(), given))
    policy = {field: engine[name] for name, field in _POLICY.items() if name in given}
    own = {name: value for name, value in changes.items() if name not in given}
    return replace(
        request,
        parameters={**request.parameters, **own},
        migration=MigrationPolicy(**vars(request.migration) | policy),
        **{name: engine[name] for name in given if name not in _POLICY},
    )


def _shown(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "+".join(map(_shown, value))
    return str(getattr(value, "__name__", value))
