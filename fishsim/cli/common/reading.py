"""The arguments with which `fit` and `forecast` read a user's table."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fishsim.errors import FishsimError

Text = str | None
Texts = list[str] | None


def option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


Data = Annotated[Path, typer.Argument(metavar="DATA", help="A CSV, TSV, Excel, Lowestoft or DATRAS file.")]
Age = Annotated[Text, option("COL", "Column of ages.")]
Mass = Annotated[Text, option("COL", "Column of masses.")]
Year = Annotated[Text, option("COL", "Column of years or dates.")]
Cohort = Annotated[Text, option("COL", "Column of year classes, in place of --year.")]
Count = Annotated[Text, option("COL", "Column of the number of fish in each mean.")]
Se = Annotated[Text, option("COL", "Column of the standard error of each mean.")]
Unit = Annotated[Text, option("NAME", "Unit of the sizes, such as g, kg, mm or cm.")]
MassUnit = Annotated[Text, option("NAME", "Unit of the masses, such as g, kg or lb.")]
AgeUnit = Annotated[Text, option("NAME", "years, months, weeks or days.")]
PlusGroup = Annotated[bool | None, option("", "Whether the oldest age is a plus group, to be left out.")]
Sheet = Annotated[Text, option("NAME", "Sheet of a workbook.")]
Decimal = Annotated[Text, option("SIGN", "The decimal sign: , or .")]
Missing = Annotated[
    Texts, option("CODE", "A code for a gap, such as -9, or age=99 in one column; repeatable.")
]
Suspect = Annotated[Text, option("WHAT", "keep or drop the values that a warning doubts.")]
Where = Annotated[Texts, option("COL=VALUE", "Keep only these rows; repeat for several columns.")]


def pairs(given: Texts, flag: str, example: str) -> dict[str, str] | None:
    found: dict[str, str] = {}
    for text in given or []:
        name, sign, value = (part.strip() for part in text.partition("="))
        if not (name and sign):
            raise FishsimError(
                f"{flag} {text} is not a name and a value.", f"Write it as in {flag} {example}."
            )
        if name in found:
            raise FishsimError(f"{flag} names '{name}' twice.", "Give it one value.")
        found[name] = value
    return found or None
