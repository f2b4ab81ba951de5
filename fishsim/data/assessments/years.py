"""Where an assessment's history ends, and whether a year of survivors follows it."""

import numpy as np
import pandas as pd

from fishsim.data.assessments.contents import Contents
from fishsim.data.assessments.slots import CAUGHT, ESTIMATES
from fishsim.errors import FishsimError
from fishsim.text import spans

_ROUNDING = 0.01
"""The share by which a year's numbers may miss the survivors of the year before, and still be those."""
_AVERAGED_YEARS = (1, 2, 3, 4, 5, 10)
_LONGEST_FORECAST = 10


def end_history(contents: Contents, last_year: int | None) -> int:
    """Cut every table after the last year that is kept, and return the last year with an estimate of F.

    The numbers then run at most one year further. Those are the survivors.
    """
    numbers, f = (contents.slots[name] for name in ESTIMATES)
    known, fished = numbers.values.index, f.values.index
    first, last = max(known[0], fished[0]), min(known[-1], fished[-1])
    if last < first or len(known) <= known[-1] - known[0]:
        return int(known[-1])  # Years are lacking, which is refused with the other such clashes.
    if last_year is None:
        last, end = _guessed_end(contents, last)
    elif last_year in range(first, min(known[-1], last + 1) + 1):
        last, end = min(last, int(last_year)), int(last_year)
    else:
        covers = f"there is N for {spans(known)}, and F for {spans(fished)}"
        mend = "Give a year with N, and with F in it or the year before."
        raise FishsimError(f"The last year cannot be {last_year!r}: {covers}.", mend, file=numbers.file)
    if end < known[-1] or last_year is not None:
        for slot in contents.slots.values():
            slot.values = slot.values.loc[: max(end, slot.values.index[0])]
    return int(last)


def _guessed_end(contents: Contents, last_of_f: int) -> tuple[int, int]:
    """Return the last year whose F is an estimate, and the last year to keep."""
    numbers, f = (contents.slots[name] for name in ESTIMATES)
    last, why = _last_with_data(contents, last_of_f) or (last_of_f, f"F ends in {last_of_f}")
    if last >= last_of_f - 1:  # Where the catch ends sooner, that already shows the forecast.
        last, why = _before_forecast(contents, last) or (last, why)
    later, end = numbers.values.loc[last + 1 :], last + 1
    if later.empty:
        if f.values.any(axis=None) and not f.values.loc[last:last].any(axis=None):
            contents.warnings.append(
                f"With no F and no catch, {last} was taken as a closure. If it is only a year of survivors, "
                f"delete its row from {f.name}, or give --last-year {last - 1}."
            )
        return last, last
    if later.iloc[0].equals(numbers.values.loc[last]):
        end, why = last, f"N in {end} is a copy of the year before"
    elif len(later) > 1 and last < last_of_f:
        end = last
    if len(forecast := later.index[later.index > end]):
        contents.warnings.append(
            f"Left out {spans(forecast)} as a likely forecast: {why}. "
            "To end in another year, give it with --last-year."
        )
    elif last < last_of_f and not f.values.loc[end].any():
        contents.warnings.append(
            f"F is zero at every age in the last year, {end}, of {f.name}, so it was taken as a year of "
            f"survivors. If the fishery was closed, give --last-year {end}."
        )
    elif last < last_of_f and _has_process_error(contents, last):
        contents.notes.append(f"N and F of {end} rest on surveys alone, since {why}.")
        return end, end
    elif last < last_of_f:
        contents.warnings.append(
            f"The F and the recruits of {end} are likely a forecast, since {why}. It was taken as a year of "
            f"survivors, without its F. To keep that F give --last-year {end}, or {last} to end earlier."
        )
    return last, end


def _last_with_data(contents: Contents, last: int) -> tuple[int, str] | None:
    """If no data are behind the last years up to `last`, return the year before those, and the sign of it."""
    numbers = contents.slots["numbers"].values.loc[:last]
    fished = contents.slots["fishing_mortality"].values.reindex(numbers.index).any(axis=1)
    catch = _any_catch(contents).reindex(numbers.index)
    closed = ~fished & (catch == 0)
    # A closure follows a decline in F. Zeros that come out of the blue only fill the survivors' row.
    recent = contents.slots["fishing_mortality"].values.loc[: last - 1].tail(10).mean(axis=1)
    if (
        last == contents.slots["numbers"].values.index[-1]
        and len(recent)
        and recent.iloc[-1] > recent.max() / 2
    ):
        closed.iloc[-1] = False
    if (catch > 0).any() and (ended := catch.index[(catch > 0) | closed][-1]) < last:
        return ended, f"the catch ends in {ended}"
    if len(fished) > 1 and fished.iloc[-2] and not fished.iloc[-1] and not closed.iloc[-1]:
        return last - 1, f"F ends in {last - 1}"
    return None


