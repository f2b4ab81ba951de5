"""`fishsim.init`."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from fishsim.conditioning.build import draft_scenario
from fishsim.conditioning.choices import Choices, as_text, opened
from fishsim.conditioning.draft import new_file, write_new
from fishsim.data.assessments.assessment import Assessment
from fishsim.scenario.loading import Scenario, load_scenario


def init(
    assessment: str | PathLike[str] | Assessment,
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
) -> Scenario:
    """Make a scenario that compares harvest rules on an assessed stock.

    Parameters
    ----------
    assessment
        What `read_assessment` reads, or what it returned.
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

    Returns
    -------
    Scenario
        For `run`. Its ``cautions`` say what was assumed.
    """
    stock = opened(assessment, last_year)
    path = None if output is None else new_file(Path(output), stock.name)
    choices = Choices(
        fbar=as_text(fbar),
        blim=as_text(blim),
        btrigger=as_text(btrigger),
        ftarget=ftarget,
        numbers_in=numbers_in,
        recent=recent,
        recruitment=recruitment,
        recruitment_years=as_text(recruitment_years),
        catabolism=catabolism,
        covariates=None if covariates is None else Path(covariates),
        covariate=[covariate] if isinstance(covariate, str) else covariate,
    )
    draft = draft_scenario(stock, choices)
    if path is None:
        return load_scenario({"name": stock.name} | draft.data)
    write_new(path, draft.text())
    return load_scenario(path)
