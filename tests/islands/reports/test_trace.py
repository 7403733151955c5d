import json
import shutil

import numpy as np
import pytest
from typer.testing import CliRunner

import islands
from islands.cli import app
from islands.core import credit, history
from islands.core.credit import Credit
from islands.core.history import History, Sample
from islands.core.messages import pack, unpack
from islands.demes.catalogue import planner_for
from operators.spaces import space_for
from problems.permutation import PermutationProblem
from tests.islands.engine.test_loop import own_algorithm
from tests.released.cases import DATA
from tests.support import make, write_tsp


def maipa(**options):
    return islands.solve(make("tsp"), **{"algorithm": "maipa", "seed": 1} | options)


def without_seconds(result, table):
    return {name: column for name, column in result.table(table).items() if name != "seconds"}


def test_a_short_run_has_hundreds_of_samples_whatever_its_epochs():
    result = maipa(generations=2000)
    for course, island in zip(result.samples, result.islands, strict=True):
        assert [sample.generations for sample in course] == list(range(0, 2001, 8))
        assert course[-1].best == island.best
        assert course[-1].traits.items() >= (island.traits | {"received": island.received}).items()
        assert [sample.seconds for sample in course] == sorted(sample.seconds for sample in course)
        assert 0 <= course[0].seconds <= course[-1].seconds <= result.seconds


def test_a_run_that_ends_long_before_its_budget_has_samples(monkeypatch):
    def sampled(**options):
        result = maipa(generations=10**9, **options)
        return [sample.generations for sample in result.samples[0]], result.islands[0].generations

    assert sampled(target=10**6) == (list(range(0, 500, 8)), 500)
    monkeypatch.setattr("islands.engine.loop.PROGRESS_SECONDS", 0.0)
    generations, _ = sampled(progress=lambda progress: progress.fraction > 0)
    assert generations[:4] == [0, 128, 256, 384]


@pytest.mark.parametrize("limits", [{}, {"generations": 10**6}])
def test_a_sample_of_generation_0_does_not_hide_a_late_start(limits):
    with pytest.warns(islands.InputWarning, match="limit of 1e-06 s ran out before the first"):
        maipa(time=1e-6, **limits)


def test_the_mean_p_c_is_that_of_the_generations_since_the_sample_before():
    alone = {"islands": 1, "generations": 255}
    each = maipa(**alone).table("samples")["p_c"]  # the p_c for the generation that follows
    means = maipa(**alone | {"generations": 1000}).table("samples")["mean_p_c"]
    assert means[0] is None
    assert means[1:64] == pytest.approx(np.reshape(each[:252], (-1, 4)).mean(axis=1))
    assert max(each) > 0


@pytest.mark.parametrize("kind", ["tsp", "atsp", "gtsp", "cvrp"])
@pytest.mark.parametrize("generations", [0, 30])
def test_diversity_is_the_share_of_edges_that_the_best_lacks(kind, generations):
    space = space_for(make(kind))
    plan = planner_for("maipa", kind)(space)
    deme = plan.deme(islands.Setup(space=space, parameters=plan.parameters, seed=1))
    deme.evolve(islands.Stint(generations))

    def edges(genes):
        arcs = [arc for arc in zip(genes, np.roll(genes, -1), strict=True) if arc[0] != arc[1]]
        return arcs if kind == "atsp" else [frozenset(arc) for arc in arcs]

    others = list(deme.state()["population"])
    best = edges(others.pop(int(deme.living_fitness().argmin())))
    lacking = [edge not in best for genes in others for edge in edges(genes)]
    assert deme.glimpses()[-1][2]["diversity"] == pytest.approx(np.mean(lacking))


@pytest.mark.slow
def test_the_samples_of_a_problem_of_ones_own_have_its_costs():
    def below_zero(order):
        return -1.5 * order[0] - order[1]

    problem = PermutationProblem.of(8, below_zero, "below_zero")
    result = islands.solve(problem, algorithm="maipa", islands=1, generations=50, seed=1)
    assert result.samples[0][-1].best == result.cost < 0


