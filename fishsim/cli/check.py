"""`fishsim check`."""

from typing import Annotated

import typer

from fishsim.cli.common import console
from fishsim.cli.run import ScenarioArgument, Settings, load


def command(
    scenario: ScenarioArgument,
    settings: Settings = None,
    resolved: Annotated[
        bool, typer.Option("--resolved", help="Print it with every default filled in.")
    ] = False,
) -> None:
    """Check a scenario and all its cases, and say what it assumes, without running it."""
    from fishsim.report.assumed.assumptions import assumptions

    loaded = load(scenario, settings)
    if resolved:
        typer.echo(loaded.to_yaml(), nl=False)
    else:
        typer.echo(f"{loaded.name} is valid: {len(loaded._runs)} run(s) of kind {loaded.analysis.kind}.")
        for topic, assumption in assumptions(loaded._runs):
            typer.echo(f"  {topic}: {assumption}")
    console.warn(loaded._source.warnings(loaded))
