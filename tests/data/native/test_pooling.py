"""Sexes, areas and seasons collapse to one stock that keeps what the parts add up to."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fishsim.data.assessments.native.pooling import Part, join_seasons, pool

quick = settings(max_examples=8, deadline=None, derandomize=True)


def table(values):
    return pd.DataFrame(np.broadcast_to(values, (2, 3)).astype(float), [2000, 2001], [0, 1, 2])


def fishery(rng):
    share, landed, discarded = (table(rng.uniform(0.1, 1, (2, 3))) for _ in range(3))
    return {
        "fishing_mortality": table(rng.uniform(0, 1, (2, 3)) * [0, 1, 1]),
        "landed_share": share,
        "landings_mass": landed,
        "discard_mass": discarded,
        "catch_mass": share * landed + (1 - share) * discarded,
    }


def random_part(rng, **given_slots):
    names = (
        "numbers",
        "natural_mortality",
        "maturity",
        "stock_mass",
        "f_before_spawning",
        "m_before_spawning",
    )
    slots = {name: table(rng.uniform(0.05, 1, (2, 3))) for name in names} | fishery(rng) | given_slots
    fleets = {"trawl": fishery(rng), "line": fishery(rng)}
    slots["fishing_mortality"] = sum(fleet["fishing_mortality"] for fleet in fleets.values())
    return Part(slots, fleets)


def totals(part):
    slots = part.slots
    n, f, m = slots["numbers"], slots["fishing_mortality"], slots["natural_mortality"]
    alive = np.exp(-f * slots["f_before_spawning"] - m * slots["m_before_spawning"])
    found = {
        "numbers": n,
        "biomass": n * slots["stock_mass"],
        "ssb": n * alive * slots["maturity"] * slots.get("spawning_mass", slots["stock_mass"]),
        "survivors": n * np.exp(-f - m),
    }
    for name, own in {"all": slots, **part.fleets}.items():
        catch = n * own["fishing_mortality"] / (f + m) * (1 - np.exp(-f - m))
        found[f"catch {name} numbers"] = catch
        found[f"catch {name} mass"] = catch * own["catch_mass"]
        found[f"catch {name} landings"] = catch * own["landed_share"] * own["landings_mass"]
        found[f"catch {name} discards"] = catch * (1 - own["landed_share"]) * own["discard_mass"]
    return found


@quick
@given(st.integers(0, 10**6), st.integers(1, 4), st.booleans())
def test_pooling_keeps_every_total(seed, count, own_mass):
    rng = np.random.default_rng(seed)
    extra = [{"spawning_mass": table(rng.uniform(1, 2))} if own_mass and at else {} for at in range(count)]
    parts = [random_part(rng, **slots) for slots in extra]
    whole, each = pool(parts), [totals(part) for part in parts]
    for name, value in totals(whole).items():
        np.testing.assert_allclose(value, sum(found[name] for found in each), rtol=2e-4, err_msg=name)
    assert whole.slots["maturity"].max(axis=None) <= 1


@quick
@given(st.integers(0, 10**6), st.integers(0, 2))
def test_seasons_keep_the_start_the_end_the_spawners_and_the_catch(seed, spawning):
    rng = np.random.default_rng(seed)
    seasons = [random_part(rng, spawning_mass=table(1.5))]
    for _ in range(2):
        seasons.append(random_part(rng, numbers=totals(seasons[-1])["survivors"]))
    each = [totals(season) for season in seasons]
    at = {"numbers": 0, "biomass": 0, "ssb": spawning, "survivors": -1}
    for name, value in totals(join_seasons(seasons, spawning)).items():
        expected = each[at[name]][name] if name in at else sum(found[name] for found in each)
        np.testing.assert_allclose(value, expected, rtol=2e-4, err_msg=name)


def plain_part(numbers, f, m=0.1, maturity=1.0):
    values = {"numbers": numbers, "fishing_mortality": f, "natural_mortality": m, "maturity": maturity}
    return Part({name: table(value) for name, value in (values | {"stock_mass": 2}).items()})


def test_even_seasons_add_up_and_late_recruits_count_from_the_start():
    left = 100 * np.exp(-0.3)
    year = join_seasons([plain_part([0, 100, 0], 0.2), plain_part([500, left, 0], 0.2)]).slots
    assert year["numbers"].loc[2000].tolist() == [500, 100, 0]
    assert year["fishing_mortality"].loc[2000].tolist() == pytest.approx([0.2, 0.4, 0.4])
    assert year["natural_mortality"].loc[2000].tolist() == pytest.approx([0.1, 0.2, 0.2])


def test_a_year_without_f_stays_so_and_males_halve_the_maturity():
    f = [[0.3], [np.nan]]
    whole = pool([plain_part(50, f), plain_part(50, f, maturity=0)]).slots
    np.testing.assert_allclose(whole["fishing_mortality"], table(f))
    np.testing.assert_allclose(whole["natural_mortality"], 0.1)
    np.testing.assert_allclose(whole["maturity"], 0.5)
    assert "spawning_mass" not in whole
