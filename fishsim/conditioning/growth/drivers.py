"""What may drive an assessed stock's growth: its own biomass, and the user's covariates."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishsim.biology.effects import DENSITY
from fishsim.conditioning.recent import Recent
from fishsim.data.tables.series import read_yearly
from fishsim.errors import FishsimError
from fishsim.fitting.reference.yearly import AR1
from fishsim.text import number, spans

_CLEAR, _CLEAR_ONE_WAY = 1.96, 1.64
"""In standard errors, which chance passes one time in twenty. Beyond them a slope shrinks less and less."""
_SAME_SERIES = 0.9
_DOUBLING = float(np.log(2))


@dataclass(frozen=True)
class Driver:
    name: str
    values: pd.Series
    """By year, as the effect is linear in them: the log, for density."""
    usual: float
    """Their recent mean, at which the effect is zero."""
    from_age: int | None = None

    def held_from(self, year: int, years: int) -> pd.Series:
        """Return the values with those of the years to come at the usual one."""
        return pd.concat([self.values.loc[: year - 1], pd.Series(self.usual, range(year, year + years))])

    def shrunk(self, slope: pd.Series) -> float:
        """Return the share of a fitted slope that is kept. Crowding is not let speed growth up."""
        score = slope["estimate"] / slope["se"]
        score, clear = (-score, _CLEAR_ONE_WAY) if self.name == DENSITY else (abs(score), _CLEAR)
        return 1 - (clear / score) ** 2 if score > clear else 0.0

    def finding(self, slope: pd.Series) -> str:
        per, scale = ("doubling of biomass", _DOUBLING) if self.name == DENSITY else ("sd", slope["sd"])
        estimate, lower, upper = (number(scale * slope[key], 2) for key in ("estimate", "lower", "upper"))
        kept = self.shrunk(slope)
        unclear = "a rise is not taken for an effect" if slope["lower"] > 0 else "too unclear to keep"
        verdict = f"{100 * kept:.0f} % of that is kept" if kept else unclear
        return f"G_RF changes by {estimate} per {per} (95 %: {lower} to {upper}); {verdict}"

    def effect(self, slope: pd.Series) -> dict[str, Any]:
        kept, seen = self.shrunk(slope), np.array([self.values.min(), self.values.max()])
        block = {"slope": kept * slope["estimate"], "se": {"slope": np.sqrt(kept) * slope["se"]}}
        if self.name != DENSITY:
            return block | {"baseline": self.usual}
        bounded = {"range": np.exp(seen), "hold": True, "from_age": self.from_age}
        return block | {"form": "log", "baseline": float(np.exp(self.usual)), **bounded}

    def series(self, start: int) -> dict[str, Any]:
        """Return a process like its past, which carries on from the last value before the year `start`."""
        past = self.values.loc[: start - 1].dropna()
        process = AR1.of(past)
        departure = (past.iloc[-1] - process.mean) * process.rho ** (start - 1 - past.index[-1])
        return process.block() | {"last": process.mean + departure}


def density(recent: Recent) -> list[Driver]:
    """Fish of age 0 are left out, since they may be spawned after the year's growth is set."""
    stock, age = recent.assessment, max(recent.assessment.ages[0], 1)
    biomass = (stock.numbers * stock.stock_mass).loc[:, age:].sum(axis=1)
    logs = np.log(biomass[biomass > 0])
    return [Driver(DENSITY, logs, logs.tail(recent.count).mean(), age)] if logs.iloc[:-1].std() > 1e-3 else []


def covariates(recent: Recent, file: Path, columns: list[str], warnings: list[str]) -> list[Driver]:
    """Read the `columns`, or else all that are not just the stock's own biomass."""
    table, stock = read_yearly(file, columns or None), recent.assessment
    if table.index.name != "year":
        raise FishsimError("The covariates have no years.", "Add a column 'year'.", file=file)
    warnings += table.attrs["warnings"]
    found: dict[str, Driver] = {}
    for header, given in table.loc[stock.years[0] : stock.years[-1]].items():
        values = _without_codes(given, file, warnings)
        name = re.sub(r"\W+", "_", str(header)).strip("_").lower() or "covariate"
        own = values.nunique() > 2 and stock.summary[["biomass", "ssb"]].corrwith(values).max() > _SAME_SERIES
        if own and not columns:
            warnings.append(f"'{header}' of {file.name} follows the stock's own biomass, so it was left out.")
        elif name == DENSITY or name in found:
            cause = f"The name of the column '{header}' is taken."
            raise FishsimError(cause, "Rename it. The stock's own density needs no column.", file=file)
        else:
            found[name] = Driver(name, values, values.dropna().tail(recent.count).mean())
    return list(found.values())


def _without_codes(values: pd.Series, file: Path, warnings: list[str]) -> pd.Series:
    """Turn a code such as -999 into a gap, if it lies further from the other values than they span."""
    nines = values.abs().isin([9, 99, 99.9, 99.99, 999, 999.9, 9999, 99999])
    low, high = values[~nines].min(), values[~nines].max()
    if (coded := nines & ((values < 2 * low - high) | (values > 2 * high - low))).any():
        warnings.append(
            f"'{values.name}' of {file.name} is {values[coded].iloc[0]:g} in {spans(values.index[coded])}, "
            "which was taken to mean missing."
        )
    return values.mask(coded)
