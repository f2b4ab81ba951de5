"""Fitting an uploaded table, and putting its growth into a scenario."""

from dataclasses import dataclass

from fishsim.app.controls.base import Changes
from fishsim.app.controls.stock import level_of, moved
from fishsim.app.forms.fields import GROWTH, Texts
from fishsim.app.forms.uploads import Upload
from fishsim.app.single_case import flattened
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


@dataclass(frozen=True, eq=False)
class FittedGrowth:
    LABEL = "growth fitted to"

    fit: Fit
    file: str

    @property
    def label(self) -> str:
        return f"{self.LABEL} {self.file}"


def growth_notes(scenario: Scenario) -> list[str]:
    """Say what a fit's taking the place of this scenario's growth leaves to be checked."""
    kept = (
        "Recruitment, maturity, the gear and all limits are still the scenario's. "
        "Check that they suit this fish."
    )
    both = "Females and males now both grow as the fit says. Each keeps its M and maturity."
    return [kept, *[both] * bool(scenario.stock.sexes)]


def fit_upload(upload: Upload, model: str, texts: Texts) -> FittedGrowth:
    """Options that were left blank are worked out."""
    from fishsim.fitting.api import fit

    if model not in MODELS:
        raise FishsimError("That is not one of the models.")
    with upload.on_disk() as path:
        return FittedGrowth(fit(path, model, **GROWTH.options(texts)), path.name)


def grown(scenario: Scenario, growth: FittedGrowth) -> Scenario:
    try:
        return flattened(scenario.with_values(_growth_changes(scenario, growth.fit)))
    except FishsimError as error:
        raise FishsimError(f"This stock cannot take the {growth.label}. {error.cause}", error.mend) from None


def _growth_changes(scenario: Scenario, fit: Fit) -> Changes:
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
