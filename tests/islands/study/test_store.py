import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import islands
from islands.core.registry import load_plugin
from islands.study.store import Store
from tests.islands.study.support import PARTS, table_of
from tests.support import make

DATA = Path(__file__).with_name("data")
REQUEST = {"algorithms": ["iga"], "generations": 40, "migrate_every": 20, "runs": 2}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.jsonl"


def reused(path, problem=None, **changes):
    counts = []
    request = REQUEST | changes | {"progress": lambda done, total: counts.append(done)}
    islands.compare(problem or make("tsp"), save=path, **request)
    return counts[0]


def test_a_study_of_format_version_1_is_carried_on(path):
    shutil.copy(DATA / "version_1.jsonl", path)
    load_plugin(DATA / "guessing.py")
    problem = islands.tsp(coordinates=[(n * n % 17, n * 5 % 13) for n in range(9)])
    saved = [json.loads(line)["run"] for line in path.read_text().splitlines()[1:]]
    comparison = islands.compare(problem, algorithms=["guessing"], generations=6, runs=3, save=path)
    assert len(saved) == 2
    assert [run.seconds for run in comparison.runs[:2]] == [run["seconds"] for run in saved]
    assert comparison.runs[0].traffic == [[1, 0, 2], [0, 1, 2]]
    assert len(Store(path).records) == 3


def test_a_study_grows_by_seeds_and_variants(path):
    assert reused(path) == 0
    assert reused(path, runs=3, algorithms=["maipa", "iga"]) == 2
    assert reused(path, replace(make("tsp"), name="renamed"), seed=3) == 1
    assert reused(path, islands=4, topologies=["broadcast"], parameters={"population": "12"}) == 2


@pytest.mark.parametrize(
    "changes",
    [
        {"generations": 41},
        {"time": 100},
        {"islands": 3},
        {"topologies": ["ring"]},
        {"migrate_every": 10},
        {"migration": islands.MigrationPolicy(replace="random")},
        {"parameters": {"p_m": 0.06}},
        {"sync": False},
        {"seed": 3},
        {"problem": make("tsp", seed=2)},
        {"problem": replace(make("tsp"), open=True)},
    ],
)
def test_runs_with_other_settings_or_contents_are_never_mixed_in(path, changes):
    reused(path)
    assert reused(path, **changes) == 0
    assert reused(path) == 2


def test_runs_of_an_edited_plugin_are_not_mixed_in(path, tmp_path):
    plugin = tmp_path / "plugin.py"
    for step, count in ((1, 0), (1, 2), (1 + 10, 0)):
        plugin.write_text(PARTS.read_text().replace("sender - 1", f"sender - {step}"))
        load_plugin(plugin)
        assert reused(path, topologies=["backwards"]) == count


def test_a_failed_run_is_tried_again(path):
    load_plugin(PARTS)
    request = {"algorithms": ["troubled"], "parameters": {"fails": 1}}
    assert [reused(path, **request) for _ in range(2)] == [0, 1]


@pytest.mark.parametrize(
    "damage",
    [
        lambda line: line[: len(line) // 2],
        lambda line: line.replace('"cost":', '"cost":1'),
        lambda line: line.replace('"traffic":[', '"traffic":[[0,99,1],'),
        lambda line: line.replace('"seconds":', '"seconds":-'),
        lambda line: line.replace('"routes":[[', '"routes":[[[],'),
        lambda line: "[]",
    ],
)
def test_a_damaged_run_is_made_again(path, damage):
    whole = islands.compare(make("tsp"), save=path, workers=1, **REQUEST)
    header, first, second = path.read_text().splitlines()
    path.write_text("\n".join([header, second, damage(first)]))
    assert reused(path) == 1
    assert reused(path) == 2
    assert table_of(islands.compare(make("tsp"), save=path, **REQUEST)) == table_of(whole)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("my notes\n", "not a saved study"),
        ('{"format": "other", "version": 1}\n', "not a saved study"),
        ('{"format": "route-islands study", "version": 2}\n', "version 2.*upgrade"),
    ],
)
def test_another_file_is_refused_and_left_alone(path, text, words):
    path.write_text(text)
    with pytest.raises(islands.InputError, match=words):
        reused(path)
    assert path.read_text() == text


def test_a_file_that_cannot_be_written_any_more_does_not_end_the_study(tmp_path, caplog):
    folder = tmp_path / "going"
    folder.mkdir()
    comparison = islands.compare(
        make("tsp"),
        save=folder / "study.jsonl",
        progress=lambda *_: shutil.rmtree(folder, ignore_errors=True),
        **REQUEST,
    )
    assert [run.feasible for run in comparison.runs] == [True, True]
    assert caplog.text.count("Runs are not being saved") == 1
