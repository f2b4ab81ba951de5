"""Turning a figure into the bytes of a PNG file, at a fraction of what `savefig` takes."""

import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

DOTS_PER_INCH = 150
_TICK_WORK = ("_update_ticks", "_get_ticklabel_bboxes")
"""Methods of an axis. If Matplotlib renames them, drawing is only slower."""


def as_png(figure: Figure) -> bytes:
    """Lay the figure out and draw it once. `savefig` draws it twice, the first time for the layout."""
    canvas, dpi = figure.canvas, figure.dpi
    try:
        figure.dpi = DOTS_PER_INCH
        raster = FigureCanvasAgg(figure)
        with _ticks_measured_once(figure):
            raster.draw()
        return _encoded(np.asarray(raster.buffer_rgba()))
    finally:
        figure.set_canvas(canvas)
        figure.dpi = dpi


@contextmanager
def _ticks_measured_once(figure: Figure) -> Iterator[None]:
    """In one drawing, ticks change only if their axes move. Matplotlib works them out again and again."""
    with ExitStack() as undo:
        for axes, name in product(figure.axes, _TICK_WORK):
            for axis in (axes.xaxis, axes.yaxis):
                if hasattr(axis, name):
                    setattr(axis, name, _until_moved(axes, getattr(axis, name)))
                    undo.callback(delattr, axis, name)
        yield


def _until_moved(axes: Axes, work: Callable[..., Any]) -> Callable[..., Any]:
    latest: dict[str, Any] = {}

    def remembered(*args: Any, **kwargs: Any) -> Any:
        place = axes.bbox.bounds, axes.viewLim.bounds
        if latest.get("place") != place:
            latest.update(place=place, found=work(*args, **kwargs))
        return latest["found"]

    return remembered


def _encoded(pixels: np.ndarray) -> bytes:
    """Pack rows of RGBA unfiltered. Pillow tries filters on each row, and a chart is no smaller for it."""
    height, width, _ = pixels.shape
    rows = np.hstack([np.zeros((height, 1), np.uint8), pixels.reshape(height, -1)])  # 0 is each one's filter.
    per_metre = round(DOTS_PER_INCH / 0.0254)
    chunks = [
        b"IHDR" + struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0),
        b"pHYs" + struct.pack(">2IB", per_metre, per_metre, 1),
        b"IDAT" + zlib.compress(rows.data, 3),
        b"IEND",
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
