"""Everything that a fit finds, as plain data from which its files, figures and report are made."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fishsim.fitting.core.growth_file import GrowthFile
from fishsim.fitting.core.intervals import table
from fishsim.fitting.core.least_squares import Solution
from fishsim.text import number


@dataclass
class FitFindings:
    model: str
    quantity: str
    unit: str
    title: str = ""
    parameters: pd.DataFrame = field(default_factory=lambda: table({}))
    n: int = 0
    dof: int = 0
    rss: float = math.nan
    aicc: float = math.nan
    groups: dict[str, int] = field(default_factory=dict)
    """The number of observations in each."""
    details: dict[str, Any] = field(default_factory=dict)
    """Further keys of fit.json."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """By the name of their file."""
    growth: dict[str | None, GrowthFile] = field(default_factory=dict)
    """By group; None is all the data."""
    sexes: dict[str, str] = field(default_factory=dict)
    """The group of the females and that of the males, if both have a growth file."""
    figures: list[str] = field(default_factory=list)
    """Names in the report's `FIGURES`, the main one first."""
    drawn: dict[str, pd.DataFrame] = field(default_factory=dict)
    """What the figures show besides the tables."""
    labels: dict[str, str] = field(default_factory=dict)
    """Axis labels, by column."""
    summary: list[str] = field(default_factory=list)
    """The sentences that a user sees as `findings`."""
    assumptions: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def size_label(self) -> str:
        return f"{self.quantity.capitalize()} ({self.unit})"

    def take(self, solution: Solution, parameters: pd.DataFrame) -> None:
        self.parameters = parameters
        self.n, self.dof, self.rss, self.aicc = solution.n, solution.dof, solution.rss, solution.aicc
        self.details["residual_se"] = solution.sigma
        if solution.dof < 1:
            self.warnings.append(
                "There are no more observations than parameters, so the fit is exact and says nothing of "
                "its own error. Add data, or hold a parameter with --fix."
            )

    def blank(self) -> "FitFindings":
        return FitFindings(self.model, self.quantity, self.unit)

    def absorb(self, parts: Mapping[str, "FitFindings"]) -> None:
        """Report these separate fits to groups in place of this fit to all rows, but keep its growth file."""
        self.parameters = pd.concat([renamed(part.parameters, group) for group, part in parts.items()])
        self.groups = {group: part.n for group, part in parts.items()}
        self.n, self.dof = sum(self.groups.values()), sum(part.dof for part in parts.values())
        self.rss, self.aicc = (sum(getattr(part, key) for part in parts.values()) for key in ("rss", "aicc"))
        self.details = {key: value for key, value in self.details.items() if key in ("weights", "intervals")}
        self.details["group_details"] = {group: part.details for group, part in parts.items()}
        self.tables = {key: stack({g: part.tables[key] for g, part in parts.items()}) for key in self.tables}
        self.drawn = {key: stack({g: part.drawn[key] for g, part in parts.items()}) for key in self.drawn}
        for group, part in parts.items():
            if None in part.growth:
                self.growth[group] = part.growth[None]
            self.repeat(group, part)

    def repeat(self, group: str | None, part: "FitFindings") -> None:
        """Add what another fit says, as said of its group."""
        for kind in ("summary", "notes", "warnings"):
            getattr(self, kind).extend(said_of(group, sentence) for sentence in getattr(part, kind))

    def row(self, name: str, group: str | None = None) -> pd.Series:
        """Return a group's parameter, whether it has its own or shares it."""
        own = of_group(name, group)
        return self.parameters.loc[own if own in self.parameters.index else name]

    def quote(self, name: str, group: str | None = None) -> str:
        """Write an estimate with its unit and interval, or else what the data say of it."""
        row = self.row(name, group)
        unit = f" {row['unit']}" if row["unit"] else ""
        if row["status"] == "undetermined" and not math.isnan(row["lower"]):
            if math.isfinite(row["upper"]):
                return f"at most {number(row['upper'])}{unit}"
            known = math.isfinite(row["lower"]) and row["lower"] != 0
            return f"at least {number(row['lower'])}{unit}" if known else "unknown"
        value = f"{number(row['estimate'])}{unit}"
        if math.isnan(row["lower"]):
            return f"{value} (fixed)" if row["status"] == "fixed" else value
        return f"{value} ({number(row['lower'])} to {number(row['upper'])})"

    def undetermined(self, names: list[str], group: str | None = None) -> list[str]:
        return [name for name in names if self.row(name, group)["status"] == "undetermined"]


def of_group(name: str, group: str | None) -> str:
    return name if group is None else f"{name}[{group}]"


def renamed(parameters: pd.DataFrame, group: str | None) -> pd.DataFrame:
    return parameters.rename(index=lambda name: of_group(name, group))


def said_of(group: str | None, sentence: str) -> str:
    return sentence if group is None else f"Group {group}: {sentence}"


def for_reading(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Narrow a table to what fits on a page. Each compared model's estimates are left to its file."""
    estimates = table.filter(regex="^(l_inf|k|a|.*_slope)$").columns
    return table.drop(columns=estimates) if name == "comparison" else table


def stack(tables: Mapping[Any, pd.DataFrame]) -> pd.DataFrame:
    """Join the groups' tables, with the group as first column if there are groups."""
    if None in tables:
        return tables[None].reset_index(drop=True)
    return pd.concat(tables, names=["group"]).reset_index("group").reset_index(drop=True)
