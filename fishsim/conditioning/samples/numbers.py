"""The size limits of a sheet's scenario, compared on a few life-history numbers in place of the sheet."""

import math
import re
from functools import partial
from typing import Any

import pandas as pd

from fishsim import units
from fishsim.biology.growth.base import CUBE_LAW
from fishsim.conditioning.choices import read_option
from fishsim.conditioning.draft import Draft
from fishsim.conditioning.samples import limits
from fishsim.conditioning.samples.build import REPLICATES, put_ages
from fishsim.conditioning.samples.growth import GROUPS, USUAL_CV, FittedCurve
from fishsim.conditioning.samples.maturity import put_unfitted_maturity
from fishsim.conditioning.samples.mortality import put_fishing, put_natural_mortality
from fishsim.conditioning.samples.sheet import Ruler
from fishsim.conditioning.samples.wishes import Wishes, in_range, read_length
from fishsim.errors import FishsimError
from fishsim.fitting.core.options import flag
from fishsim.scenario.schema import FORMAT
from fishsim.text import listing, significant

_LONGEST = 2000
"""In cm. No fish is longer."""
_SMALLEST, _USUALLY_CAUGHT = 0.1, 0.35
"""Shares of L_inf: below which a length is probably in another unit, and from which fish are caught."""
_GROWN = 3
"""Over k, the years in which fish reach 95 % of L_inf."""


def draft_from_numbers(
    k: str | None = None,
    t0: str | None = None,
    maturity_length: str | None = None,
    first_capture: str | None = None,
    length_mass: str | None = None,
    **options: Any,
) -> Draft:
    """The other `options` are those of a sheet. A bare length is in the unit of `l_inf`, or else in cm."""
    draft, wishes = Draft(), Wishes.checked(options)
    if lacking := [
        flag(name) for name, one in (("l_inf", wishes.l_inf), ("k", k), ("f", wishes.f)) if not one
    ]:
        raise FishsimError(f"{listing(lacking)} cannot be left blank.")
    written = units.written_in(wishes.l_inf)
    ruler = Ruler(written if written in units.LENGTH else "cm", measured=True)
    l_inf = wishes.asymptote(ruler.unit)
    assert l_inf
    if ruler.in_cm(l_inf) > _LONGEST or (not written and l_inf > _LONGEST / 10):
        raise FishsimError(
            f"--l-inf is {ruler.length(l_inf)}, which is very long.", "Check it, and write its unit."
        )
    curve = FittedCurve(l_inf, in_range("k", k), in_range("t0", t0 or 0), "given", pd.DataFrame(), {})
    limits.check_limits(ruler, wishes, 2 * _SMALLEST * l_inf, l_inf)
    maturity, smallest = (
        text and read_option(flag(name), text, partial(_within_life, ruler, l_inf))
        for name, text in (("maturity_length", maturity_length), ("first_capture", first_capture))
    )
    why = (
        ""
        if smallest
        else f"ASSUMED: fish are caught from {_USUALLY_CAUGHT} of L_inf. --first-capture sets it."
    )
    if not smallest:
        present = wishes.present_limit(ruler.unit)
        smallest = min(significant(_USUALLY_CAUGHT * l_inf, 2), present.lower if present else math.inf)

    draft.put("format", FORMAT)
    draft.put("description", "Size limits compared on a few life-history numbers.")
    draft.put("replicates", REPLICATES)
    draft.put("units", {"length": ruler.unit, "mass": "lb" if ruler.unit == "in" else "kg"})
    put_ages(draft, wishes.max_age or _GROWN / curve.k, [curve], smallest)
    _put_growth(draft, ruler, curve, length_mass)
    maturity = put_unfitted_maturity(draft, ruler, l_inf, "No --maturity-length is given.", maturity or None)
    natural = put_natural_mortality(draft, ruler, wishes, {None: curve}, {})
    put_fishing(draft, wishes, "", natural)
    limits.put_comparison(draft, ruler, wishes, curve, natural, maturity, smallest, why)
    draft.warnings.append("Growth and F are taken as exact, so the ranges are too narrow.")
    draft.put_doubts()
    return draft


def _within_life(ruler: Ruler, l_inf: float, text: str) -> float:
    if not _SMALLEST * l_inf < (length := read_length(text, ruler.unit)) < l_inf:
        cause = f"That is {ruler.length(length)}, and the fish grow to {ruler.length(l_inf)}."
        raise FishsimError(cause, f"Give it in {ruler.unit}, or with its unit.")
    return length


def _put_growth(draft: Draft, ruler: Ruler, curve: FittedCurve, weighed: str | None) -> None:
    key = "stock.growth"
    draft.put(
        key, {"model": "von_bertalanffy", "l_inf": ruler.length(curve.l_inf, 6), "k": curve.k, "t0": curve.t0}
    )
    draft.put(
        f"{key}.groups",
        {"cv": USUAL_CV, "count": GROUPS, "mean": "length"},
        "ASSUMED: the spread of length at age.",
    )
    if weighed:
        draft.put(f"{key}.length_mass", read_option("--length-mass", weighed, partial(_cube_through, ruler)))
    else:
        why = "ASSUMED: the cube law, with a condition factor of 1. Yields are then only relative."
        draft.put(f"{key}.length_mass", CUBE_LAW.model_dump(), why)


def _cube_through(ruler: Ruler, text: str) -> dict[str, Any]:
    """Return the cube law through one fish, as in '50 cm, 1.2 kg'."""
    length, *mass = re.split(r"\s*(?:;|,(?=\s)|(?<=\D),)\s*", text, maxsplit=1)
    if not (mass and units.written_in(mass[0])):
        raise FishsimError("This is not a length and a mass with its unit.", "Write it as in 50 cm, 1.2 kg.")
    a = units.quantity(mass[0], units.MASS) / ruler.in_cm(read_length(length, ruler.unit)) ** 3
    if not 0.02 < a / CUBE_LAW.a < 10:
        raise FishsimError("No fish of that length has that mass.", "Check the units.")
    return CUBE_LAW.model_dump() | {"a": a}
