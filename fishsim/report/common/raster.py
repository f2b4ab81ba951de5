"""Turning a figure into the bytes of a PNG file, at a fraction of what `savefig` takes."""

import struct
import zlib

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

DOTS_PER_INCH = 150


def as_png(figure: Figure) -> bytes:
    """Lay the figure out and draw it once. `savefig` draws it twice, the first time for the layout."""
    canvas, dpi = figure.canvas, figure.dpi
    try:
        figure.dpi = DOTS_PER_INCH
        raster = FigureCanvasAgg(figure)
        raster.draw()
        return _encoded(np.asarray(raster.buffer_rgba()))
    finally:
        figure.set_canvas(canvas)
        figure.dpi = dpi


def _encoded(pixels: np.ndarray) -> bytes:
    """Pack rows of RGBA unfiltered. Pillow tries five filters on each row, and a chart is no smaller for it."""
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
