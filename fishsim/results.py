"""What the results of `run`, `fit` and `forecast_mass` have in common."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar, TypeVar

import pandas as pd

from fishsim.errors import FishsimError, suggest
from fishsim.files import results_folder, write_csv

_FIGURE_FORMATS = ("png", "svg", "pdf")
_Figure = TypeVar("_Figure")


class Results(pd.DataFrame):
    """A result's main table, which also leads to the others. What is made from it is a plain DataFrame.

    A subclass lists the attributes that it sets in `_metadata`, or pandas takes them for columns.
    """

    _metadata: ClassVar[list[str]] = ["tables", "warnings"]
    _command: ClassVar[str]
    tables: dict[str, pd.DataFrame]
    """The tables by the name of their file."""
    warnings: list[str]

    def save(
        self,
        folder: str | PathLike[str] | None = None,
        *,
        tables_only: bool = False,
        figure_formats: Sequence[str] = ("png",),
        workers: int = 1,
    ) -> Path:
        """Write what the command writes, by default where it does, and return the folder.

        On Linux, up to `workers` processes draw the figures.
        """
        formats = [figure_formats] if isinstance(figure_formats, str) else figure_formats
        for kind in formats:
            if kind not in _FIGURE_FORMATS:
                raise FishsimError(f"Figures cannot be saved as '{kind}'.", suggest(kind, _FIGURE_FORMATS))
        target = self._default_folder() if folder is None else Path(folder)
        with results_folder(target, self._command) as staged:
            for name, content in self._files().items():
                if isinstance(content, str):
                    (staged / name).write_text(content, encoding="utf-8", newline="\n")
                else:
                    write_csv(content, staged / name)
            if not tables_only:
                self._report().write(staged, formats, workers)
        return target

    def _files(self) -> dict[str, Any]:
        """Return each file's text or table, by its name."""
        return {f"{name}.csv": table for name, table in self.tables.items()}

    def _default_folder(self) -> Path:
        raise NotImplementedError

    def _report(self) -> Any:
        raise NotImplementedError


def named_figure(figures: Mapping[str, _Figure], name: str) -> _Figure:
    if name not in figures:
        raise FishsimError(f"There is no figure '{name}'.", suggest(name, figures))
    return figures[name]


def reporter(kind: str) -> ModuleType:
    """Return the module that makes the report of a kind of result. Matplotlib loads only for a report."""
    return import_module(f"fishsim.report.{kind}.sections")
