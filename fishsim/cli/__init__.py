"""The `fishsim` command. Each subcommand is a module that imports its science only when it runs."""

import io
import logging
import sys
from typing import Annotated

import typer

from fishsim import __version__
from fishsim.cli import advise, check, examples, explore, fit, forecast, hindcast, init, run, schema
from fishsim.cli.common import process
from fishsim.errors import FishsimError

app = typer.Typer(
    help="Simulate fish stocks whose growth changes with their environment.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (run, check, examples, fit, forecast, init, advise, hindcast, explore, schema):
    app.command(module.__name__.rpartition(".")[2])(module.command)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"fishsim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def _accept_any_text() -> None:
    """Write redirected output as UTF-8, like every file, and escape what a terminal cannot show."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            redirected = stream is sys.stdout and not stream.isatty()
            stream.reconfigure(encoding="utf-8" if redirected else None, errors="backslashreplace")


def main(arguments: list[str] | None = None) -> None:
    """Run the command. A user's mistake ends in one message and exit code 2."""
    if arguments is None:
        process.tune()
    _accept_any_text()
    log, to_terminal = logging.getLogger("fishsim"), logging.StreamHandler()
    log.setLevel(logging.INFO)
    log.addHandler(to_terminal)
    try:
        app(arguments, prog_name="fishsim")
    except FishsimError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
    finally:
        log.removeHandler(to_terminal)
