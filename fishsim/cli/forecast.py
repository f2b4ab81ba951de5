"""`fishsim forecast`."""

from pathlib import Path
from typing import Annotated

import typer

from fishsim.cli.common import console, reading
from fishsim.cli.common.reading import Texts, option
from fishsim.files import file_name


def command(
    data: reading.Data,
    years: Annotated[int, typer.Option(metavar="N", help="How many years ahead.")] = 1,
    hindcast: Annotated[
        bool, typer.Option("--hindcast", help="Test it on past years, against the three-year mean.")
    ] = False,
    covariates: Annotated[Path | None, option("FILE", "Table of yearly values that drive growth.")] = None,
    covariate: Annotated[Texts, option("COL", "Use only this covariate; repeat for several.")] = None,
    age: reading.Age = None,
    mass: reading.Mass = None,
    year: reading.Year = None,
    cohort: reading.Cohort = None,
    count: reading.Count = None,
    se: reading.Se = None,
    unit: reading.Unit = None,
    mass_unit: reading.MassUnit = None,
    age_unit: reading.AgeUnit = None,
    plus_group: reading.PlusGroup = None,
    sheet: reading.Sheet = None,
    decimal: reading.Decimal = None,
    missing: reading.Missing = None,
    suspect: reading.Suspect = None,
    where: reading.Where = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Folder for the results [default: outputs/NAME_forecast]."
        ),
    ] = None,
    figure_format: console.Formats = None,
    tables_only: console.TablesOnly = False,
) -> None:
    """Forecast mass at age from your own table of years and ages.

    Each cohort is followed through its growth, with sampling noise kept apart from real change.
    """
    from fishsim.forecast.from_file import forecast_file

    result, notes = forecast_file(
        data, years, hindcast, covariates, covariate, age=age, mass=mass, year=year, count=count, se=se,
        unit=unit, mass_unit=mass_unit, age_unit=age_unit, plus_group=plus_group, sheet=sheet,
        decimal=decimal, cohort=cohort, missing=missing, suspect=suspect,
        where=reading.pairs(where, "--where", "source=survey"),
    )  # fmt: skip
    target = output or Path("outputs", f"{file_name(data.stem)}_forecast")
    result.save(target, tables_only=tables_only, figure_formats=console.formats(figure_format))
    for note in notes:
        typer.echo(note)
    typer.echo("\nForecast mass, with 90 % intervals")
    console.print_table(result, most_rows=45)
    typer.echo()
    for finding in result.findings:
        typer.echo(finding)
    console.warn(result.warnings)
    typer.echo(f"Results are in {target}")
