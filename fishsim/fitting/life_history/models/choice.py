"""Which columns each life-history model reads, and the function that fits it."""

from collections.abc import Callable, Mapping
from typing import Any

from fishsim.data.samples.fish import SampledFish
from fishsim.data.sexes import by_sex, names_sex
from fishsim.data.tables.table import Source
from fishsim.errors import FishsimError
from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.core.options import Options, flag
from fishsim.fitting.life_history.models.ages import fit_catch_curve, fit_key
from fishsim.fitting.life_history.models.maturity import fit_maturity
from fishsim.fitting.life_history.models.mortality import fit_mortality
from fishsim.fitting.life_history.sample import Sample

_OF_AGES = ("age", "length", "year", "count")
_FITS = {"age_length_key": fit_key, "catch_curve": fit_catch_curve, "maturity": fit_maturity}
# For each model, the columns that it reads and those that it cannot do without.
_COLUMNS = {
    "age_length_key": (_OF_AGES, ("age", "length")),
    "catch_curve": (_OF_AGES, ("age",)),
    "maturity": ((*_OF_AGES, "maturity", "sex"), ("maturity",)),
    "natural_mortality": ((*_OF_AGES, "mass"), ("age",)),
}
LIFE_HISTORY = {
    model: (
        *roles,
        "age_unit",
        "plus_group",
        *["mature"] * ("maturity" in roles),
        *["mass_unit"] * ("mass" in roles),
    )
    for model, (roles, _) in _COLUMNS.items()
}
"""The models, each with the options for reading that it takes beside those of any table."""


def fit_without_data(model: str, reading: Mapping[str, Any], options: Options) -> FitFindings:
    if model != "natural_mortality":
        raise FishsimError(
            f"--model {model} needs data.", f"Name the file: fishsim fit DATA --model {model}."
        )
    for name in reading:
        raise FishsimError(f"{flag(name)} needs a file of data.", "Give the file, or leave it out.")
    return fit_mortality(None, options, None)


def fit_life_history(
    data: Source,
    model: str,
    reading: Mapping[str, Any],
    options: Options,
    fit_growth: Callable[[dict[str, Any]], FitFindings],
) -> tuple[FitFindings, SampledFish]:
    """`fit_growth` fits von Bertalanffy's curve to the same data, read with the options that it is given."""
    roles, need = _COLUMNS[model]
    sample = Sample.read(data, roles=roles, need=need, **reading)
    fish = sample.fish
    if names_sex(fish.columns.get("group", "")):
        groups = fish.rows["group"]
        if all((sexes := by_sex(set(groups) - {""})).values()):  # Unsexed fish are no third population.
            fish.rows["group"] = groups.where(groups.isin([*sexes["female"], *sexes["male"]]), "")
    if model in _FITS:
        return _FITS[model](sample, options), fish

    def growth() -> FitFindings:
        asked = {key: value for key, value in reading.items() if key not in ("mass", "mass_unit")}
        return fit_growth(asked | {"length": fish.columns["length"], "unit": fish.units["length"].name})

    return fit_mortality(sample, options, growth), fish
