"""From the rows that were read to the observations of a fit: weights, cells of year and age, and groups."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pandas as pd

from fishsim import units
from fishsim.arrays import Value
from fishsim.biology.growth.base import CUBE_LAW, LengthMass
from fishsim.data.sizes.at_age import Sizes
from fishsim.data.sizes.measures import Measurements
from fishsim.errors import FishsimError
from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.core.options import Options
from fishsim.text import number

_Result = TypeVar("_Result")
_MOST_GROUPS = 60
_WEIGHTINGS = {
    "equal": "All observations weigh the same.",
    "count": "Means are weighted by the number of fish in them.",
    "se": "Means are weighted by the inverse of their squared standard errors.",
    "key": "Each aged fish weighs as the measured fish of its length that it stands for. Intervals and tests "
    "allow for that design.",
}


class TooFewData(FishsimError):
    """The rows cannot carry this model. In one of several groups, that only drops the group."""


def begin(model: str, data: Measurements) -> FitFindings:
    return FitFindings(model, data.quantity, data.unit, notes=[*data.notes], warnings=[*data.warnings])


def weighted(rows: pd.DataFrame, options: Options, findings: FitFindings, relative: bool) -> pd.DataFrame:
    """Drop the small samples, and add the `weight` of each size, or of its log if errors are `relative`."""
    if options.min_count > 1:
        keys = [key for key in ("group", "age") if key in rows]
        counts = rows["count"] if "count" in rows else rows.groupby(keys)["size"].transform("size")
        small = counts < options.min_count
        if small.all():
            mend = "Lower --min-count, or name the column of sample sizes with --count."
            raise FishsimError(f"No sample has {options.min_count} fish or more.", mend)
        findings.notes.append(
            f"Dropped {small.sum():,} row(s) from samples of under {options.min_count} fish."
        )
        rows = rows[~small]
    kind = options.weights
    if "stratum" in rows:
        findings.details["weights"], findings.assumptions["Weights"] = "key", _WEIGHTINGS["key"]
        findings.notes.append(
            "Fish that are aged by length class give a biased curve, so the fit was corrected with the key. "
            "--weights equal leaves that out."
        )
        return rows.assign(weight=rows["weight"] / rows["weight"].mean())
    if kind == "auto":
        kind = next((name for name in ("se", "count") if name in rows), "equal")
    if kind != "equal" and kind not in rows:
        raise FishsimError(f"--weights {kind} needs a column of them.", f"Name it with --{kind}.")
    findings.details["weights"], findings.assumptions["Weights"] = kind, _WEIGHTINGS[kind]
    if kind != "equal":
        findings.notes.append(f"{_WEIGHTINGS[kind]} --weights changes that.")
    if kind == "se":
        return rows.assign(weight=((rows["size"] if relative else 1) / rows["se"]) ** 2)
    return rows.assign(weight=rows["count"].astype(float) if kind == "count" else 1.0)


def mean_cells(rows: pd.DataFrame, findings: FitFindings, by_year: bool = True) -> pd.DataFrame:
    """Return one mean for each group, whole age and year. Single fish give a cell its `count`."""
    if (rows["age"] % 1 > 0).any():
        findings.notes.append("Ages were rounded down to whole years.")
    rows = rows.assign(age=np.floor(rows["age"] + 1e-9).astype(np.int64))
    keys = [key for key in ("group", "year", "age") if key in rows and (by_year or key != "year")]
    count = rows["count"] if "count" in rows else pd.Series(1.0, rows.index)
    share = rows["weight"] if "stratum" in rows else count
    parts = {"count": count, "share": share, "size": rows["size"] * share}
    if "se" in rows:
        parts["se"] = (rows["se"] * count) ** 2
    sums = pd.DataFrame(parts).groupby([rows[key] for key in keys]).sum()
    sums["size"] /= sums.pop("share")
    if "se" in rows:
        sums["se"] = np.sqrt(sums["se"]) / sums["count"]
    if len(sums) < len(rows):
        findings.notes.append(f"{len(rows):,} rows were averaged into {len(sums):,} by {' and '.join(keys)}.")
    elif "count" not in rows:
        del sums["count"]
    return sums.reset_index()


def in_kilograms(sizes: Sizes, findings: FitFindings, relation: dict | None) -> pd.DataFrame:
    """Return the rows with sizes as masses in kg. Lengths need a `relation`, or else take the cube law."""
    require_unit(sizes)
    findings.quantity, findings.unit = "mass", "kg"
    if sizes.quantity == "mass":
        return _converted(sizes.rows, sizes.rows["size"] * units.MASS[sizes.unit], 1.0)
    if relation is None:
        findings.warnings.append(
            "The data are lengths, so masses were taken from the cube law, in which a fish of 46.4 cm "
            "weighs 1 kg. G_RF is then the growth of a fish of that length."
        )
    law = LengthMass.model_validate(relation) if relation else CUBE_LAW
    return _converted(sizes.rows, law.mass_of(sizes.rows["size"] * units.LENGTH[sizes.unit]), law.b)


def in_length(sizes: Sizes, findings: FitFindings, relation: dict | None) -> pd.DataFrame:
    """Return the rows with sizes as lengths. Those that come from masses are in cm."""
    if sizes.quantity == "length":
        return sizes.rows
    require_unit(sizes)
    if relation is None:
        findings.warnings.append(
            "The data are masses, so lengths were taken from the cube law, in which a fish of 46.4 cm weighs "
            "1 kg. They need not be the fish's true lengths, but they give the masses back."
        )
    law = LengthMass.model_validate(relation) if relation else CUBE_LAW
    findings.quantity, findings.unit = "length", "cm"
    return _converted(sizes.rows, law.length_of(sizes.rows["size"] * units.MASS[sizes.unit]), 1 / law.b)


def _converted(rows: pd.DataFrame, sizes: Value, power: float) -> pd.DataFrame:
    """Replace the sizes by others that go as their `power`, and the standard errors to match."""
    errors = {"se": power * rows["se"] / rows["size"] * sizes} if "se" in rows else {}
    return rows.assign(size=sizes, **errors)


def require_unit(sizes: Sizes) -> None:
    if sizes.unit_ambiguous:
        low, high = (number(value, 3) for value in (sizes.rows["size"].min(), sizes.rows["size"].max()))
        choices = "g or kg" if sizes.quantity == "mass" else "mm or cm"
        cause = f"This fit depends on the unit, and none is stated for the values of {low} to {high}."
        raise FishsimError(cause, f"Say which with --unit, such as {choices}.", file=sizes.file)


def fit_each(
    rows: pd.DataFrame, fit: Callable[[str, pd.DataFrame], _Result], findings: FitFindings
) -> dict[str, _Result]:
    """Fit every group that has the data for it, and warn of the others."""
    groups = rows.groupby("group")
    if groups.ngroups > _MOST_GROUPS:
        cause = f"--by gives {groups.ngroups:,} groups, and at most {_MOST_GROUPS} can be fitted."
        raise FishsimError(cause, "Name a column such as sex or area.")
    results, reason = {}, None
    for group, part in groups:
        try:
            results[str(group)] = fit(str(group), part.drop(columns="group"))
        except TooFewData as error:
            reason = error
            findings.warnings.append(f"Group {group} was left out. {error.cause}")
    if reason and not results:
        raise FishsimError(f"No group of --by can be fitted. {reason.cause}", reason.mend)
    return results


def fit_apart(
    findings: FitFindings, rows: pd.DataFrame, fit: Callable[[FitFindings, pd.DataFrame], None]
) -> FitFindings:
    """Let `fit` fill the findings. Groups are fitted one by one, and all together for growth.yaml."""
    if "group" not in rows:
        fit(findings, rows)
        return findings

    def alone(_: str, part: pd.DataFrame) -> FitFindings:
        fit(own := findings.blank(), part)
        return own

    parts = fit_each(rows, alone, findings)
    pooled = alone("", rows[rows["group"].isin(list(parts))].drop(columns="group"))
    pooled.summary, pooled.notes, pooled.warnings = [], findings.notes, findings.warnings
    pooled.details |= findings.details
    pooled.assumptions |= findings.assumptions
    pooled.absorb(parts)
    return pooled
