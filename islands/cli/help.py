"""Commands whose help shows a switch with nothing after it.

Newer releases of Typer put <bool> there, as if it took a value, even for their own --help.
"""

from typing import Any

from typer.core import TyperCommand, TyperGroup


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _bare_switches(self.get_params(ctx))
        super().format_help(ctx, formatter)


class Group(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _bare_switches(self.get_params(ctx))
        super().format_help(ctx, formatter)


def _bare_switches(parameters: list[Any]) -> None:
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
