"""`fishsim.init`."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import fields
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from fishsim.conditioning.build import draft_scenario
from fishsim.conditioning.choices import Ask, Choices, as_text, opened
from fishsim.conditioning.draft import Draft
from fishsim.data.assessments.assessment import Assessment
from fishsim.data.assessments.formats import may_be_assessment
from fishsim.data.tables.cleaning.missing import Codes
from fishsim.data.tables.table import Source, as_path
from fishsim.errors import FishsimError
from fishsim.files import new_file, write_new
from fishsim.fitting.core.options import flag
from fishsim.scenario.loading import Scenario, load_scenario

_OF_ASSESSMENTS = {"last_year", *(item.name for item in fields(Choices))}


def init(
    assessment: Source | Assessment,
    output: str | PathLike[str] | None = None,
    *,
    last_year: int | None = None,
    fbar: str | tuple[int, int] | None = None,
    blim: float | str | None = None,
    btrigger: float | str | None = None,
    ftarget: float | None = None,
    numbers_in: str | None = None,
    recent: int = 5,
    recruitment: str | None = None,
    recruitment_years: str | tuple[int, int] | None = None,
    catabolism: float | None = None,
    covariates: str | PathLike[str] | None = None,
    covariate: str | Sequence[str] = (),
    natural_mortality: float | None = None,
    max_age: float | None = None,
    l_inf: float | str | None = None,
    f: float | None = None,
    limit: float | str | None = None,
    compare: str | Sequence[float | str] | None = None,
    release_survival: float | None = None,
    ages: str | tuple[int, int] | None = None,
    bin_width: float | None = None,
    age: str | None = None,
    length: str | None = None,
    mass: str | None = None,
    sex: str | None = None,
    female: str | int | None = None,
    male: str | int | None = None,
    maturity: str | None = None,
    mature: str | Sequence[str | int] | None = None,
    year: str | None = None,
    count: str | None = None,
    unit: str | None = None,
    mass_unit: str | None = None,
    age_unit: str | None = None,
    plus_group: bool | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    missing: Codes = None,
    suspect: str | None = None,
    where: Mapping[str, object] | None = None,
) -> Scenario:
    """Make a scenario that compares harvest rules on an assessed stock, or size limits on sampled fish.

    Parameters
    ----------
    assessment
        What `read_assessment` reads, or what it returned. Or a sheet of fish, as a file or a DataFrame.
        The keywords up to `covariate` are for an assessment, and the others for a sheet.
    output
        A new ``.yaml`` file, or its folder, to write the scenario to with its comments.
    last_year
        The assessment's last year to keep.
    fbar
        The first and last age of Fbar, if the file does not give them.
    blim, btrigger, ftarget
        The stock's reference points, with SSB in tonnes if fish are counted in thousands.
    numbers_in
        ``"individuals"``, ``"thousands"`` or ``"millions"``, if the file does not say.
    recent
        How many last years the biology and selectivity are averaged over.
    recruitment, recruitment_years
        The stock-recruit curve, such as ``"ricker"``, and the first and last year of recruits to fit it to.
    catabolism
        K per year, if it is not to be fitted.
    covariates, covariate
        A table of yearly values that may drive growth, and the columns of it to try.
    natural_mortality, max_age, l_inf, f
        What is known of M per year, the greatest age, the asymptotic length and the present F.
    limit, compare
        The present size limit and those to compare: minimum lengths such as ``40`` or ``"16 in"``, or harvest
        slots such as ``"40-55"``. A bare length is in the unit of the sheet.
    release_survival
        The share of released fish that live.
    ages, bin_width
        The first and last age of the catch curve, and the width of the age-length key's classes.
    sex, female, male
        The column of sexes, and the label of each if it is a code.
    age, length, mass, maturity, year, count
        The columns of these, where the headers do not say.
    mature, unit, mass_unit, age_unit, plus_group, sheet, decimal, missing, suspect, where
        How to read the sheet, as for `fit`.

    Returns
    -------
    Scenario
        For `run`. Its ``cautions`` say what was assumed.

    Examples
    --------
    After ``fishsim examples invented_lake_fish``:

    >>> import fishsim
    >>> scenario = fishsim.init("invented_lake_fish.csv", natural_mortality=0.2, f=0.3)
    >>> scenario.analysis.kind, scenario.stock.initial.f
    ('yield_per_recruit', 0.3)
    """
    options = {name: value for name, value in locals().items() if name not in ("assessment", "output")}
    name, path, draft = drafted(
        assessment, options, None if output is None else partial(new_file, Path(output))
    )
    if path is None:
        return load_scenario({"name": name} | draft.data)
    write_new(path, draft.text())
    return load_scenario(path)


def drafted(
    source: Source | Assessment,
    options: Mapping[str, Any],
    file_for: Callable[[str], Path] | None,
    ask: Ask | None = None,
) -> tuple[str, Any, Draft]:
    """Return the stock's name, its file and its draft. A file that is taken is refused before long work."""
    given = {name: value for name, value in options.items() if not _is_default(name, value)}
    if not isinstance(source, Assessment) and _is_sheet(source):
        from fishsim.conditioning.samples.build import draft_from_sheet  # Its fits are slow to import.
        from fishsim.conditioning.samples.sheet import Sheet
        from fishsim.conditioning.samples.wishes import Wishes

        wishes = Wishes.checked({name: value for name, value in given.items() if name not in _OF_ASSESSMENTS})
        sheet = Sheet.read(source, wishes)
        _refuse(given.keys() & _OF_ASSESSMENTS, "a sheet of fish", "an assessment")
        return sheet.fish.name, file_for and file_for(sheet.fish.name), draft_from_sheet(sheet, wishes)
    stock = opened(source, given.pop("last_year", None))
    _refuse(given.keys() - _OF_ASSESSMENTS, "an assessment", "a sheet of fish")
    path = file_for and file_for(stock.name)
    for name in given.keys() & {"fbar", "blim", "btrigger", "recruitment_years", "numbers_in", "recruitment"}:
        given[name] = as_text(given[name])
    if "covariates" in given:
        given["covariates"] = Path(given["covariates"])
    if isinstance(given.get("covariate"), str):
        given["covariate"] = [given["covariate"]]
    return stock.name, path, draft_scenario(stock, Choices(**given, ask=ask))


def _is_default(name: str, value: object) -> bool:
    usual = getattr(Choices, name, None)
    return value is None or (type(value) is type(usual) and value == usual)


def _is_sheet(source: Source) -> bool:
    return isinstance(source, pd.DataFrame) or not may_be_assessment(as_path(source))


def _refuse(names: Collection[str], found: str, other: str) -> None:
    for name in sorted(names):
        raise FishsimError(f"{flag(name)} is for {other}, and this is {found}.", "Leave it out.")
