"""What the results of `run`, `fit` and `forecast_mass` have in common."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from functools import partial
from html import escape
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar, Self, TypeVar

import pandas as pd

from fishsim.errors import FishsimError, suggest
from fishsim.files import results_folder, write_csv

_FIGURE_FORMATS = ("png", "svg", "pdf")
_Figure = TypeVar("_Figure")


class _Plotter(pd.plotting.PlotAccessor):
    """Draws a figure of the report or, given any other argument, whatever pandas would."""

    def __call__(self, *args: Any, **keys: Any) -> Any:
        if len(args) + ("name" in keys) > 1 or keys.keys() - {"name", "ax"}:
            return super().__call__(*args, **keys)
        draw = partial(self._parent._figure, args[0] if args else keys.get("name"))
        if keys.get("ax") is None:
            return draw()
        return import_module("fishsim.report.common.inset").drawn_in(keys["ax"], draw)


class Results(pd.DataFrame):
    """A result's main table, which also leads to the others. What is made from it is a plain DataFrame.

    Attributes
    ----------
    tables : dict of DataFrame
        The tables by the name of their file.
    warnings : list of str
        What to distrust. They are not raised as Python's warnings, so read them here.
    """

    _metadata: ClassVar[list[str]] = ["tables", "warnings"]
    """A subclass adds the attributes that it sets, or pandas takes them for columns."""
    _command: ClassVar[str]
    tables: dict[str, pd.DataFrame]
    warnings: list[str]

    @property
    def plot(self) -> _Plotter:
        """Draw one of the report's figures, as ``result.plot(name, ax=ax)``, and return the figure.

        With any other argument it is the DataFrame's own: ``result.plot(x="year", y="ssb")``.

        Parameters
        ----------
        name : str, optional
            The name of the figure's file. By default it is the report's first figure.
        ax : Axes or a list of them, optional
            Where to draw. A figure of several panels takes one for each, or divides the room of one.
        """
        return _Plotter(self)

    def __copy__(self, deep: bool = False) -> Self:
        return self._remade(lambda value: value)

    def __deepcopy__(self, memo: Any = None) -> Self:
        return self._remade(partial(deepcopy, memo={} if memo is None else memo))

    def _remade(self, copied: Callable[[Any], Any]) -> Self:
        made = object.__new__(type(self))
        pd.DataFrame.__init__(made, self.copy())
        for name in self._metadata:
            object.__setattr__(made, name, copied(vars(self)[name]))
        made.attrs = deepcopy(self.attrs)
        return made

    def _repr_html_(self) -> str:
        """Show in a notebook what the command prints. Its classes keep MathJax off a user's dollar signs."""
        title, table, findings = self._summary()
        lines = [*findings, *(f"Warning: {warning}" for warning in self.warnings)]
        parts = [
            f"<p><strong>{escape(title)}</strong></p>",
            table.to_html(max_rows=24, max_cols=20, na_rep="", border=0) if len(table) else "",
            *(f"<p>{escape(line)}</p>" for line in lines),
            f"<p><small>In <code>.tables</code>: {escape(', '.join(self.tables))}.</small></p>",
        ]
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def save(
        self,
        folder: str | PathLike[str] | None = None,
        *,
        tables_only: bool = False,
        figure_formats: Sequence[str] = ("png",),
        workers: int = 1,
    ) -> Path:
        """Write what the command writes, and return the folder.

        Parameters
        ----------
        folder
            By default, the command's own under ``outputs``. Only files that fishsim wrote are replaced.
        tables_only
            Whether to leave out the report and the figures.
        figure_formats
            Any of ``"png"``, ``"svg"`` and ``"pdf"``.
        workers
            On Linux, how many processes draw the figures.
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

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        """Return a title, the table to show and the findings."""
        raise NotImplementedError

    def _figure(self, name: str | None) -> Any:
        raise NotImplementedError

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
