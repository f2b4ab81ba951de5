"""`fishsim init`."""

import shlex
import sys
from collections.abc import Callable
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from fishsim.cli.common import assessed, console, reading
from fishsim.cli.common.reading import Text, Texts, option
from fishsim.errors import FishsimError


class Curve(StrEnum):
    segmented = "segmented"
    beverton_holt = "beverton_holt"
    ricker = "ricker"
    constant = "constant"


def command(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="ASSESSMENT|SAMPLES",
            help="An FLStock's R file, Report.sso, ASAP's .rdat, a Lowestoft index or a folder of tables; "
            "or a sheet of fish, which the options from --natural-mortality on are for.",
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE|DIR", help="A new .yaml file, or its folder [default: .]."
        ),
    ] = None,
    last_year: assessed.LastYear = None,
    fbar: assessed.Fbar = None,
    blim: assessed.Blim = None,
    btrigger: assessed.Btrigger = None,
    ftarget: Annotated[
        float | None, typer.Option(metavar="F", help="Target F [default: from the equilibrium Fmsy].")
    ] = None,
    numbers_in: assessed.NumbersIn = None,
    recent: assessed.Recent = 5,
    recruitment: Annotated[
        Curve | None, typer.Option(help="Stock-recruit curve [default: the best fitting].")
    ] = None,
    recruitment_years: Annotated[
        str | None,
        typer.Option(metavar="YEARS", help="Recruits to fit, as in 1998-2014 [default: all but the last]."),
    ] = None,
    catabolism: Annotated[
        float | None, typer.Option(metavar="K", help="Hold K at this value [default: fit it].")
    ] = None,
    covariates: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Yearly values, such as prey, that may drive growth.")
    ] = None,
    covariate: Annotated[
        list[str] | None, typer.Option(metavar="COL", help="Use only this covariate; repeat for several.")
    ] = None,
    natural_mortality: Annotated[
        Text, option("M", "Fish: M per year [default: from age and growth].")
    ] = None,
    max_age: Annotated[Text, option("YEARS", "Fish: the greatest age, for M [default: the oldest].")] = None,
    l_inf: Annotated[Text, option("LENGTH", "Fish: hold L_inf at this length.")] = None,
    f: Annotated[Text, typer.Option("--f", metavar="F", help="Fish: the present F [default: Z - M].")] = None,
    limit: Annotated[Text, option("LENGTH", "Fish: the present minimum length, or a slot: 40-55.")] = None,
    compare: Annotated[Texts, option("LIMITS", "Fish: the limits to compare, as in 40,45,40-55.")] = None,
    release_survival: Annotated[
        Text, option("SHARE", "Fish: released fish that live [default: 0.9].")
    ] = None,
    ages: Annotated[Text, option("RANGE", "Fish: the ages of the catch curve, as in 4-12.")] = None,
    bin_width: Annotated[float | None, option("WIDTH", "Fish: the age-length key's classes.")] = None,
    age: reading.Age = None,
    length: Annotated[Text, option("COL", "Column of lengths.")] = None,
    mass: reading.Mass = None,
    sex: Annotated[Text, option("COL", "Column of sexes.")] = None,
    female: Annotated[Text, option("LABEL", "The females' label, if it is a code.")] = None,
    male: Annotated[Text, option("LABEL", "The males' label, if it is a code.")] = None,
    maturity: Annotated[Text, option("COL", "Column of maturity.")] = None,
    mature: Annotated[Texts, option("STAGES", "The stages that count as mature, as in 2-6.")] = None,
    year: reading.Year = None,
    count: Annotated[Text, option("COL", "Column of the number of fish in each row.")] = None,
    unit: reading.Unit = None,
    mass_unit: reading.MassUnit = None,
    age_unit: reading.AgeUnit = None,
    plus_group: reading.PlusGroup = None,
    sheet: reading.Sheet = None,
    decimal: reading.Decimal = None,
    missing: reading.Missing = None,
    suspect: reading.Suspect = None,
    where: reading.Where = None,
) -> None:
    """Write a scenario that compares harvest rules on an assessed stock, or size limits on sampled fish."""
    options = {name: value for name, value in locals().items() if name not in ("source", "output")}
    from fishsim.conditioning.api import drafted
    from fishsim.files import new_file, write_new

    options["where"] = reading.pairs(where, "--where", "lake=North")
    _, path, draft = drafted(source, options, partial(new_file, output), _ask if _at_terminal() else None)
    write_new(path, draft.text())
    assessed.print_summary(draft.summary)
    console.warn(draft.warnings)
    typer.echo(f"Wrote {path}. Check the values marked ASSUMED, then: fishsim run {shlex.quote(str(path))}")


def _at_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))


def _ask(question: str, suggestion: str, read: Callable[[str], Any]) -> Any:
    while True:
        try:
            return read(typer.prompt(question, suggestion))
        except FishsimError as error:
            typer.echo(str(error))
