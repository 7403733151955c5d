import pytest
from typer.main import get_command
from typer.testing import CliRunner

from islands.cli import app


@pytest.mark.parametrize("command", ["", *get_command(app).commands])
def test_a_switch_is_shown_without_a_value(command):
    shown = CliRunner().invoke(app, [*command.split(), "--help"])
    assert shown.exit_code == 0
    assert "Show this message" in shown.output
    assert "<bool>" not in shown.output
