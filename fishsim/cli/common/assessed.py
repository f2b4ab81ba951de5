"""What the commands that take an assessment share."""

from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Counts(StrEnum):
    individuals = "individuals"
    thousands = "thousands"
    millions = "millions"


Assessment = Annotated[
    Path,
    typer.Argument(
        metavar="ASSESSMENT",
        help="An FLStock's R file, Report.sso, ASAP's .rdat, a Lowestoft index or a folder of tables.",
    ),
]
LastYear = Annotated[
    int | None, typer.Option(metavar="YEAR", help="Last year to keep [default: any forecast is left out].")
]
Fbar = Annotated[
    str | None, typer.Option(metavar="AGES", help="Ages of Fbar, as in 2-4 [default: the file's].")
]
Blim = Annotated[str | None, typer.Option(metavar="SSB", help="Limit SSB, as in 118000 or '118 kt'.")]
Btrigger = Annotated[
    str | None, typer.Option(metavar="SSB", help="SSB below which F is cut [default: 1.4 Blim].")
]
NumbersIn = Annotated[
    Counts | None, typer.Option(help="How fish are counted [default: as the file says, or thousands].")
]
Recent = Annotated[
    int, typer.Option(min=1, metavar="N", help="Last years to average biology and selectivity over.")
]


def print_summary(summary: Mapping[str, str]) -> None:
    for subject, value in summary.items():
        typer.echo(f"{subject:{max(map(len, summary))}}  {value}")
