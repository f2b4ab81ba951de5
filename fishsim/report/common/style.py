"""The one look of all figures. The palette is Okabe and Ito's, which colour-blind readers can tell apart."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from threading import RLock
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure

from fishsim.report.common.raster import DOTS_PER_INCH, as_png

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C"]
GREY = "#5F6368"
SEQUENTIAL = "viridis"

_SETTINGS: Any = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "grid.color": "#E8EAED",
    "font.size": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "image.cmap": SEQUENTIAL,
    "savefig.dpi": DOTS_PER_INCH,
    "pdf.fonttype": 42,
    "svg.hashsalt": "fishsim",
    "text.parse_math": False,  # A `$` in a user's name is just a dollar.
}
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SETTINGS_LOCK = RLock()  # Matplotlib's settings are global.

_Arguments = ParamSpec("_Arguments")
_Drawn = TypeVar("_Drawn")


@contextmanager
def _style() -> Iterator[None]:
    with _SETTINGS_LOCK, mpl.rc_context(_SETTINGS):
        yield


def styled(draw: Callable[_Arguments, _Drawn]) -> Callable[_Arguments, _Drawn]:
    """Decorate a function that draws, so that it uses fishsim's style and leaves the user's alone."""

    @wraps(draw)
    def in_style(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Drawn:
        with _style():
            return draw(*args, **kwargs)

    return in_style


class _Figure(Figure):
    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """Show itself in a notebook, which does so unasked only for pyplot's figures."""
        return png(self), {"width": round(96 * self.get_figwidth())}


FIGURE_MAKER: ContextVar[Callable[..., Figure]] = ContextVar("figure maker", default=_Figure)
"""Lets a figure be drawn into a user's axes."""


def new_figure(width: float = 7.5, height: float = 4.2) -> Figure:
    """Return a figure, sized in inches, that pyplot does not keep alive."""
    return FIGURE_MAKER.get()(figsize=(width, height), layout="constrained")


@styled
def rendered(figure: Figure, kind: str) -> bytes:
    """Return the content of a figure's file, which is the same for the same figure."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # The page has the name in full.
        if kind == "png":
            return as_png(figure)
        buffer = io.BytesIO()
        figure.savefig(buffer, format=kind, metadata=_UNDATED[kind])
        return buffer.getvalue()


def png(figure: Figure) -> bytes:
    return rendered(figure, "png")
