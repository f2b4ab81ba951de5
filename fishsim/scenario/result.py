"""A run's tables, figures and files."""

import platform
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from fishsim import __version__
from fishsim.analysis.study import StudyResults
from fishsim.analysis.tuning.tables import headline
from fishsim.files import file_name
from fishsim.results import Results, named_figure, reporter
from fishsim.scenario.loading import Scenario

if TYPE_CHECKING:
    import pandas as pd
    import xarray
    from matplotlib.figure import Figure

    from fishsim.report.common.page import Report


class Result(Results):
    """What `run` returns. It is the DataFrame ``yearly``, or ``catch_options``, or else ``metrics``.

    Attributes
    ----------
    scenario : Scenario
        What was run.
    yearly, metrics : DataFrame
        Each of its `tables` is an attribute too.
    """

    _metadata: ClassVar[list[str]] = [*Results._metadata, "scenario", "_outcome"]
    _command = "run"

    def __init__(self, scenario: Scenario, outcome: StudyResults) -> None:
        super().__init__(outcome.tables[outcome.cases[0].analysis.main_table], copy=True)
        self.scenario, self.tables, self.warnings = scenario, outcome.tables, outcome.warnings
        self._outcome = outcome

    def __getattr__(self, name: str) -> Any:
        tables = vars(self).get("tables", {})
        return tables[name] if name in tables else super().__getattr__(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        table = self._headline().to_string(index=False, max_rows=24, float_format="{:.6g}".format)
        return "\n".join([self.scenario.name, table, *(f"Warning: {said}" for said in self.warnings)])

    def to_dataset(self, replicates: int | None = None) -> "xarray.Dataset":
        """Return every replicate of a projection as labelled arrays, by case, replicate, year and age.

        The tables hold only summaries, so this runs the cases again, with the same draws.

        Parameters
        ----------
        replicates
            How many of the first replicates to take. By default, all.

        Returns
        -------
        xarray.Dataset
            The columns of the table ``replicates``, and ``numbers_at_age``, ``mass_at_age``,
            ``catch_at_age`` and so on. Each swept key is a further dimension. Amounts are in the units of
            the tables, and masses and lengths name theirs in ``attrs["units"]``.
        """
        from fishsim.analysis.projection.dataset import dataset  # xarray is slow to import.

        return dataset(self._outcome, replicates)

    def _summary(self) -> tuple[str, "pd.DataFrame", list[str]]:
        return self.scenario.name, self._headline(), []

    def _figure(self, name: str | None) -> "Figure":
        figures = self._report().figures()
        return named_figure(figures, next(iter(figures)) if name is None else name)

    def _files(self) -> dict[str, Any]:
        resolved = self.scenario._source.resolved(self.scenario, self._provenance())
        return super()._files() | {"resolved.yaml": resolved}

    def _default_folder(self) -> Path:
        return default_folder(self.scenario)

    def _headline(self) -> "pd.DataFrame":
        shown = self._outcome.cases[0].analysis.headline(self._outcome)
        return headline(self._outcome, shown) if "tuning" in self.tables else shown

    def _report(self) -> "Report":
        module = reporter("tuning" if "tuning" in self.tables else self._outcome.cases[0].analysis.kind)
        return module.build(self._outcome, self.scenario.name, self.scenario.description)

    def _provenance(self) -> dict[str, Any]:
        libraries = {name: version(name) for name in ("mesa", "numba", "numpy")}
        found: dict[str, Any] = {
            "versions": {"fishsim": __version__, "python": platform.python_version(), **libraries},
            "sha256": self.scenario._source.includes.checksums,
        }
        return found | {
            f"{name}_class": kind.__qualname__ for name, kind in self._outcome.cases[0].agents.items()
        }


def default_folder(scenario: Scenario) -> Path:
    return Path("outputs", file_name(scenario.name))
