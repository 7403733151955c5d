import json

from typer.testing import CliRunner

from islands.cli import app
from tests.problems.formats.vroom.samples import request


def vroom(content, *words):
    return CliRunner().invoke(app, ["vroom", *words], json.dumps(content), catch_exceptions=False)


def test_tasks_that_are_left_out_are_no_failure(tmp_path):
    output = tmp_path / "solution.json"
    done = vroom(request(job={"skills": [3]}), "-l", "0.1", "-t", "1", "-x", "5", "-o", str(output))
    solution = json.loads(output.read_text())
    assert (done.exit_code, solution["code"], solution["summary"]["cost"]) == (0, 0, 20)
    assert solution["unassigned"] == [{"id": 1, "type": "job", "location_index": 1}]


def test_an_error_is_an_answer_too():
    done = vroom(request(vehicle={"breaks": [{"id": 1}]}))
    answer = json.loads(done.stdout)
    assert (done.exit_code, answer["code"]) == (2, 2)
    assert "'breaks' of vehicle 7" in answer["error"]
