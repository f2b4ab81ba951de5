import io

import numpy as np
import pytest
from PIL import Image

from fishsim.report.common import drawing
from fishsim.report.common.style import new_figure, png, styled


@styled
def panels():
    """The left title must rise over a factor of 1e9; the right one has none under it."""
    figure = new_figure(4, 2)
    left, right = figure.subplots(1, 2)
    for axes in (left, right):
        axes.plot([0, 3e9])
        axes.set(title="Biomass", xlabel="Year")
    drawing.number_ticks(right.yaxis)
    drawing.legend(figure, [drawing.line_key("median")])
    return figure


def test_a_png_has_the_pixels_that_matplotlib_saves_and_leaves_the_figure_its_size():
    saved, figure = io.BytesIO(), panels()
    styled(panels().savefig)(saved)
    before = figure.dpi, figure.canvas
    ours, theirs = Image.open(io.BytesIO(png(figure))), Image.open(saved)
    np.testing.assert_array_equal(ours, theirs)
    assert ours.info["dpi"] == pytest.approx(theirs.info["dpi"])
    assert (figure.dpi, figure.canvas) == before
