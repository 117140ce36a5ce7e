"""The `routewarp` command. Each subcommand is one module, imported only when it is used."""

import importlib
import warnings
from typing import Any

import click

from routewarp.cli.status import Status, say, show_warning
from routewarp.model.errors import InputError, InputWarning

# To add a command, write cli/NAME.py with a click command called NAME, and list it here.
COMMANDS = ["init", "solve", "check", "report", "vroom", "serve", "generate", "bench", "compile", "doctor"]


class Commands(click.Group):
    """Loads commands late, and turns what a user can cause into a message and an exit status."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*COMMANDS, *super().list_commands(ctx)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            return getattr(importlib.import_module(f"routewarp.cli.{cmd_name}"), cmd_name)
        return super().get_command(ctx, cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = show_warning
            try:
                return super().invoke(ctx)
            except BrokenPipeError:
                raise  # click ends quietly when a reader such as `head` has seen enough
            except (InputError, OSError) as error:
                say(f"Error: {error}")
                ctx.exit(Status.BAD_INPUT)
            except MemoryError as error:
                say(f"Error: not enough memory. {error}".strip())
                ctx.exit(Status.BAD_INPUT)
            except KeyboardInterrupt:
                say("Interrupted.")
                ctx.exit(Status.INTERRUPTED)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="routewarp", prog_name="routewarp")
def main() -> None:
    """Plan vehicle routes with deliveries, pickups and time windows.

    Exit status: 0 a feasible plan, 1 an infeasible one, 2 bad input or usage, 130 interrupted.
    """
