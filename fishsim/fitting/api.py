"""`fishsim.fit`: read a user's table, fit the model that was asked for, and wrap what it finds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from fishsim.biology.growth.base import CUBE_LAW
from fishsim.biology.growth.curves import curves
from fishsim.data.samples.maturity import Stages
from fishsim.data.sizes.at_age import Sizes, read_sizes
from fishsim.data.sizes.length_mass import read_length_mass
from fishsim.data.sizes.measures import Measurements, given_units
from fishsim.data.sizes.tags import read_tags
from fishsim.data.tables.cleaning.missing import Codes
from fishsim.data.tables.series import CodedSource
from fishsim.data.tables.table import Source
from fishsim.errors import FishsimError, suggest
from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.core.growth_file import GrowthFile
from fishsim.fitting.core.limits import record_limits, withhold_refused
from fishsim.fitting.core.options import Options, flag
from fishsim.fitting.core.sexes import find_sexes
from fishsim.fitting.curves.at_age import fit_curve, rank_curves
from fishsim.fitting.curves.length_mass import fit_length_mass, relation_of
from fishsim.fitting.curves.tagging import fit_fabens
from fishsim.fitting.curves.textbook import fit_rates, fit_walford
from fishsim.fitting.life_history.models.choice import LIFE_HISTORY, fit_life_history, fit_without_data
from fishsim.fitting.life_history.sample import allow_for_unaged
from fishsim.fitting.reference.millar_myers import fit_millar_myers
from fishsim.fitting.reference.series import fit_reference
from fishsim.fitting.result import Fit

Relations = dict[str | None, dict[str, object]]
"""`length_mass` blocks by group; None is all the data."""


def _fit_state_space(sizes: Sizes, options: Options, relation: dict | None) -> FitFindings:
    from fishsim.fitting.state_space.series import fit_hidden_growth  # Its filter is slow to import.

    return fit_hidden_growth(sizes, options, relation)


_ACROSS_QUANTITIES = {
    "reference": fit_reference,
    "state_space": _fit_state_space,
    "millar_myers": fit_millar_myers,
}
_ON_SIZES = {"curves": rank_curves, "walford": fit_walford, "growth_rates": fit_rates}
_PREFERRED = {"reference": "mass", "state_space": "mass", "millar_myers": "length", "walford": "length"}
_TABLE_OPTIONS = ("by", "unit", "sheet", "decimal", "missing", "suspect", "where")


def fit(
    data: Source | None,
    model: str,
    *,
    age: str | None = None,
    length: str | None = None,
    mass: str | None = None,
    year: str | None = None,
    cohort: str | None = None,
    by: str | None = None,
    female: str | int | None = None,
    male: str | int | None = None,
    count: str | None = None,
    se: str | None = None,
    maturity: str | None = None,
    mature: Stages = None,
    mark: str | None = None,
    recapture: str | None = None,
    time: str | None = None,
    quantity: str | None = None,
    unit: str | None = None,
    mass_unit: str | None = None,
    age_unit: str | None = None,
    plus_group: bool | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    missing: Codes = None,
    suspect: str | None = None,
    where: Mapping[str, object] | None = None,
    weights: str | None = None,
    min_count: int | None = None,
    error: str | None = None,
    fix: Mapping[str, float | str] | None = None,
    free: str | Sequence[str] | None = None,
    share: str | Sequence[str] | None = None,
    intervals: str | None = None,
    resamples: int | None = None,
    seed: int | None = None,
    catabolism: float | str | None = None,
    steps: int | None = None,
    residuals: str | None = None,
    covariates: Source | None = None,
    biomass: str | None = None,
    temperature: str | None = None,
    covariate: str | Sequence[str] | None = None,
    covariate_year: str | None = None,
    form: str | None = None,
    variant: int | None = None,
    first_affected_age: int | None = None,
    ages: str | int | Sequence[int | None] | None = None,
    bin_width: float | None = None,
) -> Fit:
    """Fit growth, maturity or mortality to your own fish. No starting values are needed.

    The keywords are the options of ``fishsim fit``. Nothing is printed or written.

    Parameters
    ----------
    data
        A file or a DataFrame. Only ``"natural_mortality"`` can do with None.
    model
        A growth curve, such as ``"von_bertalanffy"`` or ``"gompertz"``, or ``"curves"`` to rank them. Or
        ``"reference"``, ``"state_space"``, ``"millar_myers"``, ``"walford"``, ``"growth_rates"``,
        ``"fabens"``, ``"length_mass"``, ``"age_length_key"``, ``"catch_curve"``, ``"maturity"`` or
        ``"natural_mortality"``.
    age, length, mass, year, cohort
        The columns of these, where the headers do not say. `cohort` is the year class.
    by, female, male
        A column of groups to fit apart, and the label of each sex in it if that is a code.
    count, se
        For a table of means, the columns with the number of fish in each and its standard error.
    maturity, mature
        The column of maturity, and the stages that count as mature, such as ``"2-6"``.
    mark, recapture, time
        For tags, the columns of the two lengths and of the time between them.
    quantity
        ``"length"`` or ``"mass"``, where the file does not say.
    unit, mass_unit, age_unit
        The units of the sizes, of the masses and of the ages, such as ``"mm"``, ``"g"`` and ``"months"``.
        Parameters come in the data's unit of size, and rates are per year.
    plus_group
        Whether the oldest age is a plus group, which is left out.
    sheet, decimal
        The sheet of a workbook, and the decimal sign.
    missing
        Your codes for a gap, such as ``-9``, or ``"age=99"`` for one column.
    suspect
        ``"keep"`` or ``"drop"`` the values that a warning doubts.
    where
        Keeps only the rows with these values, such as ``{"area": "north"}``.
    weights, min_count
        Weigh means by ``"count"``, by ``"se"`` or ``"equal"``; and drop those of fewer fish.
    error
        ``"additive"`` or ``"lognormal"``.
    fix, free, share
        Parameters to hold at a value, to estimate though they are held by default, and to make the same in
        all groups.
    intervals, resamples, seed
        ``"profile"``, ``"bootstrap"`` or ``"wald"``; and the bootstrap's number of samples and seed.
    catabolism, steps, residuals
        For reference growth: K per year if it is to be held, the steps in a year, and whether yearly G_RF
        is fitted to ``"relative"`` or ``"absolute"`` residuals.
    covariates, biomass, temperature, covariate
        A table of yearly values, and its columns. For natural mortality, `temperature` is in °C.
    covariate_year, form
        Whether a year's growth takes the covariates of its ``"start"`` or its ``"end"``; and whether the
        effect of biomass is ``"linear"`` or ``"inverse"``.
    variant, first_affected_age
        Millar and Myers' model 1, 2 or 3, and the first age on which it lets effects act.
    ages, bin_width
        The first and last age of a catch curve, and the width of an age-length key's classes.

    Returns
    -------
    Fit
        A DataFrame of the parameters, which leads to the other tables, the figures and the report.

    Examples
    --------
    >>> import numpy as np, pandas as pd, fishsim
    >>> ages = np.arange(1, 11)
    >>> fish = pd.DataFrame({"age": ages, "length_cm": (60 * (1 - np.exp(-0.3 * ages))).round(2)})
    >>> curve = fishsim.fit(fish, "von_bertalanffy")
    >>> curve.loc[["l_inf", "k"], "estimate"].round(1).tolist()
    [60.0, 0.3]
    """
    given = {name: value for name, value in locals().items() if value is not None}
    name = str(model).strip().lower().replace("-", "_").replace(" ", "_")
    models = [*curves(), *_ON_SIZES, *_ACROSS_QUANTITIES, "fabens", "length_mass", *LIFE_HISTORY]
    if name not in models:
        raise FishsimError(f"Unknown model '{model}'.", suggest(model, models))
    if name == "length_mass":
        given.setdefault("error", "lognormal")
    if covariates is not None:
        given["covariates"] = CodedSource(covariates, missing)
    options = Options.checked({key: given.pop(key) for key in Options.__annotations__ if key in given})
    reading = {key: value for key, value in given.items() if key not in ("data", "model")}

    if name in LIFE_HISTORY:
        _refuse_other_options(reading, name, *LIFE_HISTORY[name])
    if data is None:
        return Fit(fit_without_data(name, reading, options), None)
    if name in LIFE_HISTORY:
        return Fit(*fit_life_history(data, name, reading, options, partial(_usual_curve, data)))
    if name == "length_mass":
        _refuse_other_options(reading, name, "length", "mass", "mass_unit")
        fish = read_length_mass(data, **reading)
        return Fit(fit_length_mass(fish, options), fish)
    labels: dict[str, object] = {sex: reading.pop(sex) for sex in ("female", "male") if sex in reading}
    measured: Measurements
    if name == "fabens":
        _refuse_other_options(reading, name, "mark", "recapture", "time", "age_unit")
        measured = tags = read_tags(data, **reading)
        findings = fit_fabens(tags, options)
    else:
        _refuse_other_options(
            reading, name, *reading.keys() - {"mark", "recapture", "time", "maturity", "mature"}
        )
        measured, findings = _fit_sizes(data, name, reading, options)
    withhold_refused(findings)
    record_limits(findings, measured)
    find_sexes(findings, measured, by, labels)
    return Fit(findings, measured)


def _refuse_other_options(reading: Mapping[str, object], model: str, *names: str) -> None:
    for name in reading.keys() - {*names, *_TABLE_OPTIONS}:
        raise FishsimError(f"{flag(name)} does not apply to --model {model}.", "Leave it out.")


def _fit_sizes(
    data: Source, model: str, reading: dict[str, Any], options: Options
) -> tuple[Sizes, FitFindings]:
    prefer, asked = _PREFERRED.get(model), dict(reading)
    if "length" in asked and (
        mass_unit := given_units(asked.get("unit"), asked.get("mass_unit")).get("mass")
    ):
        asked |= {"unit": given_units(asked.get("unit")).get("length"), "mass_unit": mass_unit}
    if "length" in asked and "mass" in asked:  # One is fitted, and both give the relation between them.
        fitted = str(asked.get("quantity", prefer or "length")).lower()
        del asked["mass" if fitted == "length" else "length"]
    sizes = read_sizes(data, prefer=prefer, **asked)
    allow_for_unaged(sizes, data, reading, options)
    options = replace(options, bin_width=None)
    remarks: list[str] = []
    relations = _relations(data, sizes, reading, remarks)
    if model in _ACROSS_QUANTITIES:
        findings = _ACROSS_QUANTITIES[model](sizes, options, relations.get(None))
    elif model in _ON_SIZES:
        findings = _ON_SIZES[model](sizes, options)
    else:
        findings = fit_curve(model, sizes, options)
    if relations and findings.growth:
        # Converted sizes come back only through the relation that converted them.
        own = relations if findings.quantity == sizes.quantity else {}
        for group, file in findings.growth.items():
            file.growth["length_mass"] = own.get(group, relations[None])
        used = relations[None]
        findings.notes.append(
            f"The growth file has the relation of the data's masses ({used['mass_unit']}) "
            f"to their lengths ({used['length_unit']})."
        )
    elif findings.quantity != sizes.quantity:
        for file in findings.growth.values():
            file.growth["length_mass"] = CUBE_LAW.model_dump()
    findings.warnings += remarks
    return sizes, findings


def _usual_curve(data: Source, reading: dict[str, Any]) -> FitFindings:
    return _fit_sizes(data, "von_bertalanffy", reading, Options())[1]


def _relations(data: Source, sizes: Sizes, reading: Mapping[str, Any], remarks: list[str]) -> Relations:
    """Fit mass to length where the table has a column of each, and the result is a possible fish."""
    if "size" not in sizes.columns:
        return {}
    asked = {key: value for key, value in reading.items() if key in (*_TABLE_OPTIONS, "length", "mass")}
    stated = given_units(reading.get("unit"), reading.get("mass_unit")) | {sizes.quantity: sizes.unit}
    asked |= {sizes.quantity: sizes.columns["size"], "unit": ",".join(stated.values())}
    try:
        fish = read_length_mass(data, **asked)
        parts = {None: fish.rows, **(dict(list(fish.rows.groupby("group"))) if "group" in fish.rows else {})}
        found = {
            group: relation_of(fish, rows) for group, rows in parts.items() if rows["length"].nunique() > 2
        }
    except FishsimError:
        if ("length" in reading and "mass" in reading) or len(stated) > 1:
            raise
        return {}
    law = {"model": "von_bertalanffy", "l_inf": 1, "k": 1}
    found = {
        group: block for group, block in found.items() if not GrowthFile(law | {"length_mass": block}).fault()
    }
    if None not in found:
        remarks.append(
            "No relation of mass to length was kept: the two columns do not give the body of a fish."
        )
        return {}
    # The size's own unit was given to this reader, which may only know better that a header says another.
    remarks += [said for said in fish.warnings if said not in sizes.warnings and "asks, though" not in said]
    sizes.guessed_units = fish.guessed_units | sizes.guessed_units
    return found
