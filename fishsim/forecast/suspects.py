"""The cells of a table of years by ages that should not steer a forecast."""

import numpy as np
import pandas as pd

from fishsim.data.sizes.checks.extremes import Column, check_codes
from fishsim.data.sizes.checks.suspects import Suspects, first_few, verdict
from fishsim.data.sizes.checks.years import check_years
from fishsim.data.sizes.measures import Rows
from fishsim.data.tables.table import Table
from fishsim.fitting.state_space.survey import labelled, on_grid

_FEW_FISH, _FEW_SHARE = 5, 0.1


def without_slips(table: pd.DataFrame, suspect: str | None, warnings: list[str]) -> pd.DataFrame:
    """Look for mistyped years and codes for missing in a table that no reader has checked."""
    on_grid(table, [])  # Refuses what is no table of masses.
    remarks: list[str] = []
    cells = labelled(table, "The table", remarks)
    year, age = np.nonzero(cells.to_numpy() > 0)
    frame = pd.DataFrame(
        {"year": cells.index[year], "age": cells.columns[age], "mass": cells.to_numpy()[year, age]}
    )
    rows = Rows(Table({}, cells.index.to_numpy(), warnings=warnings), frame, year, "cell")
    suspects = Suspects(rows, suspect, {})
    check_years(suspects)
    mistyped = np.setdiff1d(frame["year"], rows.frame["year"])
    check_codes(Column(suspects, "mass", {"age": "age", "mass": "mass"}, "age"))
    if len(rows.frame) == len(frame):
        return table
    warnings += remarks
    kept = rows.frame.pivot(index="year", columns="age", values="mass")
    return kept.reindex(cells.index.difference(mistyped.tolist()))


def without_thin_means(
    table: pd.DataFrame, counts: pd.DataFrame | None, suspect: str | None, warnings: list[str]
) -> pd.DataFrame | None:
    """Return the counts, with 0 for the means of a few fish where their age usually has many.

    The model learns how much a count matters from the other cells, which say nothing of so small a sample.
    """
    if counts is None or suspect == "keep":
        return counts
    grid = on_grid(table, [])
    fish = labelled(counts, "`counts`", [])
    used = fish.where(fish > 0).where(
        grid.set_axis(grid.columns.astype(float), axis=1).reindex_like(fish) > 0
    )
    usual = used.median()
    thin = (used <= _FEW_FISH) & (used <= _FEW_SHARE * usual)
    if not (found := np.argwhere(thin.to_numpy())[::-1]).size:
        return counts
    named = (
        f"age {fish.columns[age]:g} in {fish.index[year]} ({fish.iloc[year, age]:g} fish, "
        f"where {usual.iloc[age]:.0f} are usual)"
        for year, age in found
    )
    if not suspect:
        warnings.append(
            f"Very few fish were weighed at {first_few(named, len(found))}. {verdict(True, None)[1]}"
        )
    return fish.mask(thin, 0)
