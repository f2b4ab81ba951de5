"""Mortality from a sheet: Z from its ages, M from what other stocks suggest, and F as the difference.

The error of M joins the spread of the estimators with the amount by which one of them misses a single stock.
If the old fish are plainly missing, M comes from growth alone.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishsim.conditioning.draft import Draft
from fishsim.conditioning.samples.growth import FittedCurve
from fishsim.conditioning.samples.sheet import Ruler, Sheet
from fishsim.conditioning.samples.wishes import HIGHEST_F, Limit, Wishes
from fishsim.conditioning.sexes import key_of
from fishsim.errors import FishsimError
from fishsim.fitting.core.samples import TooFewData
from fishsim.fitting.life_history.catch_curve import CatchCurve, catch_curve
from fishsim.fitting.life_history.key import whole_ages
from fishsim.fitting.life_history.natural_mortality import natural_mortality, spread
from fishsim.text import listing, number, significant

_ESTIMATORS_MISS = 0.31
"""The sd of log M about an estimate from longevity (Hamel and Cope 2022)."""
_GIVEN_MISSES = 0.2
_MISSING_FISH = 8
"""If the catch curve expects this many aged fish past the oldest, the ages have been cut off."""
_GROWN = 0.7
"""Of L_inf. Fish that are shorter still are not near the end of their life."""


@dataclass(frozen=True)
class TotalMortality:
    z: float
    se: float
    curve: CatchCurve
    cut_off: bool
    """Whether the sheet lacks the oldest fish."""


def total_mortality(
    draft: Draft, sheet: Sheet, wishes: Wishes, curves: list[FittedCurve], limit: Limit | None
) -> TotalMortality:
    """Take Chapman and Robson's Z from the age after the commonest, as Smith et al. (2012) advise."""
    aged, (first, last) = sheet.aged, wishes.fitting.ages
    if sheet.has_means and "count" not in sheet.fish.columns:
        raise TooFewData("Each age comes once, so the sheet does not show how numbers fall with age.")
    if sheet.chosen_by_length:
        cause = (
            "Most length classes hold about as many fish, as if they were chosen by length. Old fish are "
            "then too common, unless the sheet also has the lengths of the unaged fish."
        )
        raise TooFewData(cause, "Add those, with empty ages.")
    catch = aged["stands_for"].groupby(whole_ages(aged["age"])).sum()
    raised_by, oldest = catch.sum() / aged["count"].sum(), int(catch.index[-1])
    if has_plus := bool(aged["plus"].any()):
        last = min(int(aged["age"][aged["plus"]].min()) - 1, oldest if last is None else last)
    curve = catch_curve(catch, first, last, raised_by)
    if first is None:
        peak, ages = curve.first, np.arange(curve.first, oldest + 1.0)
        lengths = np.array([one.length_at(ages) for one in curves]).mean(axis=0)
        legal = lengths >= (limit.lower if limit else 0)
        for start in (peak + 1, max(peak + 1, peak + int(np.sum(~legal)))):
            with suppress(TooFewData):
                curve = catch_curve(catch, start, last, raised_by)
        if limit and (limit.upper or not legal[curve.first - peak]):
            draft.warnings.append(
                "The limit protects many fish of the ages that gave Z, so the F on legal fish is higher than "
                "Z − M. Choose the ages with --ages, or give --f."
            )
    if last is None and (segment := _cut_off_curve(catch, curve, raised_by)):
        curve, has_plus = segment, True
    z, se = curve.estimates.loc["chapman_robson", ["z", "se"]]
    return TotalMortality(significant(z, 3), significant(se, 2), curve, has_plus)


def _cut_off_curve(catch: pd.Series, whole: CatchCurve, raised_by: float) -> CatchCurve | None:
    """If the ages end while fish are still common, return a curve that does not take the end for deaths."""
    segment, line = None, whole.estimates.loc["regression"]
    with suppress(TooFewData):
        segment = catch_curve(catch, whole.first, whole.last - 1, raised_by)
        line = segment.estimates.loc["chapman_robson"]
    z = line["z"]
    older = math.exp(line["intercept"] - z * (whole.last + 1)) / -math.expm1(-z) if z > 0 else math.inf
    if older <= _MISSING_FISH * raised_by:
        return None
    if segment is None:
        cause = f"The ages end at {whole.last} while fish are still common, and too few ages come before."
        raise TooFewData(cause, "Add the older fish, or give --f.")
    return segment


def longevity(sheet: Sheet, curves: dict[str | None, FittedCurve]) -> dict[str | None, float]:
    """Return the age of each sex's oldest fish, or none if they cannot stand for the greatest ages."""
    oldest = {sex: float(sheet.aged_of(sex)["age"].max()) for sex in curves}
    grown = all(curve.length_at(oldest[sex]) > _GROWN * curve.l_inf for sex, curve in curves.items())
    return oldest if grown and not sheet.has_means else {}


