"""`fishsim init`."""

import shlex
import sys
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from fishsim.cli import console
from fishsim.errors import FishsimError


class Counts(StrEnum):
    individuals = "individuals"
    thousands = "thousands"
    millions = "millions"


class Curve(StrEnum):
    segmented = "segmented"
    beverton_holt = "beverton_holt"
    ricker = "ricker"
    constant = "constant"


def command(
    assessment: Annotated[
        Path,
        typer.Argument(
            metavar="ASSESSMENT",
            help="An FLStock's R file, Report.sso, ASAP's .rdat, a Lowestoft index or a folder of tables.",
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE|DIR", help="A new .yaml file, or its folder [default: .]."
        ),
    ] = None,
    last_year: Annotated[
        int | None,
        typer.Option(metavar="YEAR", help="Last year to keep [default: any forecast is left out]."),
    ] = None,
    fbar: Annotated[
        str | None, typer.Option(metavar="AGES", help="Ages of Fbar, as in 2-4 [default: the file's].")
    ] = None,
    blim: Annotated[
        str | None, typer.Option(metavar="SSB", help="Limit SSB, as in 118000 or '118 kt'.")
    ] = None,
    btrigger: Annotated[
        str | None, typer.Option(metavar="SSB", help="SSB below which F is cut [default: 1.4 Blim].")
    ] = None,
    ftarget: Annotated[
        float | None, typer.Option(metavar="F", help="Target F [default: from the equilibrium Fmsy].")
    ] = None,
    numbers_in: Annotated[
        Counts | None, typer.Option(help="How fish are counted [default: as the file says, or thousands].")
    ] = None,
    recent: Annotated[
        int, typer.Option(min=1, metavar="N", help="Last years to average biology and selectivity over.")
    ] = 5,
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
) -> None:
    """Write a scenario that compares harvest rules on an assessed stock."""
    from fishsim.conditioning.build import draft_scenario
    from fishsim.conditioning.choices import Choices
    from fishsim.conditioning.draft import new_file, write_new
    from fishsim.data.assessments.assessment import read_assessment

    stock = read_assessment(assessment, last_year)
    path = new_file(output, stock.name)
    choices = Choices(
        fbar=fbar,
        blim=blim,
        btrigger=btrigger,
        ftarget=ftarget,
        numbers_in=numbers_in.value if numbers_in else None,
        recent=recent,
        recruitment=recruitment.value if recruitment else None,
        recruitment_years=recruitment_years,
        catabolism=catabolism,
        ask=_ask if _at_terminal() else None,
    )
    draft = draft_scenario(stock, choices)
    write_new(path, draft.text())
    for subject, value in draft.summary.items():
        typer.echo(f"{subject:{max(map(len, draft.summary))}}  {value}")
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
