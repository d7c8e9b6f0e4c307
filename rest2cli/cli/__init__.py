"""The ``rest2`` command. Each subcommand is a module, imported only when it is called."""

import gc
import os
import signal
import sys
from importlib import import_module
from typing import Any

import click

from rest2cli import __version__
from rest2cli.cli.console import EXIT_UNUSABLE, complain
from rest2cli.core.errors import InputError, MissingExtraError

COMMANDS = ("run", "check", "template", "diff", "series", "validate", "turbidity")

# As a shell reports a process that the signal ended.
EXIT_INTERRUPTED, EXIT_CLOSED_PIPE, EXIT_TERMINATED = 130, 141, 143


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"rest2cli.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            # Python flushes standard output as it exits, and would report the closed pipe then.
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            ctx.exit(EXIT_CLOSED_PIPE)
        except (InputError, MissingExtraError, OSError) as error:
            complain(error)
            ctx.exit(EXIT_UNUSABLE)
        except KeyboardInterrupt:
            ctx.exit(EXIT_INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, message="rest2cli %(version)s")
def rest2() -> None:
    """Cloudless-sky irradiance, illuminance and PAR: an independent implementation of Gueymard's REST2.

    \b
    Examples:
      rest2 template > REST2_inp.txt
      rest2 run REST2_inp.txt
      rest2 run REST2_inp.txt | rest2 diff - REST2_out.txt
    """


def main() -> None:
    # No command does large linear algebra, and starting its threads is a tenth of a short run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(EXIT_TERMINATED))  # unwind, so that no draft file stays
    # Looking for garbage among the imported modules, as they load and again at exit, is another tenth.
    gc.set_threshold(100_000)
    try:
        rest2(prog_name="rest2")
    finally:
        gc.freeze()
