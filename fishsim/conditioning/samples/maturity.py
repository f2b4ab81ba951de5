"""Maturity at length from a sheet. Only the females' counts for spawning."""

import math

import numpy as np

from fishsim.conditioning.draft import Draft
from fishsim.conditioning.samples.sheet import Ruler, Sheet
from fishsim.fitting.core.samples import TooFewData
from fishsim.fitting.life_history.ogive import MaturityOgive, maturity_ogive

_KEY = "stock.maturity"
_USUAL_SHARE, _USUAL_ERROR, _USUAL_WIDTH = 0.66, 0.15, 0.2
"""Length at maturity over L_inf (Jensen 1996); and its error and the ogive's width, over that length."""


def put_maturity(draft: Draft, sheet: Sheet, l_inf: float) -> float:
    """Return the length at which half are mature."""
    try:
        ogive, whose = _fit(sheet)
    except TooFewData as error:
        return put_unfitted_maturity(draft, sheet, l_inf, error.cause)
    length, width = ogive.point(0.5), ogive.width
    slopes = np.array([[1, length], [0, width]]) / ogive.slope
    covariance = slopes @ ogive.covariance @ slopes.T
    errors = np.sqrt(np.diag(covariance))
    if not (width > 0 and errors[0] < length / 2):
        return put_unfitted_maturity(draft, sheet, l_inf, "The fish do not show at what length they mature.")
    draft.put(_KEY, {}, f"Fitted to {whose}.")
    draft.put(f"{_KEY}.model", "logistic")
    draft.put(f"{_KEY}.length", sheet.length(length), "Half are mature here, and 95 % a width further on.")
    draft.put(f"{_KEY}.width", sheet.length(width))
    se = {"length": sheet.length(errors[0], 3), "width": sheet.length(min(errors[1], width), 3)}
    draft.put(f"{_KEY}.se", se)
    draft.put(f"{_KEY}.se_correlation", round(covariance[0, 1] / math.prod(errors), 3))
    draft.summary["Maturity"] = f"Half at {sheet.length(length, 3)}, from {whose}"
    return length


def _fit(sheet: Sheet) -> tuple[MaturityOgive, str]:
    if "maturity" not in sheet.rows:
        raise TooFewData("No maturity was read from the sheet.")
    rows = sheet.rows.dropna(subset=["maturity", "length"])
    females, unsexed = rows["sex"] == "female", rows["sex"] == ""
    share, whose = 1.0, f"{rows['count'].sum():,.0f} fish"
    if (
        rows["count"][females].sum() >= rows["count"][unsexed & (rows["maturity"] > 0)].sum()
        and females.any()
    ):
        # Half of the unsexed are female. Taking only the immature ones would put the ogive too high.
        share, whose = females + 0.5 * unsexed, f"{rows['count'][females].sum():,.0f} females"
        whose += f" and {rows['count'][unsexed].sum():,.0f} unsexed fish" * bool(unsexed.any())
    return maturity_ogive(rows["length"], rows["maturity"], share * rows["count"]), whose


def put_unfitted_maturity(
    draft: Draft, ruler: Ruler, l_inf: float, cause: str, given: float | None = None
) -> float:
    """Put an ogive of the usual shape at the `given` length, or for this `cause` at the usual one."""
    length = given or _USUAL_SHARE * l_inf
    ogive = {
        "model": "logistic",
        "length": ruler.length(length, 3),
        "width": ruler.length(_USUAL_WIDTH * length, 2),
        "se": {"length": ruler.length(_USUAL_ERROR * length, 2)},
    }
    if given:
        why = f"ASSUMED: the ogive's width, and that its length is known to within {100 * _USUAL_ERROR:g} %."
        draft.put(_KEY, ogive | {"length": ruler.length(given, 6)}, why)
        return given
    draft.put(_KEY, ogive, f"ASSUMED: half are mature at {_USUAL_SHARE} of L_inf, as in many species.")
    draft.summary["Maturity"] = f"Half at {ogive['length']} (assumed)"
    draft.warnings.append(
        f"{cause} So half were assumed mature at {ogive['length']}, and the spawning potential is a guess. "
        "Name a column with --maturity, or put the stock's own under stock.maturity."
    )
    return length