def _before_forecast(contents: Contents, last: int) -> tuple[int, str] | None:
    """Find a forecast by masses that were not measured, and one more sign. Without that sign, only warn."""
    counts = [
        _years_filled_in(slot.values.loc[:last])
        for name, slot in contents.slots.items()
        if name in ("stock_mass", "catch_mass", "landings_mass") and last in slot.values.index
    ]
    count = min((count for count in counts if count is not None), default=0)
    f, numbers = (contents.slots[name].values.loc[:last] for name in ("fishing_mortality", "numbers"))
    fixed = _before_fixed_recruits(contents, last)
    if not 0 < count <= min(_LONGEST_FORECAST, len(f) - 3, len(numbers) - 3):
        return fixed
    before, why = last - count, "the masses are copies or means of the years before"
    steps = f.mean(axis=1).diff().abs()
    usual = steps.loc[:before].tail(10)
    recruits = numbers.iloc[:, 0]
    later = max(count - 1, 2)  # A forecast's first year often has its own F and recruits.
    if count > 1 and f.tail(later).eq(f.iloc[-1]).all(axis=None) and usual.min() > 0:
        return before, f"{why}, and F stays the same"
    if count > 1 and recruits.tail(later).nunique() == 1 and recruits.loc[:before].tail(5).is_unique:
        return before, f"{why}, and the recruits stay the same"
    set_by_hand = steps.iloc[-count] > 2 * usual.max() or _years_filled_in(f) == count
    if count <= 3 and set_by_hand and not (_any_catch(contents).reindex(f.index[-count:]) > 0).any():
        return before, f"{why}, F breaks with its course, and no catch is recorded"
    if not fixed:
        contents.warnings.append(
            f"In {spans(range(before + 1, last + 1))} {why}, as in a forecast. This was kept as history. "
            f"If it is a forecast, give --last-year {before}."
        )
    return fixed


def _years_filled_in(table: pd.DataFrame) -> int | None:
    """Count the last rows that copy or average those before. None if the table hardly varies anyway."""
    table = table.where(table > 0)
    misses = pd.DataFrame(
        {
            span: (table / table.rolling(span).mean().shift() - 1).abs().mean(axis=1)
            for span in _AVERAGED_YEARS
        }
    )
    changes = misses[1][misses[1] > _ROUNDING / 2]
    if len(changes) < 3:
        return None
    filled = misses.min(axis=1) < changes.median() / 20
    count = int(filled[::-1].cummin().sum())
    return None if filled.iloc[: len(filled) - count].tail(3).any() else count


def _before_fixed_recruits(contents: Contents, last: int) -> tuple[int, str] | None:
    """Find a forecast by its fixed recruits and masses, even in a stock of constant masses."""
    numbers = contents.slots["numbers"].values.loc[:last]
    recruits, masses = numbers.iloc[:, 0], contents.slots["stock_mass"].values.reindex(numbers.index)
    copies = numbers.eq(numbers.iloc[-1]).all(axis=1)
    alike = copies | ((recruits == recruits.iloc[-1]) & masses.eq(masses.iloc[-1]).all(axis=1))
    fixed = alike.index[alike[::-1].cummin()[::-1]]
    if len(fixed) > 1 and (before := recruits.drop(fixed).tail(5)).nunique() == len(before) > 2:
        return fixed[0] - (not copies[fixed].all()), "their recruits and masses never change"
    return None


def _any_catch(contents: Contents) -> pd.Series:
    """Return by year a figure that is above zero if any record shows a catch, and NaN if there is none."""
    counted = (slot.values for name, slot in contents.slots.items() if name in CAUGHT)
    stated = pd.Series(dtype=float) if contents.catch is None else contents.catch
    return pd.concat([stated, *counted], axis=1).max(axis=1)


def _has_process_error(contents: Contents, year: int) -> bool:
    """Whether the next year's numbers differ from this year's survivors, as in a state-space model."""
    numbers, f, m = (
        contents.slots[name].values.reindex([year, year + 1]) for name in (*ESTIMATES, "natural_mortality")
    )
    left = (numbers * np.exp(-f - m)).loc[year].reindex(numbers.columns).shift().iloc[1:-1].dropna()
    return bool((numbers.loc[year + 1, left.index] - left).abs().sum() > _ROUNDING * left.sum())
