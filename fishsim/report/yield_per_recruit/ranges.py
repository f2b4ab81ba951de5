"""How sure a comparison per recruit is, from replicates that draw their own growth, M and F."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishsim.arrays import Array, ratio
from fishsim.report.common import drawing
from fishsim.report.common.long_run_cases import Shown, mark_key, panels
from fishsim.report.common.page import Section
from fishsim.report.common.style import styled
from fishsim.report.common.wording import sentences
from fishsim.report.yield_per_recruit.figures import mass_unit
from fishsim.text import listing, number

_LEVELS = 0.05, 0.95
_MEANING = "Values are for the given parameters. Ranges hold 90 % of the replicates."


@dataclass(frozen=True)
class _Estimate:
    """An amount at the given parameters, and in each replicate."""

    value: float
    drawn: Array

    @classmethod
    def of(cls, one: Shown, name: str, scale: float = 1.0) -> "_Estimate":
        drawn = one.tables["replicates"]
        name = name if name in drawn else name.replace("landed", "catch")  # Without a limit all are landed.
        return cls(scale * one.metrics[name], scale * drawn[name].to_numpy())

    def over(self, base: "_Estimate") -> "_Estimate":
        """Return the change in per cent. Each replicate is compared with itself."""
        pairs = (self.value, base.value), (self.drawn, base.drawn)
        value, drawn = (100 * (ratio(own, other, np.nan) - 1) for own, other in pairs)
        return _Estimate(float(value), drawn)

    @property
    def ends(self) -> list[float]:
        return pd.Series(self.drawn).quantile(_LEVELS).tolist()

    def text(self, unit: str = "", signed: bool = False) -> str:
        if np.isnan(self.value):
            return "–"
        value, low, high = (_written(one, unit, signed) for one in (self.value, *self.ends))
        return sentences(value, unit, low != high and f"({low} to {high})")


def _written(value: float, unit: str, signed: bool) -> str:
    if signed:
        return f"{value:+,.0f}".replace("-", "−") if round(value, 0) else "0"
    return number(round(value, 0 if unit == "%" and value > 1 else 6), 3)


def apply_to(shown: Sequence[Shown]) -> bool:
    """Whether all have replicates, and as many."""
    return {len(one.tables.get("replicates", ())) for one in shown} == {shown[0].case.setup.replicates}


def _change(one: Shown, base: Shown, name: str) -> _Estimate:
    return _Estimate.of(one, name).over(_Estimate.of(base, name))


def _state(one: Shown) -> str:
    length = one.case.setup.unit("length").name
    parts = [f"SPR is {_Estimate.of(one, 'spr', 100).text('%')}"]
    if "mean_length" in one.tables["replicates"]:
        parts.append(f"landed fish average {_Estimate.of(one, 'mean_landed_length').text(length)}")
    return listing(parts)


def findings(shown: Sequence[Shown], comparable: bool) -> Iterator[str]:
    """`comparable` says that the cases fish one stock, so that each is set against the first."""
    (first, *others), (unit, factor) = shown, mass_unit(shown)
    if comparable:
        yield _verdict(shown)
    for one in [first] if comparable else shown:
        yields = _Estimate.of(one, "yield_per_recruit", factor).text(unit)
        f = _Estimate.of(one, "f").text()
        opening = f"With '{one.label}', F" if others else "F"
        yield f"{opening} is {f}, a recruit yields {yields}, {_state(one)}."
    for one in others if comparable else ():
        yields, spawning = (
            _change(one, first, name).text("%", True) for name in ("yield_per_recruit", "ssb_per_recruit")
        )
        yield f"'{one.label}' changes yield by {yields} and spawning by {spawning}: {_state(one)}."
    assumed = list(first.case.assumed)
    yield sentences(
        f"Ranges hold 90 % of {first.case.setup.replicates:,} replicates, which differ only in the "
        "parameters that have a standard error. SPR is spawning as a share of that without fishing.",
        "All of this is the long run per recruit: the years of change are left out, "
        "and more spawning brings no more recruits.",
        assumed and f"Distrust most what is assumed, and not from data: {listing(assumed)}.",
    )


def _verdict(shown: Sequence[Shown]) -> str:
    yields = np.array([one.tables["replicates"]["yield_per_recruit"] for one in shown])
    best = int(np.argmax([one.metrics["yield_per_recruit"] for one in shown]))
    safest = max(shown, key=lambda one: one.metrics["ssb_per_recruit"])
    share = np.mean(yields[best] >= yields.max(axis=0))
    return (
        f"Of the {len(shown)} cases, '{shown[best].label}' yields most, and does so in {100 * share:.0f} % "
        f"of the replicates. {'It also' if safest is shown[best] else repr(safest.label)} "
        "leaves the most spawning."
    )


def _amounts(shown: Sequence[Shown], comparable: bool) -> dict[str, list[_Estimate]]:
    (unit, factor), length = mass_unit(shown), shown[0].case.setup.unit("length").name
    found = {f"Yield per recruit ({unit})": [_Estimate.of(one, "yield_per_recruit", factor) for one in shown]}
    if comparable:
        found["Change in yield (%)"] = [_change(one, shown[0], "yield_per_recruit") for one in shown]
    found["SPR (%)"] = [_Estimate.of(one, "spr", 100) for one in shown]
    if all("mean_length" in one.tables["replicates"] for one in shown):
        for name, which in (("mean_landed_length", "landed"), ("mean_length", "in the stock")):
            found[f"Mean length {which} ({length})"] = [_Estimate.of(one, name) for one in shown]
    return found


def sections(shown: Sequence[Shown], comparable: bool) -> Iterator[Section]:
    amounts, labels = _amounts(shown, comparable), [one.label for one in shown]
    columns = {
        heading: [one.text(signed=heading.startswith("Change")) for one in each]
        for heading, each in amounts.items()
    }
    paired = "A change is against the first case in the same replicate, so errors that both share cancel."
    note = sentences(_MEANING, comparable and paired)
    yield Section("The cases side by side", note, pd.DataFrame({"Case": labels} | columns), text_columns=1)
    drawn = dict(list(amounts.items())[comparable:])
    yield Section("How sure they are", note, figure=_ranges(shown, drawn), name="ranges")


@styled
def _ranges(shown: Sequence[Shown], amounts: dict[str, list[_Estimate]]) -> Figure:
    figure, grid = panels(len(amounts), 2, 1.0 + 0.32 * len(shown), sharey=True)
    for axes, (label, each) in zip(grid, amounts.items(), strict=True):
        for row, (one, estimate) in enumerate(zip(shown, each, strict=True)):
            axes.plot(estimate.ends, [row, row], color=one.colour, linewidth=2.5)
            axes.plot(estimate.value, row, "o", color=one.colour, mec="white", ms=8)
        axes.set_yticks(range(len(shown)), [textwrap.fill(one.label, 24) for one in shown])
        axes.set(xlabel=label, ylim=(len(shown) - 0.5, -0.5))
        axes.margins(x=0.06)
        if label.startswith("Change"):
            axes.axvline(0, **drawing.LIMIT_LINE)
        elif label.startswith("SPR"):
            axes.set_xlim(0, 103)
    keys = [
        mark_key("at the given parameters", "o"),
        drawing.line_key("90 % of replicates", color=drawing.INK),
    ]
    drawing.legend(figure, keys)
    return figure
