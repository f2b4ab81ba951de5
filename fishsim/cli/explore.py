"""`fishsim explore`."""

from importlib.util import find_spec
from typing import Annotated

import typer

from fishsim.cli.common import console
from fishsim.cli.run import Settings, load
from fishsim.errors import FishsimError


def command(
    scenario: Annotated[
        str | None,
        typer.Argument(
            metavar="[SCENARIO]", help="A YAML file, or an example's name [default: a start page]."
        ),
    ] = None,
    settings: Settings = None,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Listen here. The default serves this computer only.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="The port; 0 takes any that is free.")
    ] = 8650,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Print the address only.")] = False,
) -> None:
    """Open a page on which to make or change a scenario, and see what follows."""
    if find_spec("shiny") is None:
        cause = "The explorer needs fishsim's `app` extra, which is not installed."
        raise FishsimError(cause, 'In the fishsim folder, run: pip install ".[app]"')
    if settings and scenario is None:
        raise FishsimError("--set changes a scenario, and none is named.", "Name one, or leave it out.")
    loaded = None if scenario is None else load(scenario, settings)

    import webbrowser
    from threading import Thread

    from fishsim.app.guard import is_loopback
    from fishsim.app.serving import serve

    def ready(address: str) -> None:
        console.warn(loaded._source.warnings(loaded) if loaded else [])
        if not is_loopback(host):
            console.warn([f"There is no password: anyone who can reach {host} can use the page."])
        typer.echo(
            f"{f'Exploring {loaded.name}' if loaded else 'The explorer is'} at {address} (Ctrl-C stops it)"
        )
        if not no_browser:  # A text browser would not return until it is closed.
            Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(loaded, host, port, ready)
