"""`fishsim init`."""

import shlex
import sys
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from fishsim.cli import assessed, console
from fishsim.errors import FishsimError


class Curve(StrEnum):
    segmented = "segmented"
    beverton_holt = "beverton_holt"
    ricker = "ricker"
    constant = "constant"


def command(
    assessment: assessed.Assessment,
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
        covariates=covariates,
        covariate=covariate or (),
        ask=_ask if _at_terminal() else None,
    )
    draft = draft_scenario(stock, choices)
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
