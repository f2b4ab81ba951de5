"""A self-contained HTML report: what was found, then tables and figures, then the assumptions."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from fishsim import __version__
from fishsim.report.common.style import rendered
from fishsim.report.common.wording import unbroken
from fishsim.simulation.execution.workers import forked_map
from fishsim.text import cell

_MOST_ROWS = 60


@dataclass
class Section:
    """A heading with a note, and a table or a figure. A figure's file is named after `name`."""

    heading: str
    note: str = ""
    table: pd.DataFrame | None = None
    figure: Figure | None = None
    name: str = ""
    text_columns: int | None = None
    """How many leading columns are text, in a table whose numbers are already written out."""

    @property
    def text(self) -> list[bool]:
        """Whether each of the table's columns is text."""
        assert self.table is not None
        if self.text_columns is not None:
            return [index < self.text_columns for index in range(self.table.shape[1])]
        return [dtype.kind not in "iuf" for dtype in self.table.dtypes]


@dataclass
class Report:
    """All of its strings are plain text, and are escaped on the page."""

    title: str
    findings: Sequence[str]
    sections: Sequence[Section]
    assumptions: Sequence[tuple[str, str]]
    warnings: Sequence[str] = field(default_factory=list)
    description: str = ""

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
        environment.filters.update(cell=cell, unbroken=unbroken)
        encoded = {name: base64.b64encode(kinds["png"]).decode() for name, kinds in pictures.items()}
        template = environment.get_template("report.html")
        return template.render(report=self, pictures=encoded, most_rows=_MOST_ROWS, version=__version__)
