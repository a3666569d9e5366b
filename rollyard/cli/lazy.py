"""A command group that imports a command only when it is asked for, so that start-up stays short."""

from importlib import import_module
from typing import Any

import click


class LazyGroup(click.Group):
    """`modules` maps each command's name to the module of this package whose `command` it is."""

    def __init__(self, *args: Any, modules: dict[str, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.modules = modules

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.modules)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.modules:
            return None
        command: click.Command = import_module(f"rollyard.cli.{self.modules[cmd_name]}").command
        return command
