"""A self-contained HTML report: the answer and its figure, then tables and figures, then the assumptions."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from fishsim import __version__
from fishsim.files import csv_lines, file_name
from fishsim.report.common.style import rendered
from fishsim.report.common.table import ERROR, MOST_ROWS, written
from fishsim.report.common.terms import Terms
from fishsim.report.common.wording import unbroken
from fishsim.simulation.execution.workers import forked_map


@dataclass
class Section:
    """A heading with a note, and a table or a figure. A figure's file is named after `name`."""

    heading: str
    note: str = ""
    table: pd.DataFrame | None = None
    figure: Figure | None = None
    name: str = ""
    mixed: bool = False
    """Whether the table's rows differ in unit or in size, so that a column cannot have one precision."""

    @property
    def words(self) -> str:
        """All that a reader meets in it."""
        found = [self.heading, self.note]
        if self.table is not None:
            found += [
                *self.table.columns,
                *self.table.head(MOST_ROWS).select_dtypes(exclude="number").to_numpy().flat,
            ]
            found += ["Monte Carlo error" for heading in self.table if str(heading).endswith(ERROR)]
        if self.figure:
            found += [text.get_text() for legend in self.figure.legends for text in legend.texts]
            for axes in self.figure.axes:
                found += [axes.get_title("left"), axes.get_xlabel(), axes.get_ylabel()]
        return " ".join(map(str, found))


@dataclass
class Report:
    """All of its strings are plain text, and are escaped on the page."""

    title: str
    findings: Sequence[str]
    sections: Sequence[Section]
    assumptions: Sequence[tuple[str, str]]
    warnings: Sequence[str] = field(default_factory=list)
    description: str = ""
    lead: int = 3
    """How many of the findings make the answer. The first figure follows them."""

    def figures(self) -> dict[str, Figure]:
        return {section.name: section.figure for section in self.sections if section.figure}

    def html(self) -> str:
        return self._render(self._pictures())

    def write(self, folder: Path, formats: Sequence[str] = ("png",), workers: int = 1) -> None:
        """Write `report.html`, and each figure in each of the formats."""
        pictures = self._pictures(formats, workers)
        (folder / "report.html").write_text(self._render(pictures), encoding="utf-8", newline="\n")
        for name, kind in product(pictures, formats):
            (folder / f"{name}.{kind}").write_bytes(pictures[name][kind])

    def _pictures(self, formats: Sequence[str] = (), workers: int = 1) -> dict[str, dict[str, bytes]]:
        """Return each figure in these formats and as a PNG. The largest go first, so workers end together."""
        figures = self.figures()
        names = sorted(figures, key=lambda name: -len(figures[name].axes))

        def draw(name: str) -> dict[str, bytes]:
            return {kind: rendered(figures[name], kind) for kind in dict.fromkeys(["png", *formats])}

        return dict(zip(names, forked_map(draw, names, workers), strict=True))

    def _render(self, pictures: dict[str, dict[str, bytes]]) -> str:
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("fishsim.report.common"),
            autoescape=True,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.filters.update(unbroken=unbroken, csv=_csv, file_name=file_name)
        first = next((section for section in self.sections if section.figure), None)
        return environment.get_template("report.html").render(
            report=self,
            sections=sorted(self.sections, key=lambda section: section is not first),
            assumed=pd.DataFrame(self.assumptions, columns=["Topic", "Assumption"]),
            pictures={name: base64.b64encode(kinds["png"]).decode() for name, kinds in pictures.items()},
            terms=Terms(),
            written=written,
            most_rows=MOST_ROWS,
            version=__version__,
        )


def _csv(table: pd.DataFrame) -> str:
    """Excel needs a byte order mark to read anything but ASCII."""
    text = "".join(csv_lines(table))
    return base64.b64encode(text.encode("ascii" if text.isascii() else "utf-8-sig")).decode()
