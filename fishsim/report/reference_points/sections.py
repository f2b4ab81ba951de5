"""The report of a reference point analysis."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fishsim.analysis.reference_points.kind import ReferencePoints
from fishsim.analysis.reference_points.long_run import RISK
from fishsim.analysis.reference_points.scanned import replicates
from fishsim.analysis.study import StudyResults
from fishsim.parameters.by_year import FOREVER
from fishsim.report.assumed.assumptions import assumptions
from fishsim.report.assumed.pictures import pictures, rule_line
from fishsim.report.common.limits import blim_doubt
from fishsim.report.common.long_run_cases import (
    Shown,
    along_sweep,
    featured,
    named,
    selection,
    spr_names,
    strands,
    table,
)
from fishsim.report.common.page import Report, Section
from fishsim.report.common.table import VERDICT, verdicts
from fishsim.report.common.wording import counted, percent, sentences, trend
from fishsim.report.reference_points import figures
from fishsim.text import cell, listing, number

_MOST_STRANDS = 3
_OF_THE_SCAN = ("Rule", "Errors", "Blim")
_OF_A_PROJECTION = ("Time and units", "Replicates")


def build(outcome: StudyResults, title: str, description: str) -> Report:
    shown = featured(outcome)
    scanned = [one for one in shown if "scan" in one.tables]
    trends = [*_along_sweep(outcome), *_to_aim_at(scanned)]
    each = [[_in_equilibrium(one), _in_the_long_run(one), _past_the_crash(one)] for one in shown]
    findings = trends + [named(shown, one, sentences(*parts)) for one, parts in zip(shown, each, strict=True)]
    left_out = _OF_A_PROJECTION + (() if scanned else _OF_THE_SCAN)
    assumed = [row for row in assumptions(outcome.cases) if not row[0].startswith(left_out)]
    lines = [
        rule_line(one.case.setup.in_year(FOREVER).management, one, one.metrics["unfished_ssb"])
        for one in scanned
    ]
    sections = [*_sections(outcome, shown, scanned), *pictures(shown, rules=[*filter(None, lines)])]
    assumed = [*_method(shown, scanned), *assumed]
    warnings, lead = [*outcome.warnings, *blim_doubt([one.case for one in scanned])], len(trends) or 3
    return Report(title, findings + selection(outcome), sections, assumed, warnings, description, lead)


def _along_sweep(outcome: StudyResults) -> Iterator[str]:
    """Say how the points move from the lowest swept value to the highest, and what not moving would cost."""
    (key, lines), metrics, unit = (
        strands(outcome),
        outcome.tables["metrics"],
        outcome.cases[0].setup.biomass_unit,
    )
    name = key.removeprefix("environment.").removeprefix("covariates.")
    for label, indices in lines.items() if len(lines) <= _MOST_STRANDS else ():
        known = [index for index in indices if not math.isnan(metrics["f_msy"].iloc[index])]
        if len(known) < 2:
            continue
        rows, (first, last) = metrics.iloc[known], (metrics.iloc[known[end]] for end in (0, -1))
        curve = outcome.extras["cases"][known[-1]]["equilibrium"]
        kept = float(np.interp(first["f_msy"], curve["f"], curve["yield"], right=math.nan)) / last["msy"]
        cost = f"take {percent(kept)} of the MSY there" if kept > 0 else "crash the stock"
        moved = abs(last["f_msy"] / first["f_msy"] - 1) > 0.05 and (
            kept >= 0 or first["f_msy"] >= last["f_crash"]
        )
        gone = [
            cell(metrics[key].iloc[index]) for index in indices if not metrics["unfished_ssb"].iloc[index]
        ]
        yield sentences(
            f"{f'In “{label}”, as' if len(lines) > 1 else 'As'} {name} goes from {cell(first[key])} to "
            f"{cell(last[key])}, {trend('Fmsy', rows['f_msy'].to_numpy(float), '', 3)}, and "
            f"{trend('MSY', rows['msy'].to_numpy(float), f'{unit} a year')}.",
            moved and f"At {cell(last[key])}, fishing on at F {number(first['f_msy'], 3)} would {cost}.",
            gone and f"At {listing(gone)}, the stock dies out unfished.",
        )


def _to_aim_at(scanned: Sequence[Shown]) -> Iterator[str]:
    """Give the constant F of highest yield that is safe enough."""
    each, risky = [], []
    for one in scanned:
        best, limit, risk = one.metrics[["stochastic_f_msy", "f_p05", "risk_at_f_msy"]]
        where = f" in “{one.label}”" * (len(scanned) > 1)
        if not math.isnan(f := best if risk <= RISK else limit if risk > RISK else math.nan):
            each.append(f"{number(f, 3)} ({'Fmsy' if risk <= RISK else 'Fp05'}){where}")
        risky += [f"{percent(risk)} of years{where}"] * bool(risk > RISK)
    if each:
        safe = f"with SSB below Blim in at most {percent(RISK)} of years"
        yield f"The constant F that yields most, {safe}, is {listing(each)}."
    if risky:
        yield f"Held constant, Fmsy is not precautionary: SSB is below Blim in {listing(risky)}."


def _in_equilibrium(one: Shown) -> str:
    found, unit = one.metrics, one.case.setup.biomass_unit
    if not found["unfished_ssb"]:
        return "the stock does not replace itself even without fishing."
    if math.isnan(found["f_msy"]):
        return f"equilibrium yield has no maximum below F = {one.case.setup.fishery.max_f:g}."
    share = f" ({percent(found['b_msy'] / found['unfished_ssb'])} of unfished)"
    return (
        f"in equilibrium, Fmsy is {number(found['f_msy'], 3)} and yields {number(found['msy'])} {unit} "
        f"a year from an SSB of {number(found['b_msy'])} {unit}{share}."
    )


def _past_the_crash(one: Shown) -> str:
    crash = one.metrics["f_crash"]
    past = [name for key, name in (("f_01", "F0.1"), ("f_max", "Fmax")) if one.metrics[key] >= crash > 0]
    return f"{listing(past)} would crash the stock: Fcrash is {number(crash, 3)}." if past else ""


def _in_the_long_run(one: Shown) -> str:
    if "scan" not in one.tables:
        return ""
    found = one.metrics
    best, lower, upper, limit, with_trigger = (
        found.get(name, math.nan)
        for name in ("stochastic_f_msy", "f_msy_lower", "f_msy_upper", "f_p05", "f_p05_trigger")
    )
    parts = []
    if not math.isnan(best):
        span = "" if math.isnan(lower + upper) else f" (range {number(lower, 3)} to {number(upper, 3)})"
        parts.append(f"With the random processes, Fmsy is {number(best, 3)}{span}.")
    if not math.isnan(limit):
        also = "" if math.isnan(with_trigger) else f", or {number(with_trigger, 3)} with the trigger"
        parts.append(f"Fp05 is {number(limit, 3)}{also}.")
    return sentences(*parts)


def _sections(outcome: StudyResults, shown: Sequence[Shown], scanned: Sequence[Shown]) -> Iterator[Section]:
    unit = outcome.cases[0].setup.biomass_unit
    headings = {
        "f_msy": "Fmsy",
        "msy": f"MSY ({unit})",
        "b_msy": f"Bmsy ({unit})",
        "unfished_ssb": f"Unfished SSB ({unit})",
        "f_01": "F0.1",
        "f_max": "Fmax",
        **spr_names(outcome),
        "f_crash": "Fcrash",
    }
    note = "Yield is landings, and Bmsy is SSB. A dash means that there is no such F up to max_f."
    axes = {"f_msy": "Fmsy (per year)", "msy": f"MSY ({unit} a year)", "b_msy": f"Bmsy ({unit})"}
    yield from along_sweep(
        outcome, axes | ({"f_p05": "Fp05 (per year)"} if scanned else {"f_01": "F0.1 (per year)"})
    )
    if scanned:
        how = "Each curve passes through the F's that were simulated. All meet the same random draws."
        yield Section("Long-run yield and risk", how, figure=figures.long_run(scanned), name="long_run")
    for suffix, heading in (("", "With the random processes"), ("_trigger", "With the trigger as well")):
        if f"f_p05{suffix}" in outcome.tables["metrics"]:
            yield _stochastic(outcome, heading, suffix, unit)
    yield Section("In equilibrium", note, table(outcome, headings))
    yield Section("Equilibrium curves", figure=figures.equilibrium(shown), name="equilibrium")


def _stochastic(outcome: StudyResults, heading: str, suffix: str, unit: str) -> Section:
    names = {
        "stochastic_f_msy": "Fmsy",
        "f_msy_lower": "Range from",
        "f_msy_upper": "to",
        "f_p05": "Fp05",
        "stochastic_msy": f"Mean yield at Fmsy ({unit})",
        "stochastic_b_msy": f"Median SSB ({unit})",
        "risk_at_f_msy": "Risk (%)",
    }
    level = {"b_trigger": f"Trigger ({unit})"} if suffix else {"b_lim": f"Blim ({unit})"}
    rows = table(outcome, {name + suffix: words for name, words in names.items()} | level)
    marks = verdicts(rows["Risk (%)"] <= 100 * RISK)
    rows[f"Risk (%){VERDICT}"] = np.where(rows["Risk (%)"].isna(), "", marks)
    note = (
        "F is the rule's target, which it lowers while SSB is below the trigger, and by any buffer."
        if suffix
        else "The range holds the F's that give 95 % of the highest mean yield or more. Risk is the share of "
        "years with SSB below Blim, and is 5 % at Fp05. Neither Fmsy nor its range is capped at Fp05."
    )
    return Section(heading, f"{note} ✓ is a risk within {percent(RISK)}, and ✗ above it.", rows)


def _method(shown: Sequence[Shown], scanned: Sequence[Shown]) -> Iterator[tuple[str, str]]:
    steps = " or ".join(dict.fromkeys(counted(one.case.setup.steps_per_year, "step") for one in shown))
    yield (
        "Equilibrium",
        f"The state that the simulator keeps at a constant F, in {steps} a year, with no random process "
        "and each environmental series at its constant or mean. Effects of density follow the stock.",
    )
    if scanned:
        yield "Long run", f"{'; '.join(dict.fromkeys(map(_scan_words, scanned)))}."


def _scan_words(one: Shown) -> str:
    analysis, setup = one.case.analysis, one.case.setup
    assert isinstance(analysis, ReferencePoints)
    return (
        f"{replicates(setup):,} replicates at each F, with seed {setup.seed}; "
        f"{counted(analysis.years, 'year')} are counted, after {analysis.burn_in} that are not"
    )
