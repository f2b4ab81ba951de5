"""Western Channel plaice as the manager sees it, for the worked example of the R package cat3advice."""

from pathlib import Path

import numpy as np
import pandas as pd

from fishsim.biology.growth.curves import VonBertalanffy
from fishsim.management.observation import Seen
from fishsim.management.rules import Chr, Rb, Rfb
from fishsim.management.samples import Samples

FOLDER = "data_limited/plaice_7e"
GROWTH = VonBertalanffy(l_inf="585 mm", k=0.11)
RULES = {
    # The example averages lengths from 260 mm up, but takes an Lc of 264 mm for the reference length.
    "rfb": Rfb(reference_length=0.75 * 26.4 + 0.25 * 58.5)._for_stock(GROWTH, float),
    "rb": Rb(),
    "chr": Chr(reference_length="330 mm"),
}
TUNED = Chr(recent=2, rate_years=[2003, 2023], multiplier=0.66, trigger_factor=3.7)


def seen_in(
    index: pd.Series, catch: pd.Series, last_quota: float, lengths: pd.DataFrame | None = None
) -> Seen:
    """Return the view from the 1 January after the last index. `lengths` has numbers by year and cm."""
    years = range(index.index[0], index.index[-1] + 2)
    data = dict.fromkeys(Samples.__dataclass_fields__) | {"years": years}
    data["catch"] = catch.loc[: years[-2]].reindex(years).to_numpy(float)[:, None]
    if lengths is not None:
        data["lengths"] = lengths.columns.to_numpy(float)
        data["catch_lengths"] = lengths.reindex(years).fillna(0).to_numpy(float)[..., None]
    known = {"elapsed": 0, "rule_elapsed": 0, "last_quota": np.array([last_quota], dtype=float)}
    known |= {"index": list(index.to_numpy(float)[:, None]), "data": Samples(**data)}
    return Seen(**dict.fromkeys(Seen.__dataclass_fields__) | known | {"initial_catch": np.zeros(1)})


def seen(reference_data: Path, last_year: int = 2021, first_lengths: int = 2014) -> Seen:
    catch, index, lengths = (
        pd.read_csv(reference_data / FOLDER / f"{name}.csv", index_col="year")
        for name in ("catch", "index", "lengths")
    )
    lengths = lengths.pivot_table("numbers", "year", "length", "sum").rename(columns=lambda mm: mm / 10)
    return seen_in(
        index["index"].loc[:last_year],
        catch["catch"],
        catch["advice"][2022],
        lengths.loc[first_lengths:last_year],
    )


def quotas(reference_data: Path, stability: bool) -> list[float]:
    view = seen(reference_data)
    return [rule.model_copy(update={"stability": stability}).advise(view).catch[0] for rule in RULES.values()]


def tuned(reference_data: Path) -> tuple[Seen, float]:
    """Return the view of the dead catch, as half the discards survive, and the share that is discarded."""
    table = pd.read_csv(reference_data / FOLDER / "benchmark_2024.csv", index_col="year")
    last = table["advice_landings"][2024] + table["advice_discards"][2024] / 2
    view = seen_in(table["index"].dropna(), table["landings"] + table["discards"] / 2, last)
    return view, (table["discards"] / table["catch"]).loc[2012:].mean()


def tuned_advice(reference_data: Path) -> float:
    """ICES adds the discards that survive, which a quota here leaves out."""
    view, discarded = tuned(reference_data)
    return TUNED.advise(view).catch[0] / (1 - discarded / 2)
