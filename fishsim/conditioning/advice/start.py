"""The numbers on 1 January of the interim year, and their errors."""

import math

import numpy as np
import pandas as pd

from fishsim.analysis.catch_options.kind import DEFAULT_REPLICATES
from fishsim.conditioning import blocks
from fishsim.conditioning.advice.wishes import Wishes
from fishsim.conditioning.draft import Draft
from fishsim.conditioning.recent import Recent
from fishsim.data.assessments.assessment import Assessment
from fishsim.errors import FishsimError
from fishsim.scenario.loading import load_scenario
from fishsim.simulation.population.initial import Numbers
from fishsim.text import spans

_SAME_BIOMASS = 0.15


def put_start(draft: Draft, recent: Recent, fbar: range, wishes: Wishes) -> None:
    assessment, year = recent.assessment, draft.data["start_year"]
    recruitment, in_tables = draft.data["stock"]["recruitment"], year in assessment.years
    numbers = assessment.numbers.loc[year].copy() if in_tables else _survivors(assessment, year - 1)
    why = f"The assessment's on 1 January {year}" if in_tables else f"The survivors of {year - 1}"
    if guessed := not in_tables or assessment.recruits_assumed:
        numbers.iloc[0], why = recruitment["recruits"], f"{why}, with mean recruits"
    draft.put("stock.initial.model", "numbers")
    draft.put("stock.initial.numbers", numbers, f"{why}.")
    if in_tables:
        draft.put("stock.initial.mass", recent.last_mass(), f"The assessment's in {year}.")
    draft.put(
        "stock.initial.f", recent.status_quo(fbar), f"The status quo: Fbar in {recent.fished_years[-1]}."
    )

    if wishes.draws:
        _put_draws(draft, assessment, numbers, wishes)
    elif wishes.sd is None:
        youngest = max(blocks.SD_OF_RECRUITS, recruitment["noise"]["sd"] * guessed)
        blocks.put_errors_in_numbers(draft, assessment, youngest)
        draft.warnings.append(
            f"The risks assume an sd of {blocks.SD_OF_OLDER_FISH} in the log starting numbers, and "
            f"{youngest:.2g} at the youngest age. Give the assessment's own with --sd or --draws."
        )
    else:
        youngest = max(wishes.sd, recruitment["noise"]["sd"] * guessed)
        draft.put("stock.initial.sd", [youngest] + [wishes.sd] * (len(numbers) - 1), "The sd of log numbers.")


def _survivors(assessment: Assessment, year: int) -> pd.Series:
    alive = (assessment.numbers * np.exp(-assessment.f - assessment.natural_mortality)).loc[year]
    older = alive.shift(1, fill_value=0.0)
    older.iloc[-1] += assessment.plus_group * alive.iloc[-1]
    return older


def _put_draws(draft: Draft, assessment: Assessment, numbers: pd.Series, wishes: Wishes) -> None:
    assert wishes.draws
    if not wishes.draws.is_file():
        raise FishsimError("There is no such file.", "Check the path.", file=wishes.draws)
    draft.put(
        "stock.initial.draws", {"file": str(wishes.draws.resolve())}, "The replicates take them in turn."
    )
    initial = load_scenario(draft.data).stock.initial
    assert isinstance(initial, Numbers)
    assert initial.draws
    if wishes.replicates is None:
        draft.put("replicates", len(initial.draws) * math.ceil(DEFAULT_REPLICATES / len(initial.draws)))

    def distance(other: pd.Series) -> float:
        """The youngest fish are left out, since the draws may hold a guess for them."""
        typical = np.median(initial.draws or [], axis=0)
        return float((abs(typical - other) / (typical + other)).iloc[1:].mean())

    year, mass = draft.data["start_year"], np.array(draft.data["stock"]["growth"]["mass"])
    earlier = [at for at in assessment.years[-3:] if at < year]
    if closer := [at for at in earlier if distance(assessment.numbers.loc[at]) < distance(numbers) / 2]:
        draft.warnings.append(
            f"The draws in {wishes.draws.name} are taken for the numbers of 1 January {year}, but they are "
            f"nearer to those of {spans(closer)}. If they are for another year, the risks are wrong."
        )
    elif abs(more := np.median(np.array(initial.draws) @ mass) / (numbers @ mass) - 1) > _SAME_BIOMASS:
        draft.warnings.append(
            f"The draws in {wishes.draws.name} hold {100 * abs(more):.0f} % {'more' if more > 0 else 'less'} "
            f"biomass than the assessment on 1 January {year}. The table rests on the assessment and risks "
            "on the draws, so the two do not fit. Check the draws' year and unit."
        )
