"""The scenario that has an assessment's own recruits, F, M and maturity in each year."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from fishsim.conditioning import blocks
from fishsim.conditioning.choices import Choices
from fishsim.conditioning.draft import Draft, by_age
from fishsim.conditioning.recent import Recent
from fishsim.data.assessments.assessment import Assessment
from fishsim.errors import FishsimError
from fishsim.scenario.schema import FORMAT
from fishsim.text import spans

_SAME_SSB = 0.01


def draft_past(assessment: Assessment, choices: Choices) -> Draft:
    """Return all of the scenario but its growth."""
    blocks.check(assessment)
    years, draft = assessment.years, Draft(warnings=list(assessment.warnings))
    if len(years) < 2:
        cause = f"The assessment has only the year {years[0]}, so there is no past to replay."
        raise FishsimError(cause, "Give two years or more.", file=assessment.sources["numbers"])
    stock = assessment.title or assessment.name
    ages = blocks.put_heading(draft, assessment, f"The past of {stock}, written by `fishsim hindcast`.")
    draft.put("format", FORMAT)
    draft.put(
        "description", f"The assessment of {spans(years)}, {ages}, replayed with its recruits, F and M."
    )
    draft.put("start_year", years[0])
    draft.put("years", len(years))

    whole, counts = Recent(assessment, len(years)), blocks.counts(draft, assessment, choices)
    blocks.put_biology(draft, whole, counts, assumed=not (choices.numbers_in or assessment.counts))
    draft.put("stock.natural_mortality", _by_year(assessment.natural_mortality, by_age))
    draft.put("stock.maturity", _by_year(assessment.maturity.bfill(), _ogive))
    _warn_of_spawning(draft, whole)
    draft.put("stock.recruitment", {"model": "yearly", "values": assessment.numbers.iloc[:, 0]})
    first = {"numbers": assessment.numbers.iloc[0], "mass": assessment.stock_mass.iloc[0]}
    draft.put("stock.initial", {"model": "numbers", **first}, f"On 1 January {years[0]}.")
    _put_fishing(draft, assessment)
    return draft


def _put_fishing(draft: Draft, assessment: Assessment) -> None:
    f = assessment.f if assessment.survivors_f is None else assessment.f.fillna(assessment.survivors_f)
    highest = f.max(axis=1)
    selectivity = f.div(highest, axis=0).ffill().bfill()
    draft.put("stock.initial.f", highest.iloc[0])
    draft.put("fishery.selectivity", _by_year(selectivity, _ogive), "F at age over the year's highest.")
    draft.put("fishery.max_f", int(highest.max()) + 1)
    last = " The last only serves to count the survivors' SSB." * assessment.has_survivors
    draft.put("management", {"rule": "f_schedule", "f": highest}, f"F at the most fished age.{last}")


def _ogive(values: pd.Series) -> dict[str, Any]:
    return {"model": "at_age", "values": values}


def _by_year(table: pd.DataFrame, value: Callable[[pd.Series], Any]) -> Any:
    """Return the `value` of each row that differs from the one before, or of the only one."""
    changes = {year: value(row) for year, row in table[table.ne(table.shift()).any(axis=1)].iterrows()}
    return {"by_year": changes} if len(changes) > 1 else value(table.iloc[0])


def _warn_of_spawning(draft: Draft, whole: Recent) -> None:
    """A scenario has one time of spawning for all years."""
    own = whole.assessment
    shares = {name: getattr(own, name) for name in ("f_before_spawning", "m_before_spawning")}
    steady = replace(own, **{name: 0 * table + whole.mean(table) for name, table in shares.items()})
    if (most := (steady.ssb() / own.ssb() - 1).abs().max()) > _SAME_SSB:
        draft.warnings.append(
            "The shares of F and M before spawning change over the years, and the replay has their means. "
            f"That alone moves its SSB by up to {100 * most:.0f} %, under both growths."
        )
