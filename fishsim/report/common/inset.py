"""Drawing a report's figure into axes that a user gives."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from fishsim.errors import FishsimError
from fishsim.report.common.style import FIGURE_MAKER


def drawn_in(ax: Any, draw: Callable[[], Figure]) -> Any:
    """Return the user's figure. `draw` may make several, so a first round finds out which one it returns."""
    given = list(np.ravel(ax))
    if not given or not all(isinstance(one, Axes) for one in given):
        raise FishsimError("ax is not Matplotlib's axes.", "Pass what pyplot.subplots returns second.")
    made: list[Figure] = []
    wanted = _with_maker(made, draw)
    panels = sum(axes.get_label() != "<colorbar>" for axes in wanted.axes)
    if len(given) != panels and (len(given) > 1 or not given[0].get_subplotspec()):
        cause = f"This figure has {panels} panel(s), and ax has {len(given)}."
        raise FishsimError(cause, "Give one for each, or a single subplot to divide.")
    inset = _Inset(given, divides=len(given) < panels, figsize=wanted.get_size_inches())
    _with_maker([], draw, {made.index(wanted): inset})
    for axes in inset.axes:
        for text in axes.findobj(Text):
            text.set_parse_math(False)
    return inset.host


def _with_maker(
    made: list[Figure], draw: Callable[[], Figure], own: dict[int, Figure] | None = None
) -> Figure:
    """Draw, with the figures of these numbers replaced."""

    def make(**keys: Any) -> Figure:
        made.append((own or {}).get(len(made)) or Figure(**keys))
        return made[-1]

    token = FIGURE_MAKER.set(make)
    try:
        return draw()
    finally:
        FIGURE_MAKER.reset(token)


class _Inset(Figure):
    """Stands in for a new figure, and hands out the user's axes as its panels."""

    def __init__(self, given: list[Axes], divides: bool, **keys: Any) -> None:
        self._panels: list[Axes] = []
        super().__init__(**keys)
        self.host: Any = given[0].figure
        self._unused, self._room = list(given), given[0].get_subplotspec() if divides else None
        self._grids: dict[Any, Any] = {}

    @property  # type: ignore[misc]
    def axes(self) -> list[Axes]:  # type: ignore[override]
        return [axes for axes in self._panels if axes in self.host.axes]

    def add_subplot(self, *place: Any, sharex: Any = None, sharey: Any = None, **keys: Any) -> Any:
        axes = super().add_subplot(*place, **keys)
        if self._room:
            spec: Any = axes.get_subplotspec()
            grid = spec.get_gridspec()
            if (shape := grid.get_geometry()) not in self._grids:
                ratios = {"height_ratios": grid.get_height_ratios(), "width_ratios": grid.get_width_ratios()}
                self._grids[shape] = self._room.subgridspec(*shape, **ratios)
            own = self._grids[shape][spec.num1 : spec.num2 + 1]
            axes = self._unused.pop() if self._unused else self.host.add_subplot(own)
            axes.set_subplotspec(own)
            axes.spines[["top", "right"]].set_visible(False)  # The user's panel looks like the others.
            axes.grid(True, color=rcParams["grid.color"])
            axes.set_axisbelow(True)
        elif self._unused:
            axes = self._unused.pop(0)
        for other, siblings, share in (
            (sharex, axes.get_shared_x_axes(), axes.sharex),
            (sharey, axes.get_shared_y_axes(), axes.sharey),
        ):
            if other is not None and len(siblings.get_siblings(axes)) == 1:
                share(other)
        self._panels.append(axes)
        return axes

    def legend(self, *entries: Any, **_: Any) -> Any:
        largest = max(self.axes, key=lambda axes: (not axes.get_legend(), axes.bbox.width * axes.bbox.height))
        if earlier := largest.get_legend():
            largest.add_artist(earlier)
        return largest.legend(*entries, fontsize=8)

    def colorbar(self, *args: Any, **keys: Any) -> Any:
        return self.host.colorbar(*args, **keys)

    def supxlabel(self, text: str, **_: Any) -> Any:  # type: ignore[override]
        lowest = min(axes.bbox.y0 for axes in self.axes)
        return [axes.set_xlabel(text) for axes in self.axes if axes.bbox.y0 < lowest + 1]

    def supylabel(self, text: str, **_: Any) -> Any:  # type: ignore[override]
        leftmost = min(axes.bbox.x0 for axes in self.axes)
        return [axes.set_ylabel(text) for axes in self.axes if axes.bbox.x0 < leftmost + 1]

    def align_ylabels(self, axs: Any = None) -> None:
        """The layout is the user's."""
