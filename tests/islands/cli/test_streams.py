import os
import subprocess
from pathlib import Path

import pytest

from tests.support import COMMAND

pytestmark = pytest.mark.slow  # each test starts the command in a new interpreter

COMMANDS = ["--help", "check a.csv given.json", "solve a.csv --quiet --output a.json"]


@pytest.fixture
def printing_to(tmp_path):
    (tmp_path / "a.csv").write_text("x,y\n0,0\n3,0\n3,4\n")
    (tmp_path / "given.json").write_text("[[1, 2, 3]]")

    def run(stream, command):
        pipes = {"stdout": stream, "stderr": subprocess.PIPE}
        done = subprocess.run([*COMMAND, *command.split()], cwd=tmp_path, text=True, **pipes)
        assert (tmp_path / "a.json").exists() == ("--output" in command)
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.linux
def test_a_full_disk_is_named_and_the_files_are_still_written(printing_to, command):
    with Path("/dev/full").open("wb") as full:
        done = printing_to(full, command)
    assert done.returncode == 2
    assert done.stderr.endswith("standard output cannot be written: No space left on device\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_closed_pipe_is_no_error(printing_to, command):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        done = printing_to(pipe, command)
    assert done.returncode == 0
    assert "pipe" not in done.stderr


@pytest.mark.parametrize(
    ("variables", "name"),
    [({}, "Łódź".encode()), ({"PYTHONIOENCODING": "cp1252"}, rb"\u0141" + b"\xf3" + rb"d\u017a")],
    ids=["utf-8 by default", "escapes in a chosen code page"],
)
def test_redirected_output_keeps_names_that_the_locale_lacks(tmp_path, variables, name):
    (tmp_path / "a.csv").write_text("name,x,y\nŁódź,0,0\nb,3,0\nc,3,4\n", encoding="utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    environment = os.environ | ascii_only | {"PYTHONIOENCODING": ""} | variables
    command = [*COMMAND, "solve", tmp_path / "a.csv"]
    done = subprocess.run(command, capture_output=True, env=environment)
    assert done.returncode == 0, done.stderr
    assert name in done.stdout
