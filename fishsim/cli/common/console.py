"""What the commands share: options, and printing. Users' text is never read as markup."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishsim.text import cell

if TYPE_CHECKING:
    import pandas as pd


class FigureFormat(StrEnum):
    png = "png"
    svg = "svg"
    pdf = "pdf"


Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="DIR", help="Folder for the results [default: in outputs/]."),
]
Formats = Annotated[
    list[FigureFormat] | None,
    typer.Option("--figure-format", help="Format of the figures; repeat for several."),
]
TablesOnly = Annotated[bool, typer.Option("--tables-only", help="Skip the figures and the report.")]


def formats(chosen: list[FigureFormat] | None) -> list[str]:
    return [kind.value for kind in chosen or [FigureFormat.png]]


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        typer.echo(f"Warning: {warning}", err=True)


def point_to(folder: Path, tables_only: bool) -> None:
    typer.echo(f"Results are in {folder}" + ("" if tables_only else f"; open {folder / 'report.html'}"))


def print_table(table: "pd.DataFrame", most_rows: int = 24) -> None:
    """Print in aligned columns, text to the left and numbers to the right."""
    numeric = set(table.select_dtypes("number").columns)
    columns = []
    for name, values in table.head(most_rows).items():
        cells = [str(name), *map(cell, values.tolist())]
        width = max(map(len, cells))
        columns.append([text.rjust(width) if name in numeric else text.ljust(width) for text in cells])
    for row in zip(*columns, strict=True):
        typer.echo("  ".join(row).rstrip())
    if len(table) > most_rows:
        typer.echo(f"... and {len(table) - most_rows} more rows")
