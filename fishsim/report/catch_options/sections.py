"""The report of catch options."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fishsim.analysis.catch_options.kind import CatchOptions, PastError, marked_bases
from fishsim.analysis.catch_options.rows import RULE
from fishsim.analysis.study import StudyResults
from fishsim.management.rules import HockeyStick
from fishsim.report.assumed.assumptions import assumptions
from fishsim.report.assumed.pictures import Line, pictures, rule_line
from fishsim.report.catch_options import figures
from fishsim.report.common.limits import MARKS, doubts, judged, limit_words, not_from_data
from fishsim.report.common.long_run_cases import Shown, featured, selection
from fishsim.report.common.page import Report, Section
from fishsim.report.common.table import VERDICT, headed, verdicts
from fishsim.report.common.wording import counted, percent, sentences
from fishsim.text import number


def build(outcome: StudyResults, title: str, description: str) -> Report:
    shown = featured(outcome)
    first, *others = shown
    answer = [*_advice(first, named=bool(others))]
    findings = [*answer, *(_difference(first, one) for one in others)]
    sections = [Section("What each option trades", figure=figures.options(shown), name="options")]
    sections.append(_table(first, named=bool(others)))
    if others:
        sections.append(_comparison(shown))
    if records := {one.label: past for one in shown if (past := _past_error(one))}:
        findings.append(_verdict(records))
        sections.append(_record(records))
    sections += [
        Section(
            "The stock's history and the next years" if first.case.history else "The next years",
            f"The catch and F of {_year(first)} are those of the advice rule.",
            figure=figures.history(shown),
            name="history",
        ),
        *(_table(one, named=True) for one in others),
        _interim(first),
        *pictures(shown, rules=[*filter(None, map(_rule, shown))]),
    ]
    sections = [section for section in sections if section.table is None or len(section.table)]
    scenario = [
        ("Interim years" + topic[4:] if topic.startswith("Rule") else topic, words)
        for topic, words in assumptions(outcome.cases)
    ]
    assumed = [*_method(first), *scenario]
    warnings = [*outcome.warnings, *doubts([one.case for one in shown if one.case.setup.is_uncertain])]
    warnings += not_from_data(outcome.cases)
    return Report(title, findings + selection(outcome), sections, assumed, warnings, description, len(answer))


def _rule(one: Shown) -> Line | None:
    points, size = one.metrics, one.case.setup.unit("biomass").size
    rule = HockeyStick.model_construct(f=points["f_msy"], b_trigger=size * points["b_trigger"])
    return rule_line(rule, one, max(2 * points["b_trigger"], points["advised_ssb"]))


def _year(one: Shown) -> int:
    return int(one.metrics["year"])


def _past_error(one: Shown) -> PastError | None:
    assert isinstance(one.case.analysis, CatchOptions)
    return one.case.analysis.past_error


def _advised(one: Shown) -> "pd.Series":
    return one.tables["catch_options"].set_index("basis").loc[RULE]


def _judged(one: Shown) -> tuple[np.ndarray, np.ndarray]:
    """Return which options pass, and which are too close to call. Without errors, SSB itself decides."""
    rows = one.tables["catch_options"]
    if one.case.setup.is_uncertain:
        return judged(rows["prob_below_b_lim"].to_numpy(), [one.case] * len(rows))
    return rows["ssb"].to_numpy() >= (1 - 1e-6) * one.metrics["b_lim"], np.full(len(rows), False)


def _advice(one: Shown, named: bool) -> Iterator[str]:
    row, year, unit = _advised(one), _year(one), one.case.setup.biomass_unit
    change = (
        ""
        if math.isnan(row["catch_change"])
        else f" That is {_versus(row['catch_change'])} last year's catch."
    )
    subject = f"In the case “{one.label}”, the" if named else "The"
    yield sentences(
        f"{subject} advice rule gives a catch of {number(row['catch'])} {unit} in {year}, "
        f"at an F of {number(row['f'], 3)}.{change}",
        row["note"],
    )
    rows, (passes, close), risk = one.tables["catch_options"], _judged(one), row["prob_below_b_lim"]
    place, limit = rows["basis"].tolist().index(RULE), limit_words([one.case])
    side = "within" if passes[place] else "above"
    near = ", though within Monte Carlo error of it" * bool(close[place])
    yield sentences(
        f"It leaves an SSB of {number(row['ssb'])} {unit} in {year + 1}, against a Blim of "
        f"{number(one.metrics['b_lim'])} {unit}.",
        not math.isnan(risk) and f"The risk of being below Blim is {percent(risk)}, {side} {limit}{near}.",
    )
    aim = "leaves SSB at Blim or above" if math.isnan(risk) else "keeps the risk within that limit"
    if not (safe := rows[passes & rows["reached"]]).empty:
        best = safe.loc[safe["catch"].idxmax()]
        near = " Its risk is within Monte Carlo error of the limit." * bool(
            close[rows.index.get_loc(best.name)]
        )
        over = ", and its F is above Fmsy" * bool(best["f"] > (1 + 1e-6) * one.metrics["f_msy"])
        more = f", {_versus(best['catch'] / row['catch'] - 1)} the advice" if row["catch"] else ""
        yield (
            f"The largest catch in the table that {aim} is that of “{best['basis']}”: "
            f"{number(best['catch'])} {unit}{more}. That looks one year ahead only{over}.{near}"
        )
    else:
        yield f"No option {aim}."


def _versus(change: float) -> str:
    if abs(change) < 5e-4:
        return "the same as"
    return f"{percent(abs(change))} {'more' if change > 0 else 'less'} than"


def _difference(first: Shown, other: Shown) -> str:
    catch, unit = _advised(other)["catch"], first.case.setup.biomass_unit
    more = catch - _advised(first)["catch"]
    return (
        f"In the case “{other.label}” the rule gives {number(catch)} {unit}, "
        f"which is {number(abs(more), 3)} {unit} {'less' if more < 0 else 'more'}."
    )


def _verdict(records: dict[str, PastError]) -> str:
    each = [f"{percent(past.catch)} with “{label}”" for label, past in records.items()]
    return (
        f"In this stock's past, errors in the masses typically put the catch off by {' and by '.join(each)}."
    )


def _record(records: dict[str, PastError]) -> Section:
    rows = [(label, 100 * past.catch, 100 * past.ssb, past.years) for label, past in records.items()]
    table = pd.DataFrame(rows, columns=["Case", "Error in catch (%)", "Error in SSB (%)", "Years scored"])
    note = (
        "Each past year's masses were forecast from what was known when its advice was due. The errors are "
        "those of the totals, with the numbers at age held right, as root mean squares. Lower is better."
    )
    return Section("How the masses have scored", note, table)


def _flows(one: Shown) -> dict[str, str]:
    """Return the heading of each column of F and catch."""
    fishery, unit = one.case.setup.fishery, one.case.setup.biomass_unit
    columns = {"f": "F (per year)", "catch": f"Catch ({unit})"}
    if fishery.discards:
        columns |= {"landings": f"Landings ({unit})", "discards": f"Dead discards ({unit})"}
    return columns | {f"fleet_{name}_catch": f"Fleet {name} ({unit})" for name in fishery.fleets}


def _table(one: Shown, named: bool) -> Section:
    rows, year, unit = one.tables["catch_options"], _year(one), one.case.setup.biomass_unit
    ssb, risk, uncertain = f"SSB in {year + 1} ({unit})", "Below Blim (%)", one.case.setup.is_uncertain
    columns = _flows(one) | {"ssb": ssb, "ssb_change": "SSB change (%)", "catch_change": "Catch change (%)"}
    table = headed(rows, columns | {"prob_below_b_lim": risk}).dropna(axis=1, how="all")
    table.insert(0, "Basis", marked_bases(rows))
    table[(risk if uncertain else ssb) + VERDICT] = verdicts(*_judged(one))
    note = sentences(
        f"Risks are held against {limit_words([one.case])}. {MARKS}"
        if uncertain
        else "✓ is at Blim or above.",
        f"SSB changes from {year}, and the catch from {number(one.metrics['last_catch'])} {unit}.",
        *(f"“{row.basis}”: {row.note}" for row in rows.itertuples() if row.note),
    )
    return Section(f"Catch options for {year}" + f": {one.label}" * named, note, table)


def _comparison(shown: Sequence[Shown]) -> Section:
    first, year = shown[0], _year(shown[0])
    base, unit = first.tables["catch_options"].set_index("basis"), first.case.setup.biomass_unit
    columns = [marked_bases(first.tables["catch_options"]).set_axis(base.index).rename("Basis")]
    for name, words in (("catch", "Catch"), ("ssb", "SSB")):
        for one in shown:
            values = one.tables["catch_options"].set_index("basis")[name].reindex(base.index)
            columns.append(values.rename(f"{words}, {one.label} ({unit})"))
            if one is not first:
                whose = f", {one.label}" * (len(shown) > 2)
                columns.append(
                    (values - base[name]).rename(f"Difference in {words.replace('C', 'c')}{whose} ({unit})")
                )
    note = f"The catch is that of {year}, and SSB that of {year + 1}. Differences are from “{first.label}”."
    return Section("The cases side by side", note, pd.concat(columns, axis=1))


def _interim(one: Shown) -> Section:
    rows, setup = one.tables["options_by_year"], one.case.setup
    rows = rows[(rows["basis"] == RULE) & (rows["year"] < _year(one))]
    states = {
        "year": "Year",
        "recruits": f"Recruits ({setup.stock.numbers_in})",
        "ssb": f"SSB ({setup.biomass_unit})",
    }
    return Section("Before the advice", table=headed(rows, states | _flows(one)))


def _method(one: Shown) -> Iterator[tuple[str, str]]:
    points, setup, year = one.metrics, one.case.setup, _year(one)
    rule = (
        f"F is {number(points['f_msy'])} (Fmsy). It is lowered in proportion if SSB in {year} is below the "
        f"trigger, {number(points['b_trigger'])} {setup.biomass_unit}, and further if need be to leave SSB "
        f"at Blim in {year + 1}. Each option's F is kept in the years after {year}."
    )
    risk = (
        "The tables have central values. For the risk, each row's catch is taken from "
        f"{counted(setup.replicates, 'replicate')} that have the errors below (seed {setup.seed})."
    )
    yield "Advice rule", rule
    yield "Risk", risk if setup.is_uncertain else "None is given, since nothing in the scenario is random."
