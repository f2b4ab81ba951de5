"""The fishery of a sheet's scenario, and the size limits that it compares."""

import math
from typing import Any

import numpy as np

from fishsim.conditioning.draft import Draft
from fishsim.conditioning.samples.growth import FittedCurve
from fishsim.conditioning.samples.sheet import Ruler, Sheet
from fishsim.conditioning.samples.wishes import HIGHEST_F, Limit, Wishes
from fishsim.errors import FishsimError
from fishsim.fitting.life_history.key import measured_fish
from fishsim.text import listing, significant

_USUAL_SURVIVAL = 0.9
_CLASSES, _SUGGESTED, _FS = 20, 4, 26
_HIGHEST_SHARE = 0.85
"""Of L_inf. Few fish ever reach a higher limit."""
_ROUND_STEPS = (1.0, 2.0, 5.0, 10.0)


def first_capture(sheet: Sheet) -> float:
    """Return the start of the first length class with half as many fish as the fullest: the usual Lc."""
    rows = sheet.rows.dropna(subset="length")
    span = np.quantile(rows["length"], [0, 0.995])
    counts, edges = np.histogram(rows["length"], _CLASSES, tuple(span), weights=measured_fish(rows))
    return significant(edges[np.argmax(counts >= counts.max() / 2)], 2)


def check_limits(ruler: Ruler, wishes: Wishes, least: float, most: float) -> None:
    """Refuse a limit that seems to be in another unit than these lengths of the fish."""
    present = wishes.present_limit(ruler.unit)
    for flag, limits in (
        ("--limit", [present] if present else []),
        ("--compare", wishes.compared(ruler.unit)),
    ):
        for limit in limits:
            if not least / 2 < limit.lower < 1.5 * most:
                cause = (
                    f"{flag} has {ruler.length(limit.lower)}, and the fish measure "
                    f"{ruler.length(least, 3)} to {ruler.length(most, 3)}."
                )
                raise FishsimError(cause, f"Give it in {ruler.unit}, or with its unit.")


def put_comparison(
    draft: Draft,
    ruler: Ruler,
    wishes: Wishes,
    curve: FittedCurve,
    natural: float,
    maturity: float,
    smallest: float,
    why: str,
) -> None:
    """`smallest` is the length from which fish are caught, and `why` its comment."""
    draft.put("fishery.selectivity", {"model": "knife_edge", "length": ruler.length(smallest)}, why)
    if present := wishes.present_limit(ruler.unit):
        draft.put("fishery.retention", _retention(ruler, present), "The present limit, as given.")
    else:
        draft.put("fishery.retention", None, "ASSUMED: there is no size limit now. --limit sets one.")
    survival = wishes.release_survival
    why = "ASSUMED: the share of released fish that live. In trawls and gillnets it is far lower."
    draft.put("fishery.discard_survival", *((_USUAL_SURVIVAL, why) if survival is None else (survival, "")))
    if survival is None:
        draft.warnings.append(
            f"{100 * _USUAL_SURVIVAL:g} % of released fish were assumed to live. If fewer do, a limit gains "
            "less. Give the share with --release-survival."
        )
    draft.summary["Caught from"] = f"{ruler.length(smallest)} (assumed)"
    _put_analysis(draft, natural)
    start = max(smallest, present.lower if present else 0.0)
    compared = wishes.compared(ruler.unit) or suggested(curve, natural, maturity, start)
    _put_cases(draft, ruler, present, compared, smallest)


def _put_analysis(draft: Draft, natural: float) -> None:
    top = min(math.ceil(4 * max(2 * draft.data["stock"]["initial"]["f"], 3 * natural)) / 4, HIGHEST_F)
    draft.put("analysis.kind", "yield_per_recruit", "The long run, for each recruit.")
    draft.put("analysis.f", {"from": 0, "to": top, "count": _FS}, "For the figures over F.")


def suggested(curve: FittedCurve, natural: float, maturity: float, start: float) -> list[Limit]:
    """Return round limits from `start` to past maturity, and past the length of a year class's peak mass."""
    peak = curve.l_inf * 3 / (3 + natural / curve.k)
    top = max(min(1.1 * max(peak, maturity), _HIGHEST_SHARE * curve.l_inf), 1.3 * start)
    wanted = (top - start) / _SUGGESTED
    steps = [digit * 10.0 ** math.floor(math.log10(wanted)) for digit in _ROUND_STEPS]
    step = min(steps, key=lambda step: abs(math.log(step / wanted)))
    first = math.floor(start / step + 1.25)
    return [Limit(significant(step * place, 6)) for place in range(first, first + _SUGGESTED)]


def _put_cases(
    draft: Draft, ruler: Ruler, present: Limit | None, limits: list[Limit], smallest: float
) -> None:
    others = [limit for limit in limits if limit != present]
    cases: dict[str, Any] = {f"{_name(ruler, present)} (now)" if present else "no limit": {}}
    cases |= {_name(ruler, limit): {"fishery.retention": _retention(ruler, limit)} for limit in others}
    draft.put("cases", {}, "The first is the present rule, against which the report sets the others.")
    for name, changes in cases.items():
        draft.put(("cases", name), changes)
    draft.summary["Compared"] = ", ".join(cases)
    if idle := [ruler.length(one.lower) for one in others if one.lower < smallest and not one.upper]:
        draft.warnings.append(
            f"Fish under {ruler.length(smallest)} are assumed never to be caught, so a minimum of "
            f"{listing(idle)} protects none. If they are caught, lower fishery.selectivity."
        )


def _name(ruler: Ruler, limit: Limit) -> str:
    if limit.upper is None:
        return f"{ruler.length(limit.lower)} minimum"
    return f"{limit.lower:.4g} to {ruler.length(limit.upper)} slot"


def _retention(ruler: Ruler, limit: Limit) -> dict[str, str]:
    ends = {"length": ruler.length(limit.lower, 6)}
    if limit.upper is None:
        return {"model": "knife_edge", **ends}
    return {"model": "slot", **ends, "upper": ruler.length(limit.upper, 6)}
