"""A projection's outcome, run by run, with the names and colours that all its figures share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex

from fishsim.analysis.study import Case, StudyResults
from fishsim.arrays import Array
from fishsim.report.common.style import COLOURS, GREY, SEQUENTIAL
from fishsim.report.common.wording import is_number, shortened
from fishsim.text import listing

MOST_FEATURED = len(COLOURS)
_FEATURED_OF_MANY = 6
_LONGEST_LABEL = 56

_NOT_CHOSEN = (
    "stock",
    "environment",
    "metrics",
    "years",
    "start_year",
    "seed",
    "replicates",
    "steps_per_year",
)
_SYMBOLS = {
    "environment.reference_growth": "G_RF",
    "environment.reference_growth.mean": "mean G_RF",
    "environment.reference_growth.sd": "sd of G_RF",
    "environment.temperature": "temperature",
    "stock.natural_mortality": "M",
    "stock.initial.f": "initial F",
    "management.f": "F",
}
_PER_YEAR = ("reference_growth", "catabolism", "natural_mortality", "f", "max_f", "k", "g", "rate")
_UNITS = {
    **dict.fromkeys(_PER_YEAR, "per year"),
    **dict.fromkeys(("age", "max_age", "recruit_age", "t0", "delay", "lag"), "years"),
    "temperature": "°C",
}

_Item = TypeVar("_Item")


@dataclass(frozen=True, eq=False)
class Run:
    """One case at one point of the sweep, as a figure shows it."""

    label: str
    colour: str
    case: Case
    yearly: pd.DataFrame
    monthly: pd.DataFrame | None
    metrics: "pd.Series[Any]"
    shown: dict[str, Array]
    """Mass at age and the first replicates, where they were kept."""
    scores: dict[str, Array]
    """By replicate, if there are several: what runs are compared by, and the last year's `ssb` and `f`."""