def put_natural_mortality(
    draft: Draft,
    ruler: Ruler,
    wishes: Wishes,
    curves: dict[str | None, FittedCurve],
    oldest: dict[str | None, float],
) -> float:
    """Return M, over both sexes. `oldest` has the greatest age of each, if the fish show their longevity."""
    if (natural := wishes.natural_mortality) is not None:
        draft.put("stock.natural_mortality", natural, "As given.")
        why = f"ASSUMED: M is known to within {100 * _GIVEN_MISSES:g} %."
        draft.put("stock.se", {"natural_mortality": significant(_GIVEN_MISSES * natural, 2)}, why)
        draft.summary["M"] = f"{natural:g}, as given"
        return natural
    found, spreads = [], []
    for sex, curve in curves.items():
        table = _estimates(ruler, curve, wishes.max_age or oldest.get(sex))
        # Two estimators that start from the same age are no two opinions, so each basis counts once.
        found.append(significant(math.exp(np.log(table["m"]).groupby(table["basis"]).mean().mean()), 3))
        spreads.append(np.nan_to_num(spread(table["m"])["log_sd"], nan=_ESTIMATORS_MISS))
        each = listing(f"{row.m:.3g} from {row.basis} ({row.source})" for row in table.itertuples())
        draft.put(
            key_of(sex, "natural_mortality"),
            found[-1],
            f"ASSUMED: {'the middle of ' * (len(table) > 1)}{each}.",
        )
        draft.summary[f"M of the {sex}s" if sex else "M"] = (
            f"{found[-1]:g} (assumed; estimators give {', '.join(f'{m:.2g}' for m in table['m'])})"
        )
    natural, error = float(np.mean(found)), math.hypot(np.mean(spreads), _ESTIMATORS_MISS)
    why = "The spread of those estimators, and what each misses a single stock by."
    draft.put("stock.se", {"natural_mortality": significant(min(error, 1.0) * natural, 2)}, why)
    draft.warnings.append(
        "M is not measured, but inferred from other stocks, and F and the best limit depend on it. "
        + (
            f"It takes the oldest fish, aged {number(max(oldest.values()), 3)}, for the greatest age, "
            "though fishing removes the old: M is then too high, and F too low. "
            if oldest and not wishes.max_age
            else ""
        )
        + f"Give --natural-mortality{'' if wishes.max_age else ' or --max-age'} if you know better."
    )
    return natural


def _estimates(ruler: Ruler, curve: FittedCurve, max_age: float | None) -> pd.DataFrame:
    if max_age and (curve.held == "assumed" or not ruler.measured):
        return natural_mortality(max_age)
    return natural_mortality(max_age, curve.k, ruler.in_cm(curve.l_inf))


def put_fishing(draft: Draft, wishes: Wishes, total: TotalMortality | str, natural: float) -> str | None:
    """Put the present F. If there is none, return why. `total` is Z, or why it is not known."""
    key = "stock.initial"
    if isinstance(total, TotalMortality):
        ages = f"ages {total.curve.first} to {total.curve.last}"
        draft.summary["Z"] = f"{total.z:g} (standard error {total.se:g}), from {ages}"
    if wishes.f is not None:
        draft.put(key, {"model": "equilibrium", "f": wishes.f}, "The present F, as given.")
        draft.summary["F"] = f"{wishes.f:g}, as given"
        return None
    if isinstance(total, str):
        return f"The present F is unknown, since there is no catch curve. {total}"
    if (f := round(total.z - natural, 4)) <= 0:
        flat = " The numbers hardly fall with age, as if the fish had been picked by age or size."
        return (
            f"Z is below M: the catch curve gives {number(total.z, 3)} per year over {ages}, and M is "
            f"{natural:.3g}. So the sheet shows no fishing. Either there is little, or M is too high, or old "
            f"fish are too common in the sample.{flat * bool(total.z < 2 * total.se)}"
        )
    if f > HIGHEST_F:
        cause = f"Z − M is {f:.3g} per year, which is beyond any fishery."
        raise FishsimError(cause, "Check --ages and --age-unit, or give --f.")
    others = listing(f"{z:.3g}" for z in total.curve.estimates["z"].dropna().drop("chapman_robson"))
    draft.put(f"{key}.model", "equilibrium")
    draft.put(f"{key}.f", f, "The present F, as Z − M. If you change M, change this too.")
    draft.put(
        f"{key}.z",
        total.z,
        f"By Chapman and Robson's catch curve over {ages}; the regressions give {others}. "
        "A replicate's F is its own Z less its own M.",
    )
    draft.put(f"{key}.se", {"z": min(total.se, total.z)})
    draft.summary["F"] = f"{f:.3g}, as Z − M"
    if f < 2 * total.se:
        draft.warnings.append(
            f"F is only {f:.2g}, and Z has a standard error of {total.se:g}. So the sheet does not show that "
            "there is any fishing."
        )
    draft.warnings.append(
        "Z holds only if recruitment and fishing have been steady, and the sample is a random one of "
        f"{ages}." + " The oldest ages are missing from it." * total.cut_off
    )
    return None
