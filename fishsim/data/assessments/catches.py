"""An assessment's catch: its landings and discards, and its yearly total."""

import numpy as np
import pandas as pd

from fishsim.data.assessments.at_age import AtAge
from fishsim.data.assessments.slots import usual_names
from fishsim.errors import FishsimError

_FARTHEST_FROM_BARANOV = 1.5
"""The factor by which a record of the catch may differ from the model's catch, in the median year."""


def join_landings_and_discards(
    tables: dict[str, pd.DataFrame], slots: dict[str, AtAge], warnings: list[str]
) -> None:
    """Work out the landed share, and the catch's numbers and masses where only their parts are given."""
    landed, discarded = tables.pop("landings_numbers", None), tables.pop("discard_numbers", None)
    if "catch_numbers" not in tables and landed is not None:
        share = tables.get("landed_share")
        whole = landed if share is None else landed / share.where(share > 0)
        tables["catch_numbers"] = whole if discarded is None else landed.add(discarded, fill_value=0)
    catch, share = tables.get("catch_numbers"), tables.get("landed_share")
    if share is not None and share.max(axis=None) > 1.001:
        if catch is None:
            cause = "The landed shares are above 1, and there are no catch numbers to divide them by."
            raise FishsimError(cause, "Give shares between 0 and 1.", file=slots["landed_share"].file)
        share = share / catch  # SAM allows landings in numbers here.
    elif share is None and landed is not None and catch is not None:
        share = landed / (catch if discarded is None else landed.add(discarded, fill_value=0))
        slots["landed_share"] = slots["landings_numbers"]
    elif share is None and discarded is not None and catch is not None:
        share = 1 - discarded / catch
        slots["landed_share"] = slots["discard_numbers"]
    if share is not None:
        # A year without a record is like the nearest that has one. At an age with no catch, all is landed.
        recorded = share.dropna(how="all")
        share = share if recorded.empty else recorded.reindex(share.index, method="nearest")
        tables["landed_share"] = share.fillna(1.0).clip(0, 1)
    _add_catch_mass(tables, slots, warnings)


def _add_catch_mass(tables: dict[str, pd.DataFrame], slots: dict[str, AtAge], warnings: list[str]) -> None:
    landings, discards = (
        tables.get(name, tables["numbers"] * np.nan).replace(0, np.nan)
        for name in ("landings_mass", "discard_mass")
    )
    share = tables.get("landed_share", tables["numbers"] * 0 + 1)
    mixed = (share * landings).where(share > 0, 0.0) + ((1 - share) * discards).where(share < 1, 0.0)
    if "catch_mass" in tables:
        tables["catch_mass"] = tables["catch_mass"].replace(0, np.nan).fillna(mixed)
        return
    name = "landings_mass" if "landings_mass" in tables else "stock_mass"
    slots["catch_mass"] = slots[name]
    if name == "landings_mass" and "discard_mass" in tables and "landed_share" in tables:
        landings, discards = (masses.interpolate(limit_direction="both") for masses in (landings, discards))
        tables["catch_mass"] = share * landings.fillna(discards) + (1 - share) * discards.fillna(landings)
    else:
        tables["catch_mass"] = tables[name]
        warnings.append(f"Found no catch masses ({usual_names('catch_mass')}), so {slots[name].name} serves.")


def fill_masses_of_parts(tables: dict[str, pd.DataFrame]) -> None:
    """Give landings and discards the catch mass where they have none. A zero stays for no fish."""
    share = tables.get("landed_share")
    for name, unused in (("landings_mass", 0.0), ("discard_mass", 1.0)):
        if name in tables:
            masses = tables[name].fillna(0.0)
            needed = (masses == 0) & (False if share is None else share != unused)
            tables[name] = masses.mask(needed, tables["catch_mass"])


def baranov(numbers: pd.DataFrame, f: pd.DataFrame, m: pd.DataFrame) -> pd.DataFrame:
    """Return the catch in numbers."""
    return numbers * (f / (f + m)).mask(f == 0, 0.0) * -np.expm1(-f - m)


def total_catch(
    tables: dict[str, pd.DataFrame], stated: pd.Series | None, to_the_end: bool, warnings: list[str]
) -> pd.Series:
    """Return each year's stated total, or else its catch numbers times mass, or else the model's catch.

    A record that is far from the model's catch throughout is in another unit, or is something else.
    Years after the last record have no catch yet, unless it is wanted `to_the_end`.
    """
    modelled = baranov(tables["numbers"], tables["fishing_mortality"], tables["natural_mortality"])
    expected = (modelled * tables["catch_mass"]).sum(axis=1, min_count=1)
    records = {} if stated is None else {"The stated total catch": stated}
    if (counted := tables.get("catch_numbers")) is not None:
        summed = (counted.fillna(modelled) * tables["catch_mass"]).sum(axis=1)
        records["The sum of catch numbers times mass"] = summed[counted.any(axis=1)]
    total = expected * np.nan
    for what, record in records.items():
        record = record[record > 0].reindex(expected.index)
        ratios = (record / expected[expected > 0]).dropna()
        if len(ratios) and abs(np.log(ratio := ratios.median())) > np.log(_FARTHEST_FROM_BARANOV):
            if total[ratios.index].isna().any():
                warnings.append(
                    f"{what} is about {ratio:.3g} times the catch that N, F and M give, so it was not used. "
                    "Check its unit, and that it is of the same assessment."
                )
        else:
            total = total.fillna(record)
    ended = max(
        (record.index[record > 0].max() for record in records.values() if record.any()), default=np.inf
    )
    known = (expected == 0) | (expected.index <= ended) | to_the_end
    return total.fillna(expected).where(expected.notna() & known)
