"""The public surface as plain data, seen only through what users can call."""

import csv
import inspect
import json
from dataclasses import fields, is_dataclass
from importlib import import_module

from typer.main import get_command
from typer.testing import CliRunner

import islands
from islands.cli import app
from operators.tours.space import TourSpace
from tests.released.cases import PLACES, POINTS, PROBLEMS, STUDY

REQUIRED = "<required>"


def imported(name):
    module, _, attribute = name.rpartition(".")
    return getattr(import_module(module), attribute)


def signature(function):
    """The parameters in order, each as its name, its kind and its default."""
    try:
        parameters = inspect.signature(getattr(function, "py_func", function)).parameters
    except ValueError:  # an exception's constructor is built in
        return []
    return [f"{one.name} {one.kind.name} {_shown(one.default)}" for one in parameters.values()]


def _shown(default):
    if default is inspect.Parameter.empty:
        return REQUIRED
    plain = isinstance(default, bool | int | float | str | tuple | None)
    return repr(default) if plain else "<made>"


def described(value):
    """A function's signature, or a class's constructor, bases and members."""
    if not inspect.isclass(value):
        return {"signature": signature(value)} if callable(value) else {}
    bases = [base.__name__ for base in value.__mro__[1:] if base.__module__ == "builtins"]
    abstract = sorted(getattr(value, "__abstractmethods__", ()))
    return {"signature": signature(value), "bases": bases, "abstract": abstract} | members(value)


def members(value):
    """The public attributes and methods of a class or an instance."""
    kind = value if inspect.isclass(value) else type(value)
    names = {*dir(value), *(field.name for field in (fields(kind) if is_dataclass(kind) else ()))}
    built_in = {*vars(BaseException), *(vars(tuple) if issubclass(kind, tuple) else ())}
    public = {n: getattr(kind, n, None) for n in sorted(names - built_in) if not n.startswith("_")}
    methods = {
        n: one for n, one in public.items() if inspect.isfunction(one) or inspect.ismethod(one)
    }
    found = {
        "attributes": [name for name in public if name not in methods],
        "methods": {name: signature(method) for name, method in methods.items()},
    }
    # A named tuple can be unpacked, so it cannot grow.
    return found | ({"unpacks": " ".join(kind._fields)} if hasattr(kind, "_fields") else {})


def returned(folder):
    """The members of the objects that users are handed, whatever their classes are called."""
    problems = {kind: PROBLEMS[kind]() for kind in ("tsp", "atsp", "cvrp", "gtsp", "permutation")}
    tour, seen = problems["tsp"], []
    request = {"algorithm": "maipa", "generations": 20, "migrate_every": 2, "seed": 1}
    result = islands.solve(tour, backend="local", progress=seen.append, **request)
    result.write(folder / "tour.sol")
    study = STUDY | {"algorithms": ["maipa", "iga"], "runs": 2, "save": folder / "study.jsonl"}
    comparison = islands.compare([tour, PROBLEMS["open"]()], **study)
    space, ams = TourSpace(tour), import_module("islands.demes.ams")
    plan = ams.plan(space)
    shared = plan.deme.prepare(space, plan.parameters)
    objects = {f"the {kind} problem": problem for kind, problem in problems.items()} | {
        "Problem.distances, as points": tour.distances,
        "Problem.distances, as a matrix": problems["atsp"].distances,
        "Problem.check()": tour.check(result.routes),
        "read_solution()": islands.read_solution(folder / "tour.sol", tour),
        "Result.islands[]": result.islands[0],
        "Result.coordinator": result.coordinator,
        "Result.history[]": result.history[0],
        "Result.migrations[]": result.migrations[0],
        "Result.samples[][]": result.samples[0][0],
        "RunError()": islands.RunError("failed"),
        "TourSpace()": space,
        "AmsDeme()": plan.deme(
            islands.Setup(space=space, parameters=plan.parameters, shared=shared)
        ),
    }
    for table in ("runs", "summary", "tests", "ranks"):
        objects[f"Comparison.{table}[]"] = getattr(comparison, table)[0]
    return {label: members(value) for label, value in objects.items()}


