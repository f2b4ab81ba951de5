"""The scenario of a sheet of fish, block by block."""

import math

from fishsim.conditioning.draft import Draft
from fishsim.conditioning.samples import limits
from fishsim.conditioning.samples.growth import FittedCurve, fit_growth, put_growth
from fishsim.conditioning.samples.maturity import put_maturity
from fishsim.conditioning.samples.mortality import (
    TotalMortality,
    longevity,
    put_fishing,
    put_natural_mortality,
    total_mortality,
)
from fishsim.conditioning.samples.sheet import Sheet
from fishsim.conditioning.samples.wishes import Wishes
from fishsim.errors import FishsimError
from fishsim.fitting.core.samples import TooFewData
from fishsim.scenario.loading import load_scenario
from fishsim.scenario.schema import FORMAT
from fishsim.simulation.population.stock import OLDEST_AGE

REPLICATES = 300
_FEW_FISH = 100
_UNFISHED_YEARS, _RECRUITS = 3, 1000
_FASTEST = 1.25
"""The length of the fastest growers, over the mean."""


def draft_from_sheet(sheet: Sheet, wishes: Wishes) -> Draft:
    """Return a scenario that has been checked."""
    draft = Draft(warnings=sheet.fish.warnings)
    limits.check_limits(sheet, wishes, *sheet.rows["length"].agg(["min", "max"]))
    present = wishes.present_limit(sheet.unit)
    smallest = min(limits.first_capture(sheet), present.lower if present else math.inf)
    _put_head(draft, sheet)
    curves = fit_growth(draft, sheet, wishes.asymptote(sheet.unit))
    females, each = next(iter(curves.values())), list(curves.values())
    total: TotalMortality | str
    try:
        total = total_mortality(draft, sheet, wishes, each, present)
    except TooFewData as error:
        if wishes.fitting.ages != (None, None):
            raise
        total = error.cause

    put_ages(draft, sheet.aged["age"].max(), each, smallest)
    put_growth(draft, sheet, curves)
    maturity = put_maturity(draft, sheet, females.l_inf)
    cut_off = sheet.aged["plus"].any() if isinstance(total, str) else total.cut_off
    oldest = {} if cut_off else longevity(sheet, curves)
    natural = put_natural_mortality(draft, sheet, wishes, curves, oldest)
    if no_fishery := put_fishing(draft, wishes, total, natural):
        _put_unfished(draft, no_fishery)
    else:
        why = (
            "ASSUMED: the fishery catches all fish from the length at which they become common in the sheet."
        )
        limits.put_comparison(draft, sheet, wishes, females, natural, maturity, smallest, why)
    draft.put_doubts()
    try:
        load_scenario(draft.data)
    except FishsimError as error:
        cause = f"These fish give a scenario that cannot run. {error}"
        raise FishsimError(cause, file=sheet.fish.file) from None
    return draft


def _put_head(draft: Draft, sheet: Sheet) -> None:
    fish, aged = sheet.fish, round(sheet.rows["count"][sheet.rows["age"].notna()].sum())
    source, counts = fish.file.name if fish.file else "a table", f"{sheet.rows['count'].sum():,.0f} fish"
    draft.heading = [
        f"A life history from {source}, written by `fishsim init`.",
        "Values marked ASSUMED are not from the data. Check them first.",
        *fish.notes,
    ]
    draft.summary["Fish"] = f"{counts}, of which {aged:,} are aged"
    draft.put("format", FORMAT)
    draft.put("description", f"Size limits compared on the life history of {counts} in {source}.")
    draft.put("replicates", REPLICATES, "Each draws its own values from the errors under se.")
    mark = "Those of the sheet." if fish.unit_stated else "ASSUMED: the sheet does not state all its units."
    draft.put("units", {quantity: unit.name for quantity, unit in fish.units.items()}, mark)
    if aged < _FEW_FISH and not sheet.has_means:
        draft.warnings.append(
            f"Only {aged} fish were aged. The ranges of so few are themselves rough, and often too narrow."
        )


def put_ages(draft: Draft, oldest: float, curves: list[FittedCurve], smallest: float) -> None:
    """Recruits must have a size, and should enter before any of them is caught."""
    sized_from = max(curve.t0 for curve in curves)

    def caught(age: float) -> bool:
        return any(_FASTEST * curve.length_at(age) > smallest for curve in curves)

    first = max(int(not caught(1.0)), math.floor(sized_from) + 1)
    if first and caught(first) and (month := math.floor(12 * sized_from) + 1) < 12 * first:
        month = max(one for one in range(month, 12 * first) if one == month or not caught(one / 12))
        draft.put("stock.recruit_age", f"{month} months")
    else:
        draft.put("stock.recruit_age", first)
    last = min(max(math.ceil(oldest), first + 2), OLDEST_AGE)
    draft.put("stock.max_age", last, "A plus group, in which fish live and grow on.")


def _put_unfished(draft: Draft, why: str) -> None:
    mend = "No size limits were compared. To compare them, give an F of your own with --f."
    draft.put("description", f"The stock without fishing. {why}")
    draft.put("years", _UNFISHED_YEARS)
    draft.put("stock.initial", {"model": "equilibrium", "f": 0}, why)
    recruits = {"model": "constant", "recruits": _RECRUITS}
    draft.put("stock.recruitment", recruits, "ASSUMED: a sample does not show how large the stock is.")
    draft.warnings.append(
        f"The stock is that of {_RECRUITS:,} recruits a year, since a sample does not show its size. "
        "Any risk of falling below Blim only reflects the doubt about M and growth."
    )
    draft.summary["F"] = "None, so the scenario has no fishery"
    draft.warnings.insert(0, f"{why} {mend}")
