"""Mistyped years, which would move a forecast or stretch a series."""

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.data.sizes.checks.suspects import Suspects, first_few

_FAR, _ABSURD = 15, 50  # In years from the nearest other.


def check_years(suspects: Suspects) -> None:
    """Name the first and last years that a gap parts from the rest, if it is long or they are out of turn."""
    years = suspects.rows.frame["year"].to_numpy(float)
    distinct = np.unique(years[np.isfinite(years)])
    if len(distinct) < 2:
        return
    gaps, ends = np.diff(distinct), min(3, max(1, len(distinct) // 4))
    doubted: dict[float, bool] = {}
    for at in range(len(gaps)):
        for apart in (distinct[: at + 1], distinct[at + 1 :]):
            if len(apart) > ends or (marked := np.isin(years, apart)).mean() > 1 / 3:
                continue
            if gaps[at] == 1 and marked.sum() > min(2, len(years) / len(distinct) / 2):
                continue  # Next to the others, only a stray row or two can be in doubt.
            rest = np.setdiff1d(distinct, apart)
            steps = np.diff(rest) if len(rest) > 1 else np.ones(1)
            usual, longest = np.median(steps), steps[steps <= _ABSURD].max(initial=1)
            sure = gaps[at] > max(_ABSURD, 3 * usual) or _out_of_turn(years, marked, suspects)
            last = len(apart) == 1 and apart[0] > rest[-1] and len(rest) >= 5  # It sets the year to forecast.
            if sure or gaps[at] > max(3 * longest, 0 if last else _FAR):
                doubted |= {year: bool(sure) or doubted.get(year, False) for year in apart}
    rest = np.setdiff1d(distinct, list(doubted))
    for sure in (True, False):
        if found := [year for year in doubted if doubted[year] == sure]:
            years = suspects.rows.frame["year"].to_numpy(float)
            named = first_few(
                (f"{year:.0f} ({suspects.places(years == year)})" for year in found), len(found)
            )
            finding = (
                f"Check for typing errors: year {named}. The others run from {rest[0]:.0f} to {rest[-1]:.0f}."
            )
            suspects.settle(np.isin(years, found), finding, sure, "year")


def _out_of_turn(years: Array, marked: np.ndarray, suspects: Suspects) -> bool:
    """Say whether the marked years stand in the midst of rows whose years are otherwise in order."""
    by_line = pd.Series(years).groupby(suspects.rows.origin)
    if (by_line.nunique() > 1).any():
        return False
    order, odd = by_line.first().to_numpy(), pd.Series(marked).groupby(suspects.rows.origin).any().to_numpy()
    steps = np.diff(order[~odd])
    in_order = len(steps) >= 7 and ((steps >= 0).all() or (steps <= 0).all())
    return bool(in_order and not odd[0] and not odd[-1])
