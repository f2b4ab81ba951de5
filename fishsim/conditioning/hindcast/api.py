"""`fishsim.hindcast` and its result."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from fishsim.conditioning import blocks
from fishsim.conditioning.choices import Choices, pooled
from fishsim.conditioning.draft import Draft
from fishsim.conditioning.hindcast.drafting import draft_past
from fishsim.conditioning.hindcast.growth import put_growth
from fishsim.conditioning.hindcast.replay import replay
from fishsim.data.assessments.assessment import Assessment
from fishsim.files import file_name
from fishsim.report.hindcast.findings import ASSESSED, MEAN, REAL_MASSES, YEARLY, HindcastFindings
from fishsim.results import Results, named_figure, reporter
from fishsim.scenario.runner import run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Hindcast(Results):
    """What `hindcast` returns: a DataFrame of ``case``, ``year``, ``biomass`` and ``ssb``.

    Its figures are ``"hindcast"``, ``"growth"``, ``"attribution"`` and ``"gap"``.

    A year's row of ``attribution`` splits the change in biomass from its 1 January to the next, under yearly
    growth. Losses are negative, and the parts add up to the change. In the table ``errors``, the row
    ``real masses`` has the assessment's masses on the replayed numbers, so its error is not one of growth.
    The column ``ssb_from_masses`` is each replay's error against that row.
    """

    _metadata: ClassVar[list[str]] = [*Results._metadata, "attribution", "_findings", "_draft"]
    _command = "hindcast"

    def __init__(self, findings: HindcastFindings, draft: Draft) -> None:
        super().__init__(findings.tables["hindcast"], copy=True)
        self._findings, self._draft = findings, draft
        self.tables, self.warnings = findings.tables, findings.warnings
        self.attribution = findings.tables["attribution"]

    @property
    def findings(self) -> list[str]:
        return self._findings.summary

    def _summary(self) -> tuple[str, pd.DataFrame, list[str]]:
        return f"Hindcast of {self._findings.assessment.name}", self, self.findings

    def _figure(self, name: str | None) -> "Figure":
        return named_figure(reporter("hindcast").FIGURES, name or "hindcast")(self._findings)

    def _files(self) -> dict[str, Any]:
        return super()._files() | {"scenario.yaml": self._draft.text()}

    def _default_folder(self) -> Path:
        return Path("outputs", f"{file_name(self._findings.assessment.name)}_hindcast")

    def _report(self) -> Any:
        return reporter("hindcast").build(self._findings)


def hindcast(
    assessment: str | PathLike[str] | Assessment,
    *,
    last_year: int | None = None,
    numbers_in: str | None = None,
    catabolism: float | None = None,
) -> Hindcast:
    """Replay an assessed stock's past with its own recruits, F and M, under mean and under yearly growth.

    Parameters
    ----------
    assessment
        What `read_assessment` reads, or what it returned.
    last_year
        The assessment's last year to keep.
    numbers_in
        ``"individuals"``, ``"thousands"`` or ``"millions"``, if the file does not say.
    catabolism
        Holds K, where the masses say little about it.

    Returns
    -------
    Hindcast
        A DataFrame of `biomass` and `ssb` by `case` and `year`. ``.attribution`` splits each year's change in
        biomass, ``.findings`` says what growth did, and ``.save()`` writes the tables and the report.

    Examples
    --------
    After ``fishsim examples invented_assessment``:

    >>> import fishsim
    >>> past = fishsim.hindcast("invented_assessment")
    >>> past["case"].unique().tolist()
    ['assessment', 'mean growth', 'yearly growth']
    """
    assessment = pooled(assessment, last_year)
    draft = draft_past(assessment, Choices(numbers_in=numbers_in))
    growth = put_growth(draft, assessment, catabolism)
    scenario = blocks.checked(draft, assessment)
    mean, yearly = run(scenario.case(MEAN)), replay(scenario.case(YEARLY))
    totals = {
        ASSESSED: _totals(assessment),
        MEAN: mean.set_index("year").loc[assessment.years, ["biomass", "ssb"]],
        YEARLY: yearly.totals,
        REAL_MASSES: _totals(replace(assessment, numbers=yearly.numbers[assessment.ages])),
    }
    known = totals[ASSESSED].notna()
    totals = {case: table.where(known) for case, table in totals.items()}
    cases = pd.concat(totals, names=["case", "year"])
    tables = {
        "hindcast": cases.drop(REAL_MASSES).reset_index(),
        "attribution": yearly.parts.reset_index(),
        "errors": _errors(totals),
    }
    if growth is not None:
        tables["growth"] = growth
    findings = HindcastFindings(
        assessment, tables, totals, scenario.biomass_unit, draft.summary["Growth"], draft.warnings
    )
    return Hindcast(findings, draft)


def _totals(assessment: Assessment) -> pd.DataFrame:
    return assessment.summary[["biomass", "ssb"]]


def _errors(totals: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Return root mean squares of log ratios, over the years in which both amounts are above zero."""
    logs = {case: np.log(table.where(table > 0)) for case, table in totals.items()}

    def error(case: str, amount: str, truth: str = ASSESSED) -> float:
        return float(np.sqrt(np.square(logs[case][amount] - logs[truth][amount]).mean()))

    rows = [
        (case, error(case, "biomass"), error(case, "ssb"), error(case, "ssb", REAL_MASSES))
        for case in (MEAN, YEARLY, REAL_MASSES)
    ]
    return pd.DataFrame(rows, columns=["case", "biomass", "ssb", "ssb_from_masses"])