class Runs:
    def __init__(self, outcome: StudyResults) -> None:
        self.outcome, self.cases, self.metrics = outcome, outcome.cases, outcome.tables["metrics"]
        self.yearly, first = outcome.tables["yearly"], outcome.cases[0]
        self.unit, self.number_unit = first.setup.biomass_unit, first.setup.number_unit
        self.mass_unit, self.length_unit = first.setup.unit("mass").name, first.setup.unit("length").name
        self.replicates = np.array([case.setup.replicates for case in self.cases])
        self.stochastic = bool(self.replicates.max() > 1)
        self.levels = {
            key: list(dict.fromkeys(case.labels[key] for case in self.cases)) for key in first.labels
        }
        """The values of `case` and of each swept key."""
        self.varied = [key for key, levels in self.levels.items() if len(levels) > 1]
        self.swept = [key for key in self.varied if key != "case"]
        self.noun = "run" if self.swept else "case"
        self._bounds = np.cumsum([0, *(case.setup.years + 1 for case in self.cases)])

    def __len__(self) -> int:
        return len(self.cases)

    def numeric(self, key: str) -> bool:
        return all(map(is_number, self.levels[key]))

    def label(self, index: int, without: Sequence[str] = ()) -> str:
        """Name a run by what sets it apart from the others."""
        parts = [self._part(key, self.cases[index]) for key in self.varied or ["case"] if key not in without]
        return ", ".join(shortened(part, _LONGEST_LABEL if len(parts) == 1 else 42) for part in parts)

    def _part(self, key: str, case: Case) -> str:
        value = case.labels[key]
        speaks_for_itself = key == "case" or str(value).startswith("{")
        return str(value) if speaks_for_itself else f"{self.key_name(key)} = {case.swept(key)}"

    def key_name(self, key: str) -> str:
        return _SYMBOLS.get(key, key if key.count(".") < 2 else key.split(".", 1)[1])

    def key_axis(self, key: str, unit: str | None = None) -> str:
        """Name a key with its unit. That of a swept mass, length or biomass need not be given."""
        *_, parent, last = ["", *key.split(".")]
        last = parent if last in ("mean", "sd", "value", "then", "start") else last
        units = _UNITS | dict.fromkeys(("recruits", "r0"), self.number_unit)
        swept = (case.swept_unit(key) for case in self.cases if key in case.labels)
        unit = unit or next(filter(None, swept), units.get(last))
        return shortened(self.key_name(key), _LONGEST_LABEL) + (f" ({unit})" if unit else "")

    def name(self, index: int) -> str:
        return f"“{self.label(index)}”"

    def names(self, indices: Sequence[int]) -> str:
        shown = indices[: 3 if len(indices) <= 3 else 2]
        return listing([*map(self.name, shown), *[f"{len(indices) - 2:,} more"] * (len(indices) > 3)])

    def where(self, chosen: np.ndarray) -> str:
        """Say in which runs something holds."""
        if chosen.all():
            return "" if len(self) == 1 else f" in every {self.noun}"
        return f" in {self.names(np.flatnonzero(chosen).tolist())}"

    @cached_property
    def groups(self) -> list[list[int]]:
        """The sets of options, largest first: runs that differ only in what a manager can choose."""
        worlds: dict[str, str] = {}
        found: dict[tuple[object, ...], list[int]] = {}
        given = [key for key in self.swept if key.partition(".")[0] in _NOT_CHOSEN]
        for index, case in enumerate(self.cases):
            if (name := case.labels["case"]) not in worlds:
                setup, b_lim = case.setup, case.metrics.b_lim
                worlds[name] = repr((setup.stock.as_data(), setup.environment.as_data(), setup.span, b_lim))
            found.setdefault((worlds[name], case.max_risk, *(case.labels[key] for key in given)), []).append(
                index
            )
        return sorted((group for group in found.values() if len(group) > 1), key=len, reverse=True)

    def column(self, name: str) -> Array:
        """Return a metric of each run. One that only single replicates have comes without an error."""
        if name.endswith("_se") and name not in self.metrics:
            return np.full(len(self), np.nan)
        return self.metrics[name].to_numpy(float)

    def years_of(self, index: int) -> pd.DataFrame:
        return self.yearly.iloc[self._bounds[index] : self._bounds[index + 1]]

    def at_start(self, column: str) -> Array:
        return self.yearly[column].to_numpy(float)[self._bounds[:-1]]

    def at_end(self, column: str, flow: bool = False) -> Array:
        """Return each run's final state, or its last year's flow."""
        return self.yearly[column].to_numpy(float)[self._bounds[1:] - 1 - flow]

    @cached_property
    def featured(self) -> list[Run]:
        """The runs that figures name: all of a few, and of many some that span their range."""
        along_sweep = len(self.varied) == 1 and bool(self.swept) and self.numeric(self.swept[0])
        chosen = list(range(len(self)))
        if along_sweep:
            chosen.sort(key=lambda index: self.cases[index].labels[self.swept[0]])
        elif len(self) > MOST_FEATURED:
            chosen = np.argsort(-self.at_end("biomass"), kind="stable").tolist()
        chosen = evenly(chosen, MOST_FEATURED if len(self) <= MOST_FEATURED else _FEATURED_OF_MANY)
        colours = shades(len(chosen)) if along_sweep else self._colours(chosen)
        return [self._run(index, colour) for index, colour in zip(chosen, colours, strict=True)]

    def _colours(self, chosen: list[int]) -> list[str]:
        """Give grey to a lone run that stays as it began, since the others are read against it."""
        still = [index for index in chosen if is_level(self.years_of(index)["biomass"].to_numpy(float))]
        palette = iter(COLOURS)
        return [GREY if still == [index] and len(chosen) > 2 else next(palette) for index in chosen]

    def _run(self, index: int, colour: str) -> Run:
        monthly = self.outcome.tables.get("monthly")
        if monthly is not None:
            rows = [case.setup.years * case.setup.steps_per_year + 1 for case in self.cases[: index + 1]]
            monthly = monthly.iloc[sum(rows[:-1]) : sum(rows)]
        shown, scores = (self.outcome.extras.get(name, {}).get(index, {}) for name in ("shown", "scores"))
        yearly, metrics = self.years_of(index), self.metrics.iloc[index]
        return Run(self.label(index), colour, self.cases[index], yearly, monthly, metrics, shown, scores)

    def varies(self, column: str) -> bool:
        """Whether a yearly column changes with the year, the run or the replicate."""
        columns = [name for name in (column, f"{column}_p05", f"{column}_p95") if name in self.yearly]
        return bool(columns) and not is_level(self.yearly[columns].to_numpy(float))

    @cached_property
    def judged(self) -> str:
        """The suffix of the period that runs are judged by: the one tuned to, or the last that all have.

        A stock that starts below Blim has the same Prob3 over the whole run under any rule.
        """
        shared = [suffix for suffix in self.periods if self.metrics[f"prob3{suffix}"].notna().all()]
        tuned = (case.goal.period for case in self.cases if case.goal and case.goal.period in shared)
        return next(tuned, shared[-1])

    @cached_property
    def periods(self) -> dict[str, str]:
        """The years of the whole run and of each named period in words, by the suffix of their columns."""
        spans: dict[str, set[tuple[int, int]]] = {}
        for case in self.cases:
            for name, span in {"": (case.setup.span[0], case.setup.span[-1]), **case.metrics.periods}.items():
                spans.setdefault(name, set()).add(span)
        words = {}
        for name, found in spans.items():
            first, last = next(iter(found))
            years = f"year {first}" if first == last else f"years {first} to {last}"
            title = name.replace("_", " ").strip()
            known = f"{years} ({title})" if name else years
            words[f"_{name}" if name else ""] = known if len(found) == 1 else title or "the whole run"
        return words


def evenly(items: Sequence[_Item], most: int) -> list[_Item]:
    """Return up to `most` of the items, evenly spaced from the first to the last."""
    return [items[round(place)] for place in np.linspace(0, len(items) - 1, min(most, len(items)))]


def shades(count: int) -> list[str]:
    """Return colours for ordered values, short of the yellow that is lost on white."""
    return [to_hex(colour) for colour in colormaps[SEQUENTIAL](np.linspace(0, 0.85, count))]


def is_level(values: Array) -> bool:
    known = values[np.isfinite(values)]
    return not known.size or bool(np.ptp(known) <= 1e-6 * np.abs(known).max())
