"""The `bigame` command. Each subcommand is the `command` of the module of its name, which imports the engine late."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

import click

from bigame.cli.console import examples, explaining_errors, messages_on_stderr
from bigame.core.errors import unknown_name

_COMMANDS = ("solve", "curve", "fortify", "batch", "verify", "info", "games", "generate", "completion")


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for name in _COMMANDS if find_spec(f"bigame.cli.{name}")]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _COMMANDS:
            return import_module(f"bigame.cli.{cmd_name}").command
        if ctx.resilient_parsing:
            return None
        raise unknown_name("command", cmd_name, _COMMANDS)

    def invoke(self, ctx: click.Context) -> Any:
        with messages_on_stderr(), explaining_errors():
            return super().invoke(ctx)


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog=examples(
        "bigame info links.csv",
        "bigame solve mst links.csv --weight km --budget 3 --keep-connected --report report.html",
        "bigame solve --help",
    ),
)
@click.version_option(package_name="bigame", prog_name="bigame", message="%(prog)s %(version)s")
def main() -> None:
    """Find the removals that hurt a network most, and prove it."""
