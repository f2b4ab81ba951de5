"""`fishsim run`."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Annotated

import typer

from fishsim.cli.common import console
from fishsim.errors import FishsimError

if TYPE_CHECKING:
    from fishsim.scenario.loading import Scenario

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A YAML file, or an example's name.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Replace the value at a dotted key; repeat for several."),
]


def load(scenario: str, settings: list[str] | None, **flags: int | None) -> "Scenario":
    """Read a scenario with what the command line changes in it."""
    from fishsim.scenario.loading import Source
    from fishsim.scenario.yaml_text import parse_yaml

    source = Source.open(scenario)
    for setting in settings or []:
        key, equals, text = setting.partition("=")
        origin = f"--set {setting}"
        if not equals:
            raise FishsimError("The = and the value are missing.", "Write --set years=20.", file=origin)
        source = source.changed({key.strip(): parse_yaml(text, origin, key.strip())}, origin)
    for key, value in flags.items():
        if value is not None:
            source = source.changed({key: value}, f"--{key} {value}")
    return source.scenario()


def command(
    scenario: ScenarioArgument,
    output: console.Output = None,
    settings: Settings = None,
    replicates: Annotated[int | None, typer.Option(metavar="N", help="Number of replicates.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Seed of the random draws.")] = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, max=1024, metavar="N", help="Processes for a large run [default: up to 4]."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    tables_only: console.TablesOnly = False,
    figure_format: console.Formats = None,
) -> None:
    """Run a scenario and write its tables, figures and report."""
    from fishsim.cli.common.progress import progress_bar
    from fishsim.files import check_folder
    from fishsim.scenario.result import default_folder
    from fishsim.scenario.runner import execute
    from fishsim.simulation.execution.workers import Execution, usable_cores

    loaded = load(scenario, settings, replicates=replicates, seed=seed)
    folder = output or default_folder(loaded)
    check_folder(folder, ["metrics.csv", "resolved.yaml"])
    workers = workers or min(usable_cores(), 4)
    chores: list[Callable[[], object]] = (
        [] if tables_only else [lambda: import_module("fishsim.report.common.page")]
    )
    with progress_bar() as progress:
        result = execute(loaded, Execution(workers, scheduler, progress, chores))
    result.save(
        folder, tables_only=tables_only, figure_formats=console.formats(figure_format), workers=workers
    )
    typer.echo(loaded.name)
    console.print_table(result._headline())
    console.warn(result.warnings)
    console.point_to(folder, tables_only)
