"""Turning a figure into the bytes of a PNG file, at a fraction of what `savefig` takes."""

import struct
import zlib

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

DOTS_PER_INCH = 150


def as_png(figure: Figure) -> bytes:
    """Lay the figure out and draw it once. `savefig` draws it twice, the first time for the layout."""
    canvas, dpi = figure.canvas, figure.dpi
    try:
        figure.dpi = DOTS_PER_INCH
        _fix_titles(figure)
        raster = FigureCanvasAgg(figure)
        raster.draw()
        return _encoded(np.asarray(raster.buffer_rgba()))
    finally:
        figure.set_canvas(canvas)
        figure.dpi = dpi


def _fix_titles(figure: Figure) -> None:
    """Matplotlib measures the ticks again to lift a title over a factor such as 1e8. Most axes have none."""
    for axes in figure.axes:
        if isinstance(axes.yaxis.get_major_formatter(), FuncFormatter):
            axes.set_title(axes.get_title("center"), loc="center", y=1)


def _encoded(pixels: np.ndarray) -> bytes:
    """Pack rows of RGBA unfiltered. Pillow tries filters on each row, and a chart is no smaller for it."""
    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))  # Each begins with its filter, 0.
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
