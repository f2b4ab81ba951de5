"""`fishsim advise`."""

from pathlib import Path
from typing import Annotated

import typer

from fishsim.cli.common import assessed, console


def command(
    assessment: assessed.Assessment,
    output: console.Output = None,
    last_year: assessed.LastYear = None,
    fbar: assessed.Fbar = None,
    blim: assessed.Blim = None,
    btrigger: assessed.Btrigger = None,
    fmsy: Annotated[
        float | None,
        typer.Option(
            "--fmsy", "--ftarget", metavar="F", help="The rule's F [default: from the equilibrium]."
        ),
    ] = None,
    fmsy_range: Annotated[str | None, typer.Option(metavar="F-F", help="Its range, as in 0.15-0.3.")] = None,
    interim_f: Annotated[
        float | None, typer.Option(metavar="F", help="F in the interim year [default: the status quo].")
    ] = None,
    interim_catch: Annotated[
        str | None, typer.Option(metavar="CATCH", help="Catch in the interim year, in place of an F.")
    ] = None,
    last_catch: Annotated[
        str | None,
        typer.Option(metavar="CATCH", help="Catch or quota to count changes from [default: the interim's]."),
    ] = None,
    f: Annotated[list[float] | None, typer.Option("--f", metavar="F", help="Add a row at this F.")] = None,
    catch: Annotated[
        list[str] | None, typer.Option("--catch", metavar="CATCH", help="Add a row at this catch.")
    ] = None,
    multiplier: Annotated[
        list[float] | None, typer.Option(metavar="X", help="Add a row at this multiple of the status quo F.")
    ] = None,
    pstar: Annotated[
        list[float] | None,
        typer.Option(metavar="CHANCE", help="Add the catch that has this chance of exceeding an F."),
    ] = None,
    pstar_f: Annotated[float | None, typer.Option(metavar="F", help="That F [default: the rule's].")] = None,
    sd: Annotated[
        float | None,
        typer.Option(
            "--sd", metavar="SD", help="Sd of the log starting numbers [default: 0.15, more at the youngest]."
        ),
    ] = None,
    draws: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Bootstrap or MCMC draws of the interim year's numbers at age."),
    ] = None,
    numbers_in: assessed.NumbersIn = None,
    recent: assessed.Recent = 3,
    recruitment_years: Annotated[
        str | None,
        typer.Option(
            metavar="YEARS", help="Recruits to average, as in 1998-2014 [default: ten recent years]."
        ),
    ] = None,
    replicates: Annotated[
        int | None, typer.Option(min=2, metavar="N", help="Replicates for the risks.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Seed of the random draws.")] = 1,
    tables_only: console.TablesOnly = False,
    figure_format: console.Formats = None,
) -> None:
    """Write next year's catch options for an assessed stock, with a report."""
    from fishsim.conditioning.advice.api import advise

    result = advise(
        assessment,
        last_year=last_year,
        fbar=fbar,
        blim=blim,
        btrigger=btrigger,
        fmsy=fmsy,
        fmsy_range=fmsy_range,
        interim_f=interim_f,
        interim_catch=interim_catch,
        last_catch=last_catch,
        f=f or (),
        catch=catch or (),
        multiplier=multiplier or (),
        pstar=pstar or (),
        pstar_f=pstar_f,
        sd=sd,
        draws=draws,
        numbers_in=numbers_in.value if numbers_in else None,
        recent=recent,
        recruitment_years=recruitment_years,
        replicates=replicates,
        seed=seed,
    )
    folder = result.save(output, tables_only=tables_only, figure_formats=console.formats(figure_format))
    assessed.print_summary(result._draft.summary)
    typer.echo()
    console.print_table(result._headline(), most_rows=60)
    console.warn(result.warnings)
    console.point_to(folder, tables_only)
