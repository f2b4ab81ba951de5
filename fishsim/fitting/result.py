"""The result of `fishsim.fit`, and the files that it is saved as.

`fit.json` has its `format` (1), the model, the parameters, the findings, notes and warnings, the settings and
the data's checksum. What is unknown or unbounded is null there. Each table is a CSV file of its own. After a
fit by groups, each has a `growth_<group>.yaml`, and `growth.yaml` is for all of them together.
"""

import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from fishsim import __version__, files
from fishsim.data.sizes.measures import Measurements
from fishsim.errors import FishsimError, suggest
from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.core.growth_file import SEXES_FILE, commented_yaml, sexes_text
from fishsim.results import Results, reporter

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMAT = 1


class Fit(Results):
    """What `fit` returns. It is the DataFrame of its `parameters`.

    Attributes
    ----------
    parameters : DataFrame
        A row for each, with ``estimate``, ``se``, the 95 % interval from ``lower`` to ``upper``, ``unit`` and
        ``status``: estimated, fixed, derived or undetermined. Of the derived, ``l0`` and ``w0`` are the size
        at age 0, ``omega`` is k × l_inf, and ``winter_point`` is ts + 0.5. Gompertz's ``G`` is that of
        l_inf exp(−exp(G − g t)) in length, and of w0 exp(G (1 − exp(−g t))) in mass.
    growth, sexes, stock : dict or None
        The block for a scenario's ``stock.growth``; after a fit by sex, that for ``stock.sexes``; and after
        a fit of maturity or natural mortality, that key of the stock.
    n, dof, rss, aicc : number
        The count of observations, the degrees of freedom, the residual sum of squares and AICc.
    findings, notes : list of str
        What the fit shows, and how the file was read.
    """

    _metadata: ClassVar[list[str]] = [
        *Results._metadata,
        *("model", "unit", "n", "dof", "rss", "aicc", "parameters", "findings", "notes", "growth", "sexes"),
        *("_findings", "_data_name", "_file", "_checksum", "_source", "stock"),
    ]
    _command = "fit"

    def __init__(self, findings: FitFindings, data: Measurements | None) -> None:
        super().__init__(findings.parameters, copy=True)
        self._findings, self._data_name, self._file = (
            findings,
            data.name if data else findings.model,
            data and data.file,
        )
        self._checksum = files.checksum(self._file) if self._file and self._file.is_file() else None
        self._source = self._file.name if self._file else "a DataFrame" if data else "the values given"
        self.model, self.unit = findings.model, findings.unit
        self.n, self.dof, self.rss, self.aicc = findings.n, findings.dof, findings.rss, findings.aicc
        self.parameters, self.tables = findings.parameters, findings.tables
        self.findings, self.notes, self.warnings = findings.summary, findings.notes, findings.warnings
        self.growth = _as_json(findings.growth[None].growth) if None in findings.growth else None
        sexes = {sex: {"growth": findings.growth[group].growth} for sex, group in findings.sexes.items()}
        self.sexes = _as_json(sexes) or None
        self.stock = _as_json(findings.details.get("stock"))

    def __repr__(self) -> str:
        table = [self.parameters.to_string()] if len(self.parameters) else []
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return "\n".join([self._summary()[0], *table, *self.findings, *warnings])

    def _summary(self) -> tuple[str, pd.DataFrame, list[str]]:
        return self._findings.title + f", n = {self.n:,}" * bool(self.n), self.parameters, self.findings

    def _figure(self, name: str | None) -> "Figure":
        figures = reporter("fit").FIGURES
        names = self._findings.figures
        if name is not None and name not in names:
            raise FishsimError(f"This fit has no figure '{name}'.", suggest(name, names))
        return figures[name or names[0]].draw(self._findings)

    def _files(self) -> dict[str, Any]:
        summary = json.dumps(_as_json(self._fit_json()), indent=2, ensure_ascii=False, allow_nan=False)
        found: dict[str, Any] = {"fit.json": f"{summary}\n"}
        for group, name in self._growth_names().items():
            whose = self._source if group is None else f"group {group} of {self._source}"
            heading = f"{self._findings.title}, fitted to {whose} by fishsim {__version__}."
            found[name] = self._findings.growth[group].text(heading, self.warnings)
        if sexes := {sex: self._findings.growth[group] for sex, group in self._findings.sexes.items()}:
            whose = "groups {female} (females) and {male} (males)".format_map(self._findings.sexes)
            heading = f"{self._findings.title}, fitted to {whose} of {self._source} by fishsim {__version__}."
            found[SEXES_FILE] = sexes_text(sexes, heading, self.warnings)
        details = {None: self._findings.details, **self._findings.details.get("group_details", {})}
        stocks = {group: own["stock"] for group, own in details.items() if "stock" in own}
        for group, name in _file_names(self.model, stocks).items():
            whose = self._source if group is None else f"group {group} of {self._source}"
            heading = (
                f"{self._findings.title}, fitted to {whose} by fishsim {__version__}. Copy it under stock."
            )
            found[name] = commented_yaml([heading], self.warnings, stocks[group], ())
        if len(self.parameters):
            found["parameters.csv"] = self.parameters.reset_index()
        return found | super()._files()

    def _default_folder(self) -> Path:
        return Path("outputs", files.file_name(self._data_name))

    def _report(self) -> Any:
        return reporter("fit").build(self._findings, self._source)

    def _growth_names(self) -> dict[str | None, str]:
        return _file_names("growth", self._findings.growth)

    def _fit_json(self) -> dict[str, Any]:
        findings, rows = self._findings, self.parameters.to_dict("index")
        details, names = dict(findings.details), self._growth_names()
        of_groups = details.pop("group_details", {})
        shared = {name: row for name, row in rows.items() if not name.endswith("]")}
        groups = {
            group: {
                "n": count,
                "parameters": shared
                | {
                    name.removesuffix(f"[{group}]"): row
                    for name, row in rows.items()
                    if name.endswith(f"[{group}]")
                },
                "growth_file": names.get(group),
                **of_groups.get(group, {}),
            }
            for group, count in findings.groups.items()
        }
        return {
            "format": _FORMAT,
            "model": self.model,
            **{"quantity": findings.quantity, "unit": self.unit},
            **{"n": self.n, "dof": self.dof, "rss": self.rss, "aicc": self.aicc},
            "parameters": rows,
            **({"groups": groups} if groups else {}),
            **({"sexes": findings.sexes} if findings.sexes else {}),
            **details,
            **{"findings": self.findings, "notes": self.notes, "warnings": self.warnings},
            "data": {"file": self._file and self._file.name, "sha256": self._checksum},
            "fishsim": __version__,
        }


def _file_names(subject: str, groups: Iterable[str | None]) -> dict[str | None, str]:
    """Give each group a file name of its own, even where letter case or odd signs are lost."""
    names: dict[str | None, str] = {}
    for position, group in enumerate(groups):
        stem = subject if group is None else f"{subject}_{files.file_name(group)}"
        while f"{stem}.yaml".casefold() in map(str.casefold, names.values()):
            stem += f"_{position}"
        names[group] = f"{stem}.yaml"
    return names


def _as_json(value: Any) -> Any:
    """Return plain Python values, with None for a number that is not finite."""
    if isinstance(value, Mapping):
        return {str(key): _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple | pd.Index):
        return [_as_json(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
