"""The engine's shortcuts change no result: compiled ogives, shared paths, and a quota from a few sums."""

from typing import Literal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishsim
from benchmarks.workloads import COD, one_case
from fishsim.biology.growth.curves import VonBertalanffy
from fishsim.biology.ogives import LogisticOgive
from fishsim.simulation import cohort_year, rates
from fishsim.simulation.execution import blocks
from tests.simulation.test_reproducibility import assert_same_tables

SHORT = {"years": 4, "metrics.periods": {}}
STEEP = {"fishery.selectivity": {"model": "logistic", "mass": 1.5, "width": 0.05}}
EDGE_QUOTA = {"fishery.selectivity": {"model": "knife_edge", "mass": 1.5}, "management.f": 0.7}
JOBS = {**COD, "steep": STEEP, "a quota on a knife edge": EDGE_QUOTA}


def cod(*changes, replicates=20):
    return one_case(
        "cod_strategies",
        {key: value for each in (SHORT, *changes) for key, value in each.items()},
        replicates,
    )


@pytest.mark.parametrize("name", JOBS)
def test_realistic_scenarios_do_not_depend_on_blocks(name, monkeypatch):
    scenario = cod(JOBS[name], {"analysis.tables": ["replicates"]}, replicates=330)
    whole = fishsim.run(scenario).replicates
    monkeypatch.setattr(blocks, "_MOST_WIDTH", 110)
    assert whole.equals(fishsim.run(scenario).replicates)
    alone = fishsim.run(scenario, replicates=1).replicates
    assert whole[: len(alone)].equals(alone)


class InNumPy(LogisticOgive):
    model: Literal["in_numpy"] = "in_numpy"
    ceiling: float = 1.0

    def share_of(self, size):
        return self.ceiling / (1 + 19 ** ((self.position - size) / self.width))


@pytest.mark.parametrize("name", ["as shipped", "logistic size limit and discards", "lengths", "fleets"])
def test_a_logistic_in_plain_numpy_gives_the_compiled_ones_results(name):
    scenario = cod(COD[name])
    given = scenario.fishery.selectivity.model_dump(exclude={"model"}, exclude_none=True)
    plain = fishsim.run(cod(COD[name], {"fishery.selectivity": InNumPy(**given)})).yearly
    pd.testing.assert_frame_equal(fishsim.run(scenario).yearly, plain, rtol=1e-7, atol=0)


def test_a_subclass_of_a_compiled_ogive_keeps_its_own_curve():
    def catch(f, ceiling):
        gear = InNumPy(mass=1.5, width=0.7, ceiling=ceiling)
        changes = {
            "fishery.selectivity": gear,
            "management": {"rule": "constant_f", "f": f},
            "stock.initial.f": f,
        }
        return fishsim.run(cod(changes)).yearly.catch.to_numpy()[:-1]

    assert catch(0.4, 0.5) == pytest.approx(catch(0.2, 1.0), rel=1e-9)


class Stunted(VonBertalanffy):
    def lay_out(self, path, age, level, plus_group):
        super().lay_out(path, age, level, plus_group)
        path.mass[1:] = path.mean[:] = path.mass[0]


def test_lengths_follow_the_masses_of_a_law_that_alters_a_curve():
    law = Stunted(l_inf=110, k=0.126, t0=-0.3)
    changes = {"stock.growth": law, "stock.plus_group": False, "stock.maturity": None, "environment": {}}
    yearly = fishsim.run(cod(changes, {"observation": {}, "fishery": {}}, replicates=1)).yearly
    assert yearly.mean_catch_length[0] == pytest.approx(110 * (1 - np.exp(-0.126 * 2.3)))


class Thinning(fishsim.Cohort):
    def step(self):
        self.mass = self.mass * (1 - 0.01 * self.model.stream("thinning").uniform() * (self.age == 5))
        super().step()


