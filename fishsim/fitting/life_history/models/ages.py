"""The models `age_length_key` and `catch_curve`: the ages of the fish, and how fast they die."""

from functools import partial

import numpy as np
import pandas as pd

from fishsim.errors import FishsimError
from fishsim.fitting.core import intervals
from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.core.options import Options
from fishsim.fitting.core.samples import begin
from fishsim.fitting.life_history.catch_curve import CatchCurve, catch_curve
from fishsim.fitting.life_history.key import age_length_key, likely_width, seems_chosen_by_length, whole_ages
from fishsim.fitting.life_history.models.groups import fit_groups
from fishsim.fitting.life_history.sample import Sample, tell_gaps
from fishsim.text import listing, number, spans

_METHODS = {
    "regression": "regression",
    "weighted_regression": "weighted regression",
    "chapman_robson": "Chapman-Robson",
}
_DISAGREE, _MANY = 1.5, 15
_TAIL_SHARE, _TAIL_FISH = 0.04, 5
"""If Z implies more older fish than both of these, and there are none, the table seems to be cut short."""


def fit_key(sample: Sample, options: Options) -> FitFindings:
    options.allow(["bin_width"], "an age-length key")
    fish = sample.fish
    if not sample.unaged_are_sorted:
        raise FishsimError(
            "Most unaged fish are in no group, so a group cannot have a key of its own.",
            "Make one key for all, without --by or a --where of sex.",
            file=fish.file,
        )
    findings, width = begin("age_length_key", fish), options.bin_width or likely_width(fish.rows)
    findings.title, findings.figures = "Age-length key", ["key"]
    findings.assumptions["Key"] = (
        f"Classes are {width:g} {fish.unit} wide and hold their lower edge. "
        "Within a class, the aged fish are a random sample."
    )
    if "year" in fish.rows and (years := fish.rows["year"].nunique()) > 1 and not sample.is_by("year"):
        findings.notes.append(f"One key was made for all {years} years; --by makes one for each.")

    def fit(own: FitFindings, rows: pd.DataFrame, _: str | None) -> None:
        key = age_length_key(rows, width)
        table, shares = key.at_age(), key.shares()
        classes = key.fish.groupby("stratum")[["measured", "aged"]].first()
        own.n = round(classes["aged"].sum())
        own.tables["ages"] = table.astype({"aged": int}).reset_index()
        long = shares.stack().rename("share").reset_index().join(classes, on="stratum")
        own.tables["key"] = (
            long[long["share"] > 0].rename(columns={"stratum": "length"}).reset_index(drop=True)
        )
        commonest = table["proportion"].idxmax()
        own.summary.append(
            f"{own.n:,} aged fish stand for {key.measured:,.0f} measured, in classes of {width:g} "
            f"{fish.unit}. The commonest age is {commonest}, with {table['proportion'][commonest]:.1%} "
            f"(standard error {table['se'][commonest]:.1%})."
        )
        if key.fish["plus"].any():
            own.notes.append(f"Age {key.fish['age'][key.fish['plus']].min():g} is a plus group.")
        tell_gaps([key], key.measured + key.beyond, own.notes, own.warnings)

    fit_groups(findings, fish.rows, fit)
    findings.details["bin_width"] = width
    return findings


def fit_catch_curve(sample: Sample, options: Options) -> FitFindings:
    options.allow(["ages", *["bin_width"] * sample.has_unaged], "this catch curve")
    fish = sample.fish
    rows = sample.keyed(options.bin_width) if sample.has_unaged else fish.rows.dropna(subset="age")
    if "count" not in fish.columns and rows["age"].value_counts().nunique() == 1:
        cause = "Each age has the same number of rows, and no column of numbers caught was found."
        raise FishsimError(cause, "Name it with --count.", file=fish.file)
    findings = begin("catch_curve", fish)
    findings.quantity, findings.unit = "mortality", "per year"
    findings.title, findings.figures = "Total mortality from a catch curve", ["catch_curve"]
    findings.assumptions["Catch curve"] = (
        "Recruitment and mortality have been steady, and the gear catches all the ages used equally well."
    )
    findings.assumptions["Intervals"] = (
        "95 %: Student's t for the regressions, and normal for Chapman-Robson, widened for overdispersion."
    )
    if "year" in rows and (years := rows["year"].nunique()) > 1 and not sample.is_by("year"):
        findings.notes.append(f"The catches of {years} years were added up; --by keeps them apart.")
    if (rows["age"] % 1 > 0).any():
        findings.notes.append("Ages were rounded down to whole years.")
    if (rows["count"] % 1 > 0).any():
        findings.warnings.append(
            "The numbers are not whole, so they may be shares, rates or thousands. Only the plain regression "
            "is the same on any scale: the other two methods take them for fish that were aged."
        )
    if not sample.has_unaged and seems_chosen_by_length(rows):
        findings.warnings.append(
            "Most length classes hold about the same number of fish, as if they were chosen by length. Old "
            "fish are then too common, and Z too low. Add the lengths of the unaged fish, with empty ages."
        )
    return fit_groups(findings, rows, partial(_fit_curve, options.ages))