def test_a_migrant_is_useful_if_it_became_the_best_and_was_then_improved():
    # What each island finds by itself in each epoch.
    found = [[100, 100, 100, 60, 60, 60], [200, 200, 90, 90, 50, 50]]

    class Finding(islands.Deme):
        epoch = 0

        def evolve(self, stint):
            genes = np.arange(self.space.costs.size, dtype=np.int32)
            self.record(islands.Individual(genes, found[self.setup.index][self.epoch]))
            self.epoch += 1
            return 1

        def receive(self, migrants):
            self.record(migrants[0], own=False)

    result = islands.solve(make("tsp"), algorithm=own_algorithm(Finding, islands=2), generations=6)
    assert [one.cost for one in result.migrations] == [200, 100, 90, 60, 50]
    assert without_seconds(result, "useful_migrations") == {
        "epoch": [1, 3, 4],
        "sender": [0, 1, 0],
        "receiver": [1, 0, 1],
        "cost": [100, 90, 60],
        "generations": [1, 3, 4],
        "improved_to": [90, 60, 50],
    }
    traffic = {"sender": [0, 1], "receiver": [1, 0], "count": [2, 3], "useful": [2, 1]}
    assert result.table("traffic") == traffic
    assert [sample.traits["useful"] for sample in result.samples[1]] == [0, 0, 1, 1, 2, 2]


def test_a_migrant_that_a_better_one_overtook_gets_no_credit():
    ledger = Credit()
    for sender, cost in ((1, 9.0), (2, 8.0)):
        ledger.offer(0, (0.0, sender, sender, 0, cost, 0))
        ledger.adopt(0)
    ledger.offer(0, (0.0, 3, 3, 0, 8.5, 0))
    again = Credit()
    again.restore(unpack(pack(ledger.state())), 4)
    assert (again.improve(0, 7.0).sender, again.improve(0, 6.0)) == (2, None)


def test_the_record_of_a_thousand_islands_is_bounded():
    record = History(1000)
    for generations in range(0, 6000, 100):
        for island in range(1000):
            record.credit.offer(island, (0.0, 0, 0, island, 2.0, generations))
            record.credit.adopt(island)
            record.add_own_improvement(island, 1.0)
            record.add_sample(island, 0, Sample(0.0, generations, 1.0, {}))
    assert history.MAX_SAMPLES / 2 <= sum(map(len, record.samples)) <= history.MAX_SAMPLES
    assert len(record.credit.useful) <= credit.MAX_USEFUL_MIGRATIONS
    assert (record.credit.counts.total(), len(record.useful_traffic)) == (60_000, 0)


@pytest.mark.filterwarnings("ignore:--migrate-every")
def test_a_deme_without_a_budget_thins_its_samples_as_it_goes():
    patience = {"parameters": {"patience": 3000}, "migrate_every": 10**6}
    (course,) = maipa(algorithm="amcpa", **patience).samples
    assert 128 <= len(course) <= 256
    assert {*np.diff([sample.generations for sample in course])} == {16}


def test_the_trace_survives_a_checkpoint(monkeypatch, tmp_path):
    monkeypatch.setattr("islands.engine.loop.PROGRESS_SECONDS", 0.0)
    request, path = {"generations": 600, "migrate_every": 20}, tmp_path / "run.ckpt"
    first = maipa(**request, checkpoint=path, progress=lambda progress: progress.fraction > 0.1)
    whole, resumed = maipa(**request), islands.resume(path)
    assert first.useful_migrations
    assert first.generations < whole.generations
    for table in ("samples", "useful_migrations", "traffic"):
        assert without_seconds(resumed, table) == without_seconds(whole, table)


def test_a_checkpoint_of_version_1_gains_the_finer_samples(tmp_path):
    path = shutil.copy(DATA / "checkpoints-v1" / "maipa-tsp.ckpt", tmp_path)
    samples = islands.resume(path, generations=1000).table("samples")
    assert samples["diversity"][0] is None
    assert all(0 <= samples[name][-1] <= 1 for name in ("diversity", "mean_p_c"))


def test_solve_and_resume_write_the_tables_as_json(tmp_path):
    file, trace, saved = write_tsp(tmp_path / "a.tsp"), tmp_path / "t.json", tmp_path / "run.ckpt"
    flags = ["--algorithm", "maipa", "--seed", "1", "--generations", "1100", "--quiet"]
    solving = ["solve", str(file), *flags, "--trace", str(trace), "--checkpoint", str(saved)]
    assert CliRunner().invoke(app, solving).exit_code == 0
    written = json.loads(trace.read_text(encoding="utf-8"))
    result = islands.solve(file, algorithm="maipa", seed=1, generations=1100)
    assert (written["cost"], written["seed"]) == (result.cost, 1)
    for table in ("history", "samples", "migrations", "useful_migrations", "traffic"):
        assert written[table].items() >= without_seconds(result, table).items()

    resuming = ["resume", str(saved), "--generations", "500", "--quiet", "--trace", str(trace)]
    assert CliRunner().invoke(app, resuming).exit_code == 0
    assert json.loads(trace.read_text(encoding="utf-8"))["samples"]["generations"][-1] == 1600


def test_a_trace_is_json_or_is_refused(tmp_path):
    with pytest.raises(islands.InputError, match=r"must end in \.json"):
        maipa(generations=1).trace(tmp_path / "trace.csv")
