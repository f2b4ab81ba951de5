"""Ways of fishing side by side, and how sure that is, from replicates that draw their own growth, M and F."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishsim.analysis.per_recruit.kind import YieldPerRecruit
from fishsim.analysis.study import StudyResults
from fishsim.arrays import Array, ratio
from fishsim.report.common import drawing
from fishsim.report.common.drawing import mark_key, panels
from fishsim.report.common.long_run_cases import Shown
from fishsim.report.common.page import Section
from fishsim.report.common.style import styled
from fishsim.report.common.table import HIGH, LOW, VERDICT, verdicts
from fishsim.report.common.wording import percent, sentences
from fishsim.report.yield_per_recruit.figures import mass_unit
from fishsim.text import number

_SPR = "SPR (%)"
_LEVELS = 0.05, 0.95
_MOST_DRAWN = 12


@dataclass(frozen=True)
class _Estimate:
    """An amount at the given parameters, and in each replicate."""

    value: float
    drawn: Array

    @classmethod
    def of(cls, one: Shown, name: str, scale: float = 1.0) -> "_Estimate":
        if np.isnan(one.metrics.get(name, np.nan)):  # Without a limit all are landed.
            name = name.replace("landed", "catch")
        value = one.metrics.get(name, np.nan)
        return cls(
            scale * value, scale * np.array(one.tables.get("replicates", {}).get(name, [value]), float)
        )

    def over(self, base: "_Estimate") -> "_Estimate":
        """Return the change in per cent. Each replicate is compared with itself."""
        shared = min(len(self.drawn), len(base.drawn))
        pairs = (self.value, base.value), (self.drawn[:shared], base.drawn[:shared])
        value, drawn = (100 * (ratio(own, other, np.nan) - 1) for own, other in pairs)
        return _Estimate(float(value), drawn if shared > 1 else np.array([value]))

    @property
    def ends(self) -> list[float]:
        return pd.Series(self.drawn).quantile(_LEVELS).tolist()

    def text(self, unit: str = "") -> str:
        value, low, high = (number(round(one, 6), 3) for one in (self.value, *self.ends))
        return sentences(value, unit, low != high and f"({low} to {high})")


def comparable(outcome: StudyResults) -> bool:
    """Whether there are several cases, no sweep, and one stock."""
    first, *others = outcome.cases
    fish = [
        (case.setup.stock.model_dump(exclude={"initial"}), case.setup.environment) for case in outcome.cases
    ]
    return bool(others) and list(first.labels) == ["case"] and fish.count(fish[0]) == len(fish)


def _least_spr(one: Shown) -> float:
    assert isinstance(one.case.analysis, YieldPerRecruit)
    return 0.0 if np.isnan(one.metrics["spr"]) else next(iter(one.case.analysis.spr), 0.0)


def verdict(options: Sequence[Shown]) -> Iterator[str]:
    """Name the case of highest yield among those that leave the first share of `analysis.spr`."""
    ranked, least = sorted(options, key=lambda one: -one.metrics["yield_per_recruit"]), _least_spr(options[0])
    aim, count = f"an SPR of {percent(least)} or more", len(options)
    if safe := [one for one in ranked if not one.metrics["spr"] < least]:
        some = f"Of the {count} options, {len(safe)} leave" if len(safe) < count else "All the options leave"
        why = f"{some} {aim}, and it yields most of them" if safe[1:] else f"It alone leaves {aim}"
        best = safe[0]
        yield f"“{best.label}” does best. {why if least else 'It yields most'}."
    else:
        best = max(options, key=lambda one: one.metrics["spr"])
        yield f"None of the {count} options leaves {aim}. “{best.label}” comes nearest."
    words = [state(best, *mass_unit(options))]
    for other in [*safe[1:2], *ranked[: ranked[0] is not best]]:
        change = _Estimate.of(other, "yield_per_recruit").over(_Estimate.of(best, "yield_per_recruit"))
        words.append(f"“{other.label}” yields {_against(change)}{'' if other in safe else ', but fails'}.")
    yield sentences(*words)


def state(one: Shown, unit: str, factor: float) -> str:
    spr, least = _Estimate.of(one, "spr", 100), _least_spr(one)
    short = (spr.drawn < 100 * least).mean()
    return sentences(
        f"At an F of {_Estimate.of(one, 'f').text()}, a recruit yields "
        f"{_Estimate.of(one, 'yield_per_recruit', factor).text(unit)}.",
        spr.value >= 0 and f"SPR is {spr.text('%')}.",
        len(spr.drawn) > 1
        and least
        and f"It is below {percent(least)} in {percent(short)} of the replicates.",
    )


def _against(change: _Estimate) -> str:
    if not abs(change.value) > 0.05:
        return "more" if np.isnan(change.value) else "as much"
    side, fished = "more" if change.value > 0 else "less", change.drawn[np.isfinite(change.drawn)]
    often = (
        f", and {side} in {percent((fished * change.value > 0).mean())} of the replicates that have a yield"
        if len(fished) > 1
        else ""
    )
    return f"{percent(abs(change.value) / 100)} {side}{often}"


def _amounts(shown: Sequence[Shown], paired: bool) -> dict[str, list[_Estimate]]:
    (unit, factor), length = mass_unit(shown), shown[0].case.setup.unit("length").name
    yields = [_Estimate.of(one, "yield_per_recruit", factor) for one in shown]
    found = {
        f"Yield per recruit ({unit})": yields,
        "Change in yield (%)": [one.over(yields[0]) for one in yields if paired],
        _SPR: [_Estimate.of(one, "spr", 100) for one in shown],
        f"Mean length landed ({length})": [_Estimate.of(one, "mean_landed_length") for one in shown],
        f"Mean length in the stock ({length})": [_Estimate.of(one, "mean_length") for one in shown],
        "Fish landed per recruit": [_Estimate.of(one, "landed_numbers_per_recruit") for one in shown],
        "F (per year)": [_Estimate.of(one, "f") for one in shown],
    }
    return {heading: each for heading, each in found.items() if any(np.isfinite(one.value) for one in each)}


def sections(shown: Sequence[Shown], paired: bool) -> Iterator[Section]:
    """If the cases are `paired`, they fish one stock, and each is set against the first."""
    amounts, drawn = _amounts(shown, paired), any("replicates" in one.tables for one in shown)
    columns: dict[str, Any] = {"Case": [one.label for one in shown]}
    for heading, each in amounts.items():
        columns[heading] = [one.value for one in each]
        if drawn and not heading.startswith(("Mean", "F")):  # With those the table is too wide.
            columns[heading + LOW], columns[heading + HIGH] = np.transpose([one.ends for one in each])
    least = 100 * _least_spr(shown[0])
    if _SPR in amounts:
        columns[_SPR + VERDICT] = verdicts(np.array(columns[_SPR]) >= least)
    note = sentences(
        drawn
        and "Values are for the given parameters. Ranges hold 90 % of the replicates, which differ only "
        "in the parameters that have a standard error.",
        paired and f"A change is from the first case{' in the same replicate' * drawn}.",
    )
    plotted = {heading: each for heading, each in amounts.items() if not heading.startswith("F")}
    plotted = dict(list(plotted.items())["Change in yield (%)" in amounts :])
    yield Section(
        "Yield against spawning", note, figure=_ranges(shown[:_MOST_DRAWN], plotted, least), name="ranges"
    )
    note = f"✓ is an SPR of {least:g} % or more, the first share in analysis.spr, and ✗ is less."
    yield Section("The cases side by side", note, pd.DataFrame(columns))


@styled
def _ranges(shown: Sequence[Shown], amounts: dict[str, list[_Estimate]], least: float) -> Figure:
    figure, grid = panels(len(amounts), 2, 1.0 + 0.32 * len(shown), sharey=True)
    for axes, (label, each) in zip(grid, amounts.items(), strict=True):
        for row, (one, estimate) in enumerate(zip(shown, each, strict=False)):
            axes.plot(estimate.ends, [row, row], color=one.colour, linewidth=2.5)
            axes.plot(estimate.value, row, "o", color=one.colour, mec="white", ms=8)
        axes.set_yticks(range(len(shown)), [textwrap.fill(one.label, 24) for one in shown])
        axes.set(xlabel=label, ylim=(len(shown) - 0.5, -0.5))
        axes.margins(x=0.06)
        if label.startswith("Change"):
            axes.axvline(0, **drawing.LIMIT_LINE)
        elif label.startswith("SPR"):
            axes.set_xlim(0, 103)
            axes.axvline(least, **drawing.LIMIT_LINE)
    keys = [
        mark_key("at the given parameters", "o"),
        drawing.line_key("90 % of replicates", color=drawing.INK),
    ]
    drawing.legend(figure, keys * any("replicates" in one.tables for one in shown))
    return figure
