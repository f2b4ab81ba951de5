"""The report of catch options."""

import math
from collections.abc import Callable, Iterator, Sequence

import pandas as pd

from fishsim.analysis.catch_options.kind import CatchOptions, PastError, marked_bases
from fishsim.analysis.catch_options.rows import RULE
from fishsim.analysis.study import StudyResults
from fishsim.report.catch_options import figures
from fishsim.report.common.assumptions import assumptions
from fishsim.report.common.long_run_cases import Shown, featured, selection
from fishsim.report.common.page import Report, Section
from fishsim.report.common.wording import counted, percent, sentences
from fishsim.text import number

_Format = Callable[[float], str]


def build(outcome: StudyResults, title: str, description: str) -> Report:
    shown = featured(outcome)
    first, *others = shown
    findings = [*_advice(first, named=bool(others)), *(_difference(first, one) for one in others)]
    sections = [_table(first, named=bool(others))]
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
        Section("What each option trades", figure=figures.options(shown), name="options"),
        *(_table(one, named=True) for one in others),
        _interim(first),
    ]
    sections = [section for section in sections if section.table is None or len(section.table)]
    scenario = [
        ("Interim years" + topic[4:] if topic.startswith("Rule") else topic, words)
        for topic, words in assumptions(outcome.cases)
    ]
    assumed = [*_method(first), *scenario]
    return Report(title, findings + selection(outcome), sections, assumed, outcome.warnings, description)


def _year(one: Shown) -> int:
    return int(one.metrics["year"])


def _past_error(one: Shown) -> PastError | None:
    assert isinstance(one.case.analysis, CatchOptions)
    return one.case.analysis.past_error


def _advised(one: Shown) -> "pd.Series":
    return one.tables["catch_options"].set_index("basis").loc[RULE]


def _fixed(decimals: int, scale: float = 1.0, sign: str = "") -> _Format:
    def written(value: float) -> str:
        rounded = round(scale * value, decimals) + 0.0
        return (
            "–" if math.isnan(value) else f"{rounded:{sign * bool(rounded)},.{decimals}f}".replace("-", "−")
        )

    return written


def _amount(one: Shown, sign: str = "") -> _Format:
    """Write whole units, unless the stock is so small that they would hide the differences."""
    largest = one.tables["catch_options"][["catch", "ssb"]].max(axis=None)
    return _fixed(min(max(3 - math.floor(math.log10(largest or 1)), 0), 9), sign=sign)


def _advice(one: Shown, named: bool) -> Iterator[str]:
    row, year, unit, amount = _advised(one), _year(one), one.case.setup.biomass_unit, _amount(one)
    change = (
        ""
        if math.isnan(row["catch_change"])
        else f" That is {_versus(row['catch_change'])} last year's catch."
    )
    subject = f"In the case “{one.label}”, the" if named else "The"
    yield sentences(
        f"{subject} advice rule gives a catch of {amount(row['catch'])} {unit} in {year}, "
        f"at an F of {number(row['f'], 3)}.{change}",
        row["note"],
    )
    b_lim, risk = one.metrics["b_lim"], row["prob_below_b_lim"]
    yield sentences(
        f"It leaves a spawning stock biomass (SSB) of {amount(row['ssb'])} {unit} in {year + 1}.",
        f"Blim, the limit that SSB should stay above, is {amount(b_lim)} {unit}.",
        not math.isnan(risk) and f"The chance of being below it is {percent(risk)}.",
    )


def _versus(change: float) -> str:
    if abs(change) < 5e-4:
        return "the same as"
    return f"{percent(abs(change))} {'more' if change > 0 else 'less'} than"


def _difference(first: Shown, other: Shown) -> str:
    catch, unit, amount = _advised(other)["catch"], first.case.setup.biomass_unit, _amount(first)
    more = catch - _advised(first)["catch"]
    return (
        f"In the case “{other.label}” the rule gives {amount(catch)} {unit}, "
        f"which is {amount(abs(more))} {unit} {'less' if more < 0 else 'more'}."
    )


def _verdict(records: dict[str, PastError]) -> str:
    each = [f"{percent(past.catch)} with “{label}”" for label, past in records.items()]
    return (
        f"In this stock's past, errors in the masses typically put the catch off by {' and by '.join(each)}."
    )