def commands():
    """For each command, its arguments in order, and what each flag takes."""
    group = get_command(app)
    found = {}
    for name, command in {"islands": group, **group.commands}.items():
        flags = [one for one in command.params if one.param_type_name == "option"]
        arguments = [one for one in command.params if one not in flags]
        found[name] = {
            "arguments": [f"{one.nargs} {'required' * one.required}".strip() for one in arguments],
            "required": sorted(one.opts[0] for one in flags if one.required),
            "flags": {
                spelling: f"{_takes(one)}, by default {_shown(one.default)}"
                for one in flags
                for spelling in (*one.opts, *one.secondary_opts)
            },
        }
    return found


def _takes(flag):
    return "a switch" if flag.is_flag else "a value" + " each time" * flag.multiple


def outputs(folder):
    """The JSON keys and CSV columns of all that the commands print and write."""
    stops, cities = folder / "stops.csv", folder / "cities.csv"
    rows = [
        f"{node},stop {node},{lat},{lon},{min(node, 1)}" for node, (lat, lon) in enumerate(PLACES)
    ]
    stops.write_text("\n".join(["id,name,lat,lon,demand", *rows]))
    cities.write_text("\n".join(["x,y", *(f"{x},{y}" for x, y in POINTS)]))
    found = {}

    def run(label, line, **files):
        paths = {name: folder / f"{label}-{name}" for names in files.values() for name in names}
        flags = [f"--{flag}={paths[name]}" for flag, names in files.items() for name in names]
        done = CliRunner().invoke(app, [*map(str, line), "--json", *flags], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        found[f"{label} --json"] = {"keys": keys(json.loads(done.stdout))}
        for name, path in paths.items():
            if path.suffix == ".csv":
                found[f"{label} {name}"] = {
                    "columns": next(csv.reader(path.read_text().splitlines()))
                }
            elif path.suffix != ".ckpt":
                found[f"{label} {name}"] = {"keys": keys(json.loads(path.read_text()))}

    local = ["--backend", "local", "--workers", 1, "--quiet"]
    search = ["--algorithm", "maipa", "--generations", 3, "--seed", 1, *local]
    routes = ["routes.csv", "routes.json", "routes.geojson"]
    run("solve", ["solve", stops, "--capacity", 4, *search], output=routes, checkpoint=["a.ckpt"])
    run("tour", ["solve", cities, *search], output=routes[:1])
    run("resume", ["resume", folder / "solve-a.ckpt", *local])
    run("check", ["check", stops, folder / "solve-routes.json", "--capacity", 4])
    study = ["--generations", 3, "--runs", 2, "--save", folder / "saved.jsonl", *local]
    study += ["--vary", "islands=1,2", "--best-known", "cities=40"]
    tables = {
        "output": ["runs.csv", "all.json"],
        "summary": ["summary.csv"],
        "tests": ["tests.csv"],
    }
    run("compare", ["compare", cities, cities, *study], **tables)
    scaling = ["--algorithm", "maipa", "--time", 0.02, "--runs", 1, *local]
    run("scale", ["scale", cities, *scaling], output=["runs.csv", "all.json"])
    return found


def keys(value, path=""):
    """The path of each key in a JSON value, with the type of what it holds unless that is null."""
    if isinstance(value, dict):
        inner = [keys(item, f"{path}.{name}") for name, item in value.items()]
    elif isinstance(value, list):
        inner = [[key for key in keys(item, f"{path}[]") if key != f"{path}[]"] for item in value]
    else:
        kinds = {bool: "flag", int: "number", float: "number", str: "text"}
        inner = [[] if value is None else [f"{path}: {kinds[type(value)]}"]]
    return sorted({path, *(key for part in inner for key in part)} - {""})