def _fit_curve(
    ages: tuple[int | None, int | None], findings: FitFindings, rows: pd.DataFrame, _: str | None
) -> None:
    catch = (rows["count"] * rows.get("weight", 1.0)).groupby(whole_ages(rows["age"])).sum()
    first, last = ages
    if rows["plus"].any():
        plus = int(rows["age"][rows["plus"]].min())
        last = plus - 1 if last is None else min(last, plus - 1)
        findings.notes.append(f"The plus group, {plus}+, was left out.")
    raised_by = catch.sum() / rows["count"].sum()
    curve = catch_curve(catch, first, last, raised_by)
    table, inside = curve.estimates, catch.loc[curve.first : curve.last]
    findings.parameters = intervals.table(
        {
            f"z_{method}": (*row[["z", "se", "lower", "upper"]], "per year", _status(row["z"]))
            for method, row in table.iterrows()
        }
    )
    findings.n = round(rows["count"][whole_ages(rows["age"]).between(curve.first, curve.last)].sum())
    findings.dof = int((inside > 0).sum()) - 2
    findings.details["ages"] = [curve.first, curve.last]
    findings.tables["catch_curve"] = table.reset_index()
    used = catch.index.isin(inside.index) & (catch > 0)
    findings.tables["catch_at_age"] = pd.DataFrame({"catch": catch, "used": used}).reset_index()
    ends = np.array([curve.first, curve.last])
    lines = {
        _METHODS[str(name)]: np.exp(row["intercept"] - row["z"] * ends) for name, row in table.iterrows()
    }
    findings.drawn["lines"] = pd.DataFrame({"age": ends, **lines})
    _describe(findings, curve, inside[inside > 0] / raised_by, chosen=first is not None)


def _status(z: float) -> str:
    return "undetermined" if np.isnan(z) else "estimated"


def _describe(findings: FitFindings, curve: CatchCurve, aged: pd.Series, chosen: bool) -> None:
    """`aged` is the catch at the ages used, scaled to the number of fish that were aged."""
    z, best = curve.estimates["z"].dropna(), curve.estimates.loc["chapman_robson"]
    quotes = listing(f"{findings.quote(f'z_{method}')} by {_METHODS[method]}" for method in z.index)
    findings.summary.append(f"Over ages {curve.first} to {curve.last}, Z is {quotes}.")
    if not chosen:
        findings.notes.append(
            f"The curve starts at the commonest age, {curve.first}, since the gear misses some younger fish. "
            f"To choose, write as in --ages {curve.first + 1}-{curve.last}."
        )
    if empty := [age for age in range(curve.first, curve.last) if age not in aged]:
        # A gap in the tail is chance, but one before a well-filled age is more likely a lost row.
        (findings.warnings if aged.loc[empty[0] :].iloc[0] > _MANY else findings.notes).append(
            f"No fish is aged {spans(empty)}. The regressions pass over such ages, and Chapman-Robson "
            "counts them as zeros."
        )
    if curve.cut_off:
        findings.notes.append(
            "Older fish were left out, so Chapman-Robson took its form for a segment of ages."
        )
    if (z <= 0).any():
        findings.warnings.append("The numbers do not fall with age, so they show no mortality. Check --ages.")
        return
    findings.summary.append(
        f"By Chapman-Robson, which is usually the least biased, {best['annual_mortality']:.0%} of the fish "
        "die each year."
    )
    older = best["survival"] ** (curve.last + 1 - curve.first)
    if not curve.cut_off and older > max(_TAIL_SHARE, _TAIL_FISH / findings.n):
        findings.warnings.append(
            f"At this Z there should be many fish older than {curve.last}, and Chapman-Robson takes their "
            "lack for deaths. If that age is a plus group or the table just ends there, add --plus-group."
        )
    elif not curve.cut_off and aged.iloc[-1] > max(2 * best["survival"] * aged.iloc[-2], _MANY):
        findings.warnings.append(
            f"The oldest age, {curve.last}, has over twice the fish that the age before it leaves. If it is "
            "a plus group, add --plus-group."
        )
    elif z.max() > _DISAGREE * z.min():
        findings.warnings.append(
            f"The methods disagree, from {number(z.min(), 2)} to {number(z.max(), 2)}. Look at the figure: "
            "a few old fish flatten the regression, and strong year classes bend it. --ages chooses the ages."
        )
