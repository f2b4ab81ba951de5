"""Yield, variability and risk, from each replicate's years.

Arrays here run over (year, case, replicate). `score` reduces the years of a block of replicates, and
`summarise` reduces all the replicates' scores, so nothing depends on how they were cut into blocks.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.arrays import Array, quantiles, ratio
from fishsim.errors import FishsimError
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import Biomass, Positive, Share, Whole

DEFAULT_B_LIM = 0.2
"""Blim as a share of unfished SSB, where none is given."""
USUAL_MAX_RISK = 0.05
"""The highest Prob3 that ICES calls precautionary."""
COLLAPSE = 0.01
"""A stock counts as collapsed at this share of its first SSB."""


class Metrics(Part):
    """The yardsticks by which a projection is judged."""

    b_lim: Biomass | None = Field(
        None, description="Limit SSB. Default: 20 % of unfished SSB under mean growth."
    )
    max_risk: Share | None = Field(
        None, description="The highest risk of SSB below Blim that a report passes. Default: ICES's 5 %."
    )
    b_rebuild: Biomass | None = Field(
        None, description="SSB at which the stock counts as rebuilt. Default: Blim."
    )
    b_msy: Annotated[Biomass, Field(gt=0)] | None = Field(
        None, description="For the Kobe plot. Default: the model's equilibrium SSB at Fmsy."
    )
    f_msy: Positive | None = Field(
        None, description="For the Kobe plot. Default: the model's equilibrium Fmsy."
    )
    periods: dict[str, tuple[Whole, Whole]] = Field(
        default_factory=dict,
        max_length=12,
        description="First and last year of periods to score besides the whole.",
    )

    @model_validator(mode="after")
    def _plain_names(self) -> Self:
        for name in self.periods:
            if not re.fullmatch(r"\w+", name) or name == "se":
                cause = f"'{name}' cannot end a column's name."
                raise FishsimError(
                    cause,
                    "Use another name, of letters, digits and _, as in long_term.",
                    key=("periods", name),
                )
        return self

    def check(self, years: range) -> None:
        for name, (first, last) in self.periods.items():
            if not years[0] <= first <= last <= years[-1]:
                cause = (
                    f"{first} to {last} is not a period within the run's years, {years[0]} to {years[-1]}."
                )
                raise FishsimError(cause, "Give [first year, last year].", key=("periods", name))

    def rows(self, years: range) -> dict[str, slice]:
        """Return each period's rows, by the suffix of its columns."""
        named = {f"_{name}": slice(a - years[0], b + 1 - years[0]) for name, (a, b) in self.periods.items()}
        return {"": slice(0, len(years))} | named


@dataclass
class Scores:
    by_replicate: dict[str, Array]
    """By case and replicate."""
    counts: dict[str, Array]
    """How many replicates are in some state, by year and case."""

    @classmethod
    def joined(cls, blocks: list["Scores"]) -> "Scores":
        first = blocks[0]
        return cls(
            {name: np.hstack([block.by_replicate[name] for block in blocks]) for name in first.by_replicate},
            {name: np.sum([block.counts[name] for block in blocks], axis=0) for name in first.counts},
        )


def _over_years(values: Array) -> Array:
    """Add in order of time. NumPy's sum would change its order with the number of replicates."""
    total = np.zeros(values.shape[1:])
    for row in values:
        total += row
    return total


def score(
    yearly: Mapping[str, Array], periods: Mapping[str, slice], b_lim: Array, b_rebuild: Array
) -> Scores:
    ssb, catch, biomass = yearly["ssb"], yearly["catch"], yearly["biomass"]
    states = {
        "below_b_lim": ssb < b_lim[:, None],
        "shortfall": yearly["shortfall"] > 0,
        "closed": yearly["f"] == 0,
        "collapsed": ssb <= COLLAPSE * ssb[0],
    }
    if "failed_fit" in yearly:
        states["failed_fit"] = yearly["failed_fit"] > 0
    rebuilt = ssb >= b_rebuild[:, None]
    scores = {
        "final_biomass": biomass[-1],
        "biomass_change": ratio(biomass[-1], biomass[0], 1.0) - 1,
        "lowest_ssb": ssb.min(axis=0),
        "rebuild_years": np.where(rebuilt.any(axis=0), rebuilt.argmax(axis=0), np.inf),
        "collapsed": states["collapsed"].any(axis=0).astype(float),
    }
    for suffix, rows in periods.items():
        years, total = rows.stop - rows.start, _over_years(catch[rows])
        changes = _over_years(np.abs(np.diff(catch[max(rows.start - 1, 0) : rows.stop], axis=0)))
        scores[f"mean_catch{suffix}"] = total / years
        scores[f"mean_f{suffix}"] = _over_years(yearly["f"][rows]) / years
        scores[f"catch_variability{suffix}"] = ratio(changes, total)
        scores[f"prob1{suffix}"] = states["below_b_lim"][rows].sum(axis=0) / years
        scores[f"shortfall_frequency{suffix}"] = states["shortfall"][rows].sum(axis=0) / years
        scores[f"closure_frequency{suffix}"] = states["closed"][rows].sum(axis=0) / years
        if "landings" in yearly:
            scores[f"mean_landings{suffix}"] = _over_years(yearly["landings"][rows]) / years
    return Scores(scores, {name: state.sum(axis=2).astype(float) for name, state in states.items()})


def summarise(scores: Scores, sample: Mapping[str, Array], periods: Mapping[str, slice]) -> dict[str, Array]:
    """Return the columns of `metrics.csv`. A name ending in `_se` is a Monte Carlo standard error."""
    each = scores.by_replicate
    cases, replicates = each["final_biomass"].shape
    columns: dict[str, Array] = {}

    def put(name: str, mean: Array, sd: Array) -> None:
        columns[name] = mean
        if replicates > 1:
            columns[f"{name}_se"] = sd / np.sqrt(replicates - 1)

    def put_mean(name: str, values: np.ndarray) -> None:
        values = np.ascontiguousarray(values, dtype=float)
        put(name, values.mean(axis=1), values.std(axis=1))

    for suffix, rows in periods.items():
        for name in ("mean_catch", "mean_landings", "catch_variability", "mean_f", "prob1"):
            if name + suffix in each:
                put_mean(name + suffix, each[name + suffix])
        put_mean(f"prob2{suffix}", each[f"prob1{suffix}"] > 0)
        worst = scores.counts["below_b_lim"][rows].max(axis=0) / replicates
        put(f"prob3{suffix}", worst, np.sqrt(worst * (1 - worst)))
        for name in ("shortfall_frequency", "closure_frequency"):
            put_mean(name + suffix, each[name + suffix])
        ssb, catch = (sample[name][rows].swapaxes(0, 1).reshape(cases, -1) for name in ("ssb", "catch"))
        columns[f"ssb_p05{suffix}"], columns[f"ssb_median{suffix}"] = quantiles(ssb, (0.05, 0.5))
        (columns[f"catch_median{suffix}"],) = quantiles(catch, (0.5,))

    for name in ("final_biomass", "biomass_change", "lowest_ssb"):
        (columns[name],) = quantiles(each[name], (0.5,))
    half_rebuilt = np.sort(each["rebuild_years"], axis=1)[:, (replicates - 1) // 2]
    columns["rebuild_years"] = np.where(np.isfinite(half_rebuilt), half_rebuilt, np.nan)
    put_mean("prob_rebuilt", np.isfinite(each["rebuild_years"]))
    put_mean("prob_collapse", each["collapsed"])
    return columns
