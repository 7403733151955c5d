import warnings

import numpy as np
import pytest

import islands
from tests.support import make, run, write_tsp

POLICY = {"migration": islands.MigrationPolicy("random", 2, "random")}
ALL_THREE = "--emigrants random and --migrants 2 and --replace random have no effect on migration"


def notes_of(search, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        search(*arguments, **options)
    return [str(one.message) for one in caught if one.category is islands.InputWarning]


def notes(algorithm, problem, **options):
    """The run stops as soon as it has a solution."""
    usual = {"islands": 2, "generations": 1000, "target": 1e300, "seed": 1}
    return notes_of(islands.solve, problem, algorithm=algorithm, **usual | options)


@pytest.mark.parametrize(
    ("algorithm", "kind", "reason"),
    [
        ("ams", "tsp", "ams sends every child"),
        ("ilk", "tsp", "ilk sends its best"),
        ("multistart", "tsp", "multistart takes in no migrants"),
        ("auto", "cvrp", "auto sends its new elites"),
        ("auto", "gtsp", "auto sends its best"),
    ],
)
def test_an_algorithm_with_its_own_rule_notes_the_policy(algorithm, kind, reason):
    (note,) = notes(algorithm, make(kind), **POLICY)
    assert note.startswith(f"{ALL_THREE}: {reason}")
    assert not notes(algorithm, make(kind))


@pytest.mark.parametrize(
    ("algorithm", "kind"), [("maipa", "tsp"), ("ga", "tsp"), ("memetic", "gtsp"), ("auto", "tsp")]
)
def test_an_algorithm_that_follows_all_options_gets_no_note(algorithm, kind):
    assert not notes(algorithm, make(kind), topology="ring", migrate_every=2, **POLICY)


@pytest.mark.parametrize(
    ("size", "generations", "reason"), [(24, 12, "no population"), (2000, 12, "divides the work")]
)
def test_auto_notes_the_policy_where_it_breeds_no_tours_of_its_own(size, generations, reason):
    (note,) = notes("auto", make("tsp", size), generations=generations, **POLICY)
    assert note.startswith(ALL_THREE)
    assert reason in note


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"islands": 1, "topology": "ring"}, "--topology ring has no .* one island"),
        ({"islands": 1, "migrate_every": 5}, "--migrate-every 5 has no .* one island"),
        ({"topology": "none", "migrate_every": 5}, "^--migrate-every 5 has no .* topology is none"),
        ({"topology": "star", "generations": 300}, "--topology star .* less than 300"),
    ],
)
def test_a_run_without_migrants_notes_the_options(options, words):
    with pytest.warns(islands.InputWarning, match=words):
        islands.solve(make("tsp"), algorithm="maipa", **{"generations": 20} | options)


def test_a_users_deme_is_judged_by_the_methods_that_it_has():
    class Receiving(islands.Deme):
        def evolve(self, stint):
            self.record(self.space.evaluate(np.arange(self.space.costs.size)))
            return stint.generations

        def receive(self, migrants): ...

    @islands.algorithm
    def receiving(space):
        return islands.Plan(deme=Receiving)

    assert notes("receiving", make("tsp"), **POLICY) == [
        "--emigrants random and --migrants 2 have no effect on migration: "
        "receiving always sends its best"
    ]


def test_a_study_notes_an_option_once_for_all_its_runs():
    study = {"algorithms": ["ilk"], "runs": 3, "generations": 12, "islands": 2, "workers": 1}
    found = notes_of(islands.compare, make("tsp"), **study, **POLICY)
    assert len([note for note in found if note.startswith(ALL_THREE)]) == 1


@pytest.mark.parametrize(("topologies", "count"), [(["ring", "none"], 0), (["none"], 1)])
def test_a_study_notes_only_an_option_that_no_variant_uses(topologies, count):
    study = {"algorithms": ["maipa", "iga"], "runs": 1, "generations": 12, "migrate_every": 5}
    found = notes_of(islands.compare, make("tsp"), topologies=topologies, **study)
    assert found == ["--migrate-every 5 has no effect on migration: the topology is none"] * count


@pytest.mark.parametrize(
    ("size", "reason"), [(24, "ams has converged, which ends it"), (5, "no solution is better")]
)
@pytest.mark.parametrize("more", [{"generations": 50}, {"time": 600}])
def test_a_run_that_cannot_go_on_says_why(size, reason, more, tmp_path):
    path = tmp_path / "run.ckpt"
    first = islands.solve(make("tsp", size), algorithm="ams", seed=1, checkpoint=path)
    assert first.stop == "stalled"
    assert not notes_of(islands.resume, path)
    (note,) = notes_of(islands.resume, path, **more)
    assert note.startswith(f"the further budget is not used: {reason}")


def test_a_run_that_goes_on_and_then_converges_gets_no_note(tmp_path):
    path = tmp_path / "run.ckpt"
    islands.solve(make("tsp"), algorithm="ams", generations=2, seed=1, checkpoint=path)
    assert not notes_of(islands.resume, path, generations=10**6)
    assert islands.resume(path).stop == "stalled"


@pytest.mark.slow
def test_the_command_line_shows_both_notes(tmp_path):
    file, path = write_tsp(tmp_path / "a.tsp", 20), tmp_path / "run.ckpt"
    solved = run(
        "solve", file, "--algorithm", "ams", "--islands", 2, "--migrants", 2, "--checkpoint", path
    )
    assert "note: --migrants 2 has no effect on migration: ams sends" in solved.stderr
    resumed = run("resume", path, "--time", 600)
    assert (resumed.returncode, "note: the further budget" in resumed.stderr) == (0, True)
