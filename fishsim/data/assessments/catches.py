"""An assessment's catch: its landings and discards, and its yearly total."""

import re

import numpy as np
import pandas as pd

from fishsim.data.assessments.at_age import AtAge
from fishsim.data.assessments.cleaning import from_percent, in_percent
from fishsim.data.assessments.slots import usual_names
from fishsim.errors import FishsimError
from fishsim.text import spans

_FARTHEST_FROM_BARANOV = 1.5
"""The factor by which a record of the catch may differ from the model's catch, in the median year."""
_NAMES_LANDINGS = re.compile(r"land|la(num|tage)|wela|(\b|_)l[nw]\.", re.IGNORECASE)
_NAMES_CATCH = re.compile(r"catch|ca(num|tage)|cn\.", re.IGNORECASE)


def join_landings_and_discards(
    tables: dict[str, pd.DataFrame], slots: dict[str, AtAge], warnings: list[str]
) -> None:
    """Work out the landed share, and the catch's numbers and masses where only their parts are given."""
    _recognise_whole_catch(tables, slots, warnings)
    landed, discarded = tables.pop("landings_numbers", None), tables.pop("discard_numbers", None)
    catch, share = tables.get("catch_numbers"), tables.get("landed_share")
    if landed is not None and discarded is not None:
        landed, discarded = _none_at_other_ages(landed, discarded), _none_at_other_ages(discarded, landed)
    if share is not None:
        share = _as_share(share, catch, slots["landed_share"], warnings)
    elif landed is not None and discarded is not None:
        share = landed / (landed + discarded)
        if catch is not None:
            share = share.fillna(landed / catch).fillna(1 - discarded / catch)
        slots["landed_share"] = slots["landings_numbers"]
    elif landed is not None and catch is not None:
        share, slots["landed_share"] = _none_at_other_ages(landed, catch) / catch, slots["landings_numbers"]
    elif discarded is not None and catch is not None:
        share, slots["landed_share"] = 1 - discarded / catch, slots["discard_numbers"]
    if share is not None:
        records = [numbers for numbers in (catch, landed, discarded) if numbers is not None]
        share = tables["landed_share"] = _fill_share(share, records, warnings)
    if catch is None and landed is not None:
        catch = landed if share is None else landed / share.where(share > 0)
        if discarded is not None and share is not None:
            catch = (landed + discarded).fillna(catch).fillna(discarded / (1 - share).where(share < 1))
        tables["catch_numbers"] = catch
    _add_catch_mass(tables, slots, warnings)


def _recognise_whole_catch(
    tables: dict[str, pd.DataFrame], slots: dict[str, AtAge], warnings: list[str]
) -> None:
    """An index may have the whole catch under the codes of the landings, and the discards besides."""
    if "catch_numbers" in tables or not {"landings_numbers", "discard_numbers"} <= set(tables):
        return
    listed, discarded, name = (
        tables["landings_numbers"],
        tables["discard_numbers"],
        slots["landings_numbers"].name,
    )
    if _NAMES_LANDINGS.search(name) or (discarded.where(listed.notna()).sum() > 1.01 * listed.sum()).any():
        return
    excess = listed - baranov(tables["numbers"], tables["fishing_mortality"], tables["natural_mortality"])
    alone, added = (miss.sum().abs().sum() for miss in (excess.where(discarded.notna()), excess + discarded))
    if alone >= added * (1 if _NAMES_CATCH.search(name) else 0.5):
        return
    tables["catch_numbers"], slots["catch_numbers"] = (
        tables.pop("landings_numbers"),
        slots["landings_numbers"],
    )
    masses = slots.get("landings_mass")
    if masses and "catch_mass" not in tables and not _NAMES_LANDINGS.search(masses.name):
        tables["catch_mass"], slots["catch_mass"] = tables.pop("landings_mass"), masses
    warnings.append(
        f"{name} alone matches the catch that N, F and M give, so it was read as the whole catch, of which "
        f"{slots['discard_numbers'].name} is a part. If it holds only landings, name it LANUM."
    )


def _none_at_other_ages(part: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """Give a part of the catch no fish at the ages for which it never has a record."""
    unrecorded = np.outer(part.notna().any(axis=1), part.isna().all()) & other.notna()
    return part.mask(unrecorded, 0.0)


def _as_share(
    values: pd.DataFrame, catch: pd.DataFrame | None, slot: AtAge, warnings: list[str]
) -> pd.DataFrame:
    """Read shares, percentages, or landings in numbers as SAM allows. Of some age nearly all are landed."""
    top = values.max(axis=None)
    if not top > 1.001:
        return values
    as_percent = top / 100 if in_percent(values) else 0.0
    if catch is not None:
        as_numbers = (values.where(catch > 0).sum() / catch.where(values.notna()).sum()).max()
        if max(as_percent, 0.1) < as_numbers < 1.05:
            return values / catch
    if as_percent:
        return from_percent(slot, values, warnings)
    cause = "The landed shares are above 1, but are neither percentages nor a part of the catch numbers."
    raise FishsimError(cause, "Give shares between 0 and 1.", file=slot.file)


def _fill_share(share: pd.DataFrame, records: list[pd.DataFrame], warnings: list[str]) -> pd.DataFrame:
    """A year without a record is like the nearest that has one. At an age with no catch, all is landed."""
    caught = sum((numbers.fillna(0.0) for numbers in records), share.fillna(0.0) * 0) > 0
    gaps = share.isna() & (caught | share.isna().all(axis=1).to_numpy()[:, None])
    nearest = share.apply(lambda at_age: at_age.dropna().reindex(share.index, method="nearest"))
    if len(years := share.index[(gaps & caught & (nearest < 1)).any(axis=1)]):
        warnings.append(
            f"The record of landings and discards has gaps in {spans(years)}, where the landed share of "
            "the nearest year was used."
        )
    return share.mask(gaps, nearest).fillna(1.0).clip(0, 1)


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
        where = usual_names("catch_mass", slots)
        warnings.append(f"Found no catch masses ({where}), so {slots[name].name} serves.")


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


def _with_discards(stated: pd.Series, modelled: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> pd.Series:
    """A stated total is often the landings alone. If it is nearer to those, raise it to the whole catch."""
    if "landed_share" not in tables:
        return stated
    caught = tables.get("catch_numbers", modelled).fillna(modelled)
    whole = (caught * tables["catch_mass"]).sum(axis=1)
    landed = (caught * tables["landed_share"] * tables.get("landings_mass", tables["catch_mass"])).sum(axis=1)
    if (stated - landed).abs().sum() < (stated - whole).abs().sum() / 2:
        return stated.add(whole - landed).reindex(stated.index).where(stated > 0, stated)
    return stated


def total_catch(
    tables: dict[str, pd.DataFrame], stated: pd.Series | None, to_the_end: bool, warnings: list[str]
) -> pd.Series:
    """Return each year's stated total, or else its catch numbers times mass, or else the model's catch.

    A record that is far from the model's catch throughout is in another unit, or is something else.
    Years after the last record have no catch yet, unless it is wanted `to_the_end`.
    """
    modelled = baranov(tables["numbers"], tables["fishing_mortality"], tables["natural_mortality"])
    expected = (modelled * tables["catch_mass"]).sum(axis=1, min_count=1)
    records = {} if stated is None else {"The stated total catch": _with_discards(stated, modelled, tables)}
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
