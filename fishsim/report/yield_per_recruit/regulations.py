"""The slots of a scan: the best for yield, and for each share of spawning."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishsim.analysis.per_recruit.kind import YieldPerRecruit
from fishsim.analysis.per_recruit.slots import slot_of
from fishsim.arrays import Array
from fishsim.biology.ogives import Slot
from fishsim.parameters.by_year import FOREVER
from fishsim.report.common import drawing
from fishsim.report.common.drawing import mark_key, panels
from fishsim.report.common.long_run_cases import Shown, named
from fishsim.report.common.page import Section
from fishsim.report.common.style import SEQUENTIAL, styled
from fishsim.report.common.wording import counted, percent, sentences
from fishsim.report.yield_per_recruit.figures import mass_unit
from fishsim.text import number


def _slot(one: Shown) -> Slot:
    return slot_of(one.case.setup.in_year(FOREVER).fishery)[1]


def _best(one: Shown) -> dict[float, "pd.Series[Any] | None"]:
    """Return the slot of highest yield under 0, and under each SPR that it misses the best that does not."""
    slots, analysis = one.tables["by_slot"], one.case.analysis
    assert isinstance(analysis, YieldPerRecruit)
    # Ends beyond the largest fish give the same yield, so the order among equals must not rest on rounding.
    ranked = slots.iloc[np.argsort(-slots["yield_per_recruit"].to_numpy(np.float32), kind="stable")]
    best: dict[float, pd.Series[Any] | None] = {0.0: (last := ranked.iloc[0])}
    for share in analysis.spr:
        if last["spr"] < share:
            if (enough := ranked[ranked["spr"] >= share]).empty:
                return best | {share: None}
            best[share] = last = enough.iloc[0]
    return best


def best_slots(shown: Sequence[Shown]) -> Iterator[str]:
    unit, factor = mass_unit(shown)
    for one in shown:
        if "by_slot" not in one.tables or not one.tables["by_slot"]["yield_per_recruit"].any():
            continue
        count, length, words = len(one.tables["by_slot"]), one.case.setup.unit("length").name, []
        overall = (
            f"of {counted(count, 'protected slot' if _slot(one).protected else 'harvest slot')}, "
            f"the best for yield at F = {number(one.metrics['f'], 3)} is"
        )
        for share, row in _best(one).items():
            if row is None:
                words.append(f"None leaves an SPR of {percent(share)}.")
                continue
            opening = f"The best that leaves at least {percent(share)} is" if share else overall
            spr = "" if np.isnan(row["spr"]) else f" and an SPR of {percent(row['spr'])}"
            words.append(
                f"{opening} {number(row['slot_lower'])} to {number(row['slot_upper'])} {length}, with "
                f"{number(factor * row['yield_per_recruit'], 3)} {unit} per recruit{spr}."
            )
        yield named(shown, one, sentences(*words))


def sections(shown: Sequence[Shown]) -> Iterator[Section]:
    if scanned := [one for one in shown if "by_slot" in one.tables]:
        note = "Each cell is one slot. The rest of the gear and F stay as they are."
        yield Section("Over both ends of the slot", note, figure=_over_ends(shown, scanned), name="slots")


@styled
def _over_ends(shown: Sequence[Shown], scanned: Sequence[Shown]) -> Figure:
    (unit, factor), length = mass_unit(shown), shown[0].case.setup.unit("length").name
    quantities = {"yield_per_recruit": (f"Yield per recruit ({unit})", factor), "spr": ("SPR (%)", 100.0)}
    figure, grid = panels(2 * len(scanned), 2, 3.6)
    keys = {}
    for column, (name, (label, scale)) in enumerate(quantities.items()):
        every = scale * pd.concat(one.tables["by_slot"][name] for one in scanned).fillna(0.0)
        for axes, one in zip(grid[column::2], scanned, strict=True):
            cells = scale * one.tables["by_slot"].pivot(index="slot_upper", columns="slot_lower", values=name)
            lower, upper, slot = _bounds(cells.columns), _bounds(cells.index), _slot(one)
            mesh = axes.pcolormesh(lower, upper, cells, cmap=SEQUENTIAL, vmin=every.min(), vmax=every.max())
            given = one.case.setup.unit("length").of(np.array([slot.position, slot.upper]))
            marks = {"the slot as given": ("o", given)} | {
                f"best with SPR ≥ {percent(share)}" if share else "best yield": (marker, row.iloc[:2])
                for marker, (share, row) in zip(cycle("*^sDv"), _best(one).items())
                if row is not None
            }
            for words, (marker, (x, y)) in marks.items():
                if lower[0] <= x <= lower[-1] and upper[0] <= y <= upper[-1]:
                    look: dict[str, Any] = {
                        "color": "white",
                        "mec": drawing.INK,
                        "ms": 11 if marker == "*" else 7,
                    }
                    axes.plot(x, y, marker, clip_on=False, **look)
                    keys[words, marker] = mark_key(words, marker, **look)
            kind = "protected" if slot.protected else "harvest"
            axes.set(xlabel=f"Lower end of the {kind} slot ({length})", ylabel=f"Upper end ({length})")
            axes.set_title(textwrap.fill(one.label, 32) if len(shown) > 1 else "", fontsize=10)
            axes.grid(False)
            axes.locator_params(steps=[1, 2, 5, 10])
        figure.colorbar(mesh, ax=grid[column::2], label=label, aspect=25 * len(scanned))
    drawing.legend(figure, list(keys.values()))
    return figure


def _bounds(centres: "pd.Index[Any]") -> Array:
    """Return the edges of cells about these values."""
    values = centres.to_numpy(float)
    halves = np.diff(values) / 2 if len(values) > 1 else np.array([0.5])
    return np.concatenate([values[:1] - halves[0], values[:-1] + halves, values[-1:] + halves[-1]])
