"""`fishsim hindcast`."""

from typing import Annotated

import typer

from fishsim.cli.common import assessed, console


def command(
    assessment: assessed.Assessment,
    output: console.Output = None,
    last_year: assessed.LastYear = None,
    numbers_in: assessed.NumbersIn = None,
    catabolism: Annotated[
        float | None, typer.Option(metavar="K", help="Hold K at this value [default: it is fitted].")
    ] = None,
    tables_only: console.TablesOnly = False,
    figure_format: console.Formats = None,
) -> None:
    """Show what growth did in an assessed stock's past.

    The past is replayed with the assessment's recruits, F and M, under mean growth and under each year's.
    """
    from fishsim.conditioning.hindcast.api import hindcast

    counts = numbers_in.value if numbers_in else None
    result = hindcast(assessment, last_year=last_year, numbers_in=counts, catabolism=catabolism)
    folder = result.save(output, tables_only=tables_only, figure_formats=console.formats(figure_format))
    for finding in result.findings:
        typer.echo(finding)
    console.warn(result.warnings)
    console.point_to(folder, tables_only)