@pytest.mark.parametrize("cohort", [fishsim.Cohort, Thinning])
@pytest.mark.parametrize("name", ["logistic size limit and discards", "von Bertalanffy, selection by length"])
def test_replicates_that_grow_alike_get_what_each_would_alone(name, cohort, monkeypatch):
    scenario = cod(COD[name], {"environment": {}, "years": 3})
    shared = fishsim.run(scenario, cohort=cohort)
    monkeypatch.setattr(rates, "alike", lambda *_: False)
    assert_same_tables(shared, fishsim.run(scenario, cohort=cohort))


class Starving(fishsim.Cohort):
    def step(self):
        if (self.model.year, self.model.month, self.age) == (2, 6, 2):
            self.mass = self.mass / 2
        super().step()


def test_a_mass_that_is_changed_in_one_year_leaves_the_next_years_recruits_alone():
    scenario = cod({"environment": {}, "analysis.tables": ["at_age"]})
    mass = fishsim.run(scenario, cohort=Starving).at_age.query("age == 3").set_index("year")["mass"]
    assert (mass / mass[1]).tolist() == pytest.approx([1, 1, 0.5, 1, 1], rel=1e-3)


def test_an_ordinary_quota_takes_no_trial(monkeypatch):
    trials, catch_at = [], cohort_year.catch_at
    monkeypatch.setattr(
        cohort_year, "catch_at", lambda *given, **keys: trials.append(1) or catch_at(*given, **keys)
    )
    fishsim.run(cod())
    assert not trials
    fishsim.run(cod({"management.f": 1.0}))
    assert trials


GEARS = [
    {"model": "logistic", "mass": 1.5, "width": 0.7},
    {"model": "knife_edge", "mass": 1.0},
    {"model": "dome", "mass": 1.0, "width": 0.2},
    {"model": "at_age", "values": [0.1, 0.3, 1, 6, 2, 1] + [0.2] * 9},
]


@settings(max_examples=25)
@given(
    gear=st.sampled_from(GEARS),
    months=st.none() | st.lists(st.integers(1, 12), min_size=1, unique=True),
    natural=st.floats(0.05, 0.6),
    rate=st.floats(0.001, 0.3),
)
def test_a_quota_is_met_to_1e_9_whatever_the_gear(gear, months, natural, rate):
    changes = {
        "years": 2,
        "fishery": {"selectivity": gear, "open_months": months},
        "stock.natural_mortality": natural,
        "stock.initial.f": 0.05,
        "management": {"rule": "harvest_rate", "rate": rate},
        "implementation": None,
        "analysis.tables": ["replicates"],
    }
    rows = fishsim.run(cod(changes, replicates=60)).replicates.dropna(subset="catch")
    assert np.abs((rows.catch + rows.shortfall) / rows.catch_target - 1).max() < 1e-9


class Thin(fishsim.Cohort):
    def natural_mortality(self):
        return 0.2 + 3 * (1 - self.condition)


@pytest.mark.parametrize("cohort", [fishsim.Cohort, Thin])
@pytest.mark.parametrize(
    "growth",
    [
        {"model": "reference", "reference_growth": 0.45, "catabolism": 0.38},
        {"model": "empirical", "mass": [[1, 2, 3, 4, 5, 6], [0.5, 0.8, 1, 1.5, 2, 3]]},
    ],
)
def test_a_length_that_nothing_selects_by_changes_no_quota(growth, cohort):
    """Without one, the highest masses that fish have had are dropped wherever nothing reads them."""
    hunger = {"reference_growth": [0.45, -0.2, -0.2, 0.45, 0.45]} if growth["model"] == "reference" else {}
    rule = {"rule": "constant_f", "f": 0.3, "control": "quota"}
    catches = [
        fishsim.run(
            {
                "years": 5,
                "replicates": 3,
                "stock": {"max_age": 6, "natural_mortality": 0.2, "growth": growth | relation},
                "environment": hunger,
                "management": rule,
            },
            cohort=cohort,
        )["catch"][:-1].tolist()
        for relation in ({}, {"length_mass": {"a": 1e-5}})
    ]
    assert catches[0] == pytest.approx(catches[1], rel=1e-12)