def _record(records: dict[str, PastError]) -> Section:
    share = _fixed(1, 100)
    rows = [(label, share(past.catch), share(past.ssb), str(past.years)) for label, past in records.items()]
    table = pd.DataFrame(rows, columns=["Case", "Error in catch (%)", "Error in SSB (%)", "Years scored"])
    note = (
        "Each past year's masses were forecast from what was known when its advice was due. The errors are "
        "those of the totals, with the numbers at age held right, as root mean squares. Lower is better."
    )
    return Section("How the masses have scored", note, table, text_columns=1)


def _flows(one: Shown) -> dict[str, tuple[str, _Format]]:
    """Return the heading and format of each column of F and catch."""
    setup, amount = one.case.setup, _amount(one)
    unit = setup.biomass_unit
    columns = {"f": ("F", _fixed(3)), "catch": (f"Catch ({unit})", amount)}
    if setup.fishery.discards:
        columns |= {
            "landings": (f"Landings ({unit})", amount),
            "discards": (f"Dead discards ({unit})", amount),
        }
    return columns | {
        f"fleet_{name}_catch": (f"Fleet {name} ({unit})", amount) for name in setup.fishery.fleets
    }


def _written(rows: pd.DataFrame, columns: dict[str, tuple[str, _Format]]) -> pd.DataFrame:
    known = {name: column for name, column in columns.items() if rows[name].notna().any()}
    return pd.DataFrame({heading: rows[name].map(write) for name, (heading, write) in known.items()})


def _table(one: Shown, named: bool) -> Section:
    rows, year, change = one.tables["catch_options"], _year(one), _fixed(1, 100, "+")
    columns = _flows(one) | {
        "ssb": (f"SSB in {year + 1} ({one.case.setup.biomass_unit})", _amount(one)),
        "ssb_change": ("SSB change (%)", change),
        "catch_change": ("Catch change (%)", change),
        "prob_below_b_lim": ("Below Blim (%)", _fixed(1, 100)),
    }
    table = _written(rows, columns)
    table.insert(0, "Basis", marked_bases(rows))
    notes = [f"“{row.basis}”: {row.note}" for row in rows.itertuples() if row.note]
    note = sentences(
        f"SSB changes from {year}, and the catch from {_amount(one)(one.metrics['last_catch'])} "
        f"{one.case.setup.biomass_unit}.",
        *notes,
    )
    return Section(f"Catch options for {year}" + f": {one.label}" * named, note, table, text_columns=1)


def _comparison(shown: Sequence[Shown]) -> Section:
    first, year = shown[0], _year(shown[0])
    base, unit = first.tables["catch_options"].set_index("basis"), first.case.setup.biomass_unit
    columns = [marked_bases(first.tables["catch_options"]).set_axis(base.index).rename("Basis")]
    for name, words in (("catch", "Catch"), ("ssb", "SSB")):
        for one in shown:
            values = one.tables["catch_options"].set_index("basis")[name].reindex(base.index)
            columns.append(values.map(_amount(first)).rename(f"{words}, {one.label} ({unit})"))
            if one is not first:
                columns.append((values - base[name]).map(_amount(first, "+")).rename(f"Difference ({unit})"))
    note = f"The catch is that of {year}, and SSB that of {year + 1}. Differences are from “{first.label}”."
    return Section("The cases side by side", note, pd.concat(columns, axis=1), text_columns=1)


def _interim(one: Shown) -> Section:
    rows, setup = one.tables["options_by_year"], one.case.setup
    rows = rows[(rows["basis"] == RULE) & (rows["year"] < _year(one))]
    states: dict[str, tuple[str, _Format]] = {
        "year": ("Year", str),
        "recruits": (f"Recruits ({setup.stock.numbers_in})", number),
        "ssb": (f"SSB ({setup.biomass_unit})", _amount(one)),
    }
    return Section("Before the advice", table=_written(rows, states | _flows(one)), text_columns=0)


def _method(one: Shown) -> Iterator[tuple[str, str]]:
    points, setup, year, amount = one.metrics, one.case.setup, _year(one), _amount(one)
    rule = (
        f"F is {number(points['f_msy'])} (Fmsy). It is lowered in proportion if SSB in {year} is below the "
        f"trigger, {amount(points['b_trigger'])} {setup.biomass_unit}, and further if need be to leave SSB "
        f"at Blim in {year + 1}. Each option's F is kept in the years after {year}."
    )
    risk = (
        "The tables have central values. For the risk, each row's catch is taken from "
        f"{counted(setup.replicates, 'replicate')} that have the errors below (seed {setup.seed})."
    )
    yield "Advice rule", rule
    yield "Risk", risk if setup.is_uncertain else "None is given, since nothing in the scenario is random."
