"""Where an assessment's history ends, and whether a year of survivors follows it."""

import numpy as np
import pandas as pd

from fishsim.data.assessments.contents import Contents
from fishsim.data.assessments.slots import CAUGHT, ESTIMATES
from fishsim.errors import FishsimError
from fishsim.text import spans

_ROUNDING = 0.01
"""The share by which a year's numbers may miss the survivors of the year before, and still be those."""


def end_history(contents: Contents, last_year: int | None) -> int:
    """Cut every table after the last year that is kept, and return the last year with an estimate of F.

    The numbers then run at most one year further. Those are the survivors.
    """
    numbers, f = (contents.slots[name] for name in ("numbers", "fishing_mortality"))
    known = numbers.values.index
    last = min(known[-1], f.values.index[-1])
    if last < max(known[0], f.values.index[0]):
        return known[-1]  # They share no year, which is refused with the other such clashes.
    end = min(known[-1], last + 1)
    if last_year is not None:
        if last_year not in range(max(known[0], f.values.index[0]), end + 1):
            covers = f"there is N for {spans(known)}, and F for {spans(f.values.index)}"
            cause = f"The last year cannot be {last_year}: {covers}."
            raise FishsimError(
                cause, "Give a year with N, and with F in it or the year before.", file=numbers.file
            )
        last, end = min(last, last_year), last_year
    elif (found := _last_estimated(contents, last)) is not None:
        last, why = found
        copied = last in known and np.array_equal(numbers.values.loc[last], numbers.values.loc[last:].iloc[1])
        if copied or known[-1] > last + 1:
            end, why = last, why + f", and N in {last + 1} is a copy of the year before" * copied
            contents.warnings.append(
                f"N and F of {spans(known[known > last])} were left out as a likely forecast: {why}. "
                "If they are estimates, give the assessment's last year with --last-year."
            )
        elif not f.values.loc[last + 1 :].iloc[0].any():
            contents.warnings.append(
                f"F is zero at every age in the last year, {end}, of {f.name}, so it was taken as a year of "
                f"survivors. If the fishery was closed, give --last-year {end}."
            )
        elif _has_process_error(contents, last):
            contents.notes.append(f"N and F of {end} rest on surveys alone, since {why}.")
            last = end
        else:
            contents.notes.append(
                f"The F of {end} was not taken as an estimate, since {why}. "
                f"If it is one, give --last-year {end}."
            )
    elif end < known[-1]:
        contents.warnings.append(
            f"N of {spans(known[known > end])} was left out as a likely forecast: F ends in {last}."
        )
    if end < known[-1]:
        for slot in contents.slots.values():
            slot.values = slot.values.loc[: max(end, slot.values.index[0])]
    return int(last)


def _last_estimated(contents: Contents, last: int) -> tuple[int, str] | None:
    """If no data are behind the last years up to `last`, return the year before those, and the sign of it."""
    numbers = contents.slots["numbers"].values.loc[:last]
    fished = contents.slots["fishing_mortality"].values.reindex(numbers.index).any(axis=1)
    records = [
        slot.values.sum(axis=1, min_count=1) for name, slot in contents.slots.items() if name in CAUGHT
    ]
    records += [] if contents.catch is None else [contents.catch]
    catch = pd.DataFrame(
        {at: record.reindex(numbers.index) for at, record in enumerate(records)}, numbers.index
    ).max(axis=1)
    closed = ~fished & (catch == 0)
    if (fished & (catch > 0)).any() and (ended := catch.index[(catch > 0) | closed][-1]) < last:
        return ended, f"the catch ends in {ended}"
    # A forecast may come with its catches. It is then known by its fixed recruits and masses.
    recruits, masses = numbers.iloc[:, 0], contents.slots["stock_mass"].values.reindex(numbers.index)
    alike = (recruits == recruits.iloc[-1]) & masses.eq(masses.iloc[-1]).all(axis=1)
    fixed = alike.index[alike[::-1].cummin()[::-1]]
    if 1 < len(fixed) < len(numbers) / 2 and recruits.drop(fixed).tail(len(fixed) + 3).is_unique:
        return fixed[0] - 1, "their recruits and masses never change"
    if len(fished) > 1 and fished.iloc[-2] and not fished.iloc[-1] and not closed.iloc[-1]:
        return fished.index[-2], f"F ends in {fished.index[-2]}"
    return None


def _has_process_error(contents: Contents, year: int) -> bool:
    """Whether the next year's numbers differ from this year's survivors, as in a state-space model."""
    numbers, f, m = (
        contents.slots[name].values.reindex([year, year + 1]) for name in (*ESTIMATES, "natural_mortality")
    )
    left = (numbers * np.exp(-f - m)).loc[year].reindex(numbers.columns).shift().iloc[1:-1].dropna()
    return bool((numbers.loc[year + 1, left.index] - left).abs().sum() > _ROUNDING * left.sum())
