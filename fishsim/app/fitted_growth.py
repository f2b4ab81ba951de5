"""Fitting an uploaded table, and putting its growth into a scenario."""

import re
from pathlib import Path

from fishsim.app.controls.base import Changes
from fishsim.app.controls.stock import level_of, moved
from fishsim.biology.growth.curves import curves
from fishsim.errors import FishsimError
from fishsim.fitting.result import Fit
from fishsim.parameters.by_year import versions
from fishsim.scenario.loading import Scenario
from fishsim.simulation.population.initial import Numbers

MODELS = {
    **{model: law.names().in_menu for model, law in curves().items() if law.routine},
    "reference": "Reference growth (needs years)",
}
FIELDS = {
    "model": "Growth model",
    "unit": "Unit of size",
    "age": "Age column",
    "length": "Length column",
    "mass": "Mass column",
}


def growth_notes(scenario: Scenario) -> list[str]:
    """Say what a fit's taking the place of this scenario's growth leaves to be checked."""
    kept = (
        "Recruitment, maturity, the gear and all limits are still the scenario's. "
        "Check that they suit this fish."
    )
    both = "Females and males now both grow as the fit says. Each keeps its M and maturity."
    return [kept, *[both] * bool(scenario.stock.sexes)]


def fit_upload(path: Path, name: str, model: str, **options: str) -> Fit:
    """Fit the file that the user knows as `name`. Options that were left blank are worked out."""
    from fishsim.fitting.api import fit

    if model not in MODELS:
        raise FishsimError("That is not one of the models.")
    given: dict = {key: text.strip() for key, text in options.items() if text.strip()}
    try:
        return fit(path, model, **given)
    except FishsimError as error:
        mend = re.sub(r"--[a-z-]+", lambda flag: _on_the_page(flag[0]), error.mend)
        raise FishsimError(error.cause, mend, file=name, place=error.place) from None


def _on_the_page(flag: str) -> str:
    """Name the field that stands for an option of `fishsim fit`, if there is one."""
    field = FIELDS.get(flag.removeprefix("--"))
    return f"“{field}”" if field else f"`fishsim fit {flag}`"


def growth_changes(scenario: Scenario, fit: Fit) -> Changes:
    """Return the new growth, and what must change with it."""
    if fit.growth is None:
        raise FishsimError("No stock can grow as this fit says.", "Try another model.")
    stock, environment, growth = scenario.stock, scenario.environment, dict(fit.growth)
    laws = stock.laws().values()
    if not growth.get("length_mass"):
        growth["length_mass"] = next((law.relation.as_data() for law in laws if law.knows_length), None)
    growth["groups"] = next((law.groups.as_data() for law in laws if law.groups), growth.get("groups"))
    series = environment.reference_growth
    changes: Changes = {"stock.growth": growth, "environment.reference_growth": None}
    for sex, _ in stock.sexes.each() if stock.sexes else ():
        changes |= {f"stock.sexes.{sex}.{key}": None for key in ("growth", "initial_mass")}
    used = {
        name for name, effects in stock.effects().items() if any("growth" not in key[:-1] for key in effects)
    }
    changes["environment.covariates"] = {
        name: one.as_data() for name, one in environment.covariates.items() if name in used
    }
    changes |= {} if "temperature" in used else {"environment.temperature": None}
    if growth["model"] == "reference" and series:
        level = growth["reference_growth"]
        changes["environment.reference_growth"] = moved(series.as_data(), level_of(series), level)
    if growth["model"] != "reference":
        for key, rule in versions(scenario.management, "management"):
            changes[".".join(map(str, key))] = rule._without_reference_growth().as_data()
    if isinstance(stock.initial, Numbers):
        changes["stock.initial.mass"] = None
    return changes
