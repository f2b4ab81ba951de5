"""What a Mesa user does with the model."""

import gc
import math
import multiprocessing
import pickle
import weakref

import mesa
import numpy as np
import pytest

import fishsim
from fishsim import Cohort, FishsimError, Fleet, Manager, StockModel
from tests.stocks import NOISY, cod

SMALL = {"stock.max_age": 8, "years": 2, "management": {"rule": "constant_f", "f": 0.5}}


def test_stepping_by_hand_gives_the_runs_result():
    scenario = cod(NOISY, {"analysis.tables": ["replicates"]})
    model = StockModel(scenario)
    model.run_model()
    assert (model.year, model.month, model.steps) == (9, 1, 96)
    assert model.biomass.tolist() == fishsim.run(scenario).replicates.query("year == 9").biomass.tolist()
    with pytest.raises(FishsimError, match="years"):
        model.step()


def test_agents_can_be_selected():
    model = StockModel(cod(SMALL))
    for _ in range(13):
        model.step()
    assert [len(model.agents_by_type[kind]) for kind in (Cohort, Fleet, Manager)] == [8, 1, 1]
    fished = model.agents.select(agent_type=Cohort).select(lambda fish: fish.catch[0] > 0)
    assert sorted(fished.get("age")) == [5, 6, 7, 8]
    assert len({agent.unique_id for agent in model.agents}) == 10
    assert model.fleets[0].catch == pytest.approx(sum(fished.get("catch")))


def test_data_collectors_keep_each_steps_own_values():
    model = StockModel(cod(SMALL))
    mine = mesa.DataCollector(
        {"biomass": "biomass"}, agenttype_reporters={Cohort: {"age": "age", "numbers": "numbers"}}
    )
    mine.collect(model)
    for _ in range(3):
        model.step()
        mine.collect(model)
    for collector in (mine, model.datacollector):
        recruits = collector.get_agenttype_vars_dataframe(Cohort).query("age == 1").numbers
        assert np.concatenate(recruits.tolist()) == pytest.approx(1000 * np.exp(-0.2 * np.arange(4) / 12))
        assert len(collector.get_model_vars_dataframe().biomass) == 4


class Starving(Cohort):
    def natural_mortality(self):
        return super().natural_mortality() + 0.3 * (self.model.reference_growth < 0.3)


class Spawning(Cohort):
    def step(self):
        super().step()
        if self.model.month == 3:
            self.numbers *= 0.9
            self.mass *= 0.8


def test_a_subclass_can_set_its_own_mortality():
    scenario = cod(SMALL, {"management.f": 0, "environment.reference_growth": [0.5, 0.1]})
    yearly = fishsim.run(scenario, cohort=Starving).yearly
    assert (yearly.natural_deaths / yearly.abundance)[:2].tolist() == pytest.approx(
        [-math.expm1(-0.2), -math.expm1(-0.5)]
    )


def test_what_a_subclass_changes_in_a_step_lasts():
    scenario = cod(SMALL, {"years": 1, "management.f": 0, "analysis.tables": ["at_age"]})
    changed, usual = (
        fishsim.run(scenario, cohort=kind).at_age.query("year == 2 and age > 1")
        for kind in (Spawning, Cohort)
    )
    assert (changed.numbers / usual.numbers).tolist() == pytest.approx([0.9] * 7)
    assert (changed.mass / usual.mass).tolist() == pytest.approx([0.8] * 7)


def test_other_agents_step_with_the_model():
    class Seals(mesa.Agent):
        def step(self):
            for fish in self.model.cohorts:
                fish.numbers = fish.numbers * 0.99

    hunted, alone = StockModel(cod(SMALL)), StockModel(cod(SMALL))
    Seals(hunted)
    for _ in range(6):
        hunted.step()
        alone.step()
    assert hunted.abundance / alone.abundance == pytest.approx(0.99**6)


def test_a_pickled_model_carries_on_as_the_original_does():
    model = StockModel(cod(NOISY, {"years": 2}))
    for _ in range(5):
        model.step()
    copy = pickle.loads(pickle.dumps(model))
    for twin in (model, copy):
        twin.run_model()
    assert copy.biomass.tolist() == model.biomass.tolist()


def test_nothing_keeps_a_model_alive():
    model = StockModel(cod(SMALL))
    model.run_model()
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None


class Fixed(fishsim.Rule):
    def __init__(self, f):
        self.f = f

    def advise(self, seen):
        return fishsim.Advice(f=self.f)


def test_rules_with_an_init_of_their_own_keep_their_values_apart():
    rules = {"low": Fixed(0.1), "high": pickle.loads(pickle.dumps(Fixed(0.7)))}
    assert fishsim.run(cod(SMALL), rules=rules).metrics.mean_f.tolist() == [0.5, 0.1, 0.7]


def test_ssb_is_that_of_the_table_before_and_during_the_year():
    scenario = cod(
        SMALL, {"stock.maturity": {"model": "logistic", "mass": 2, "width": 1}, "management.f": 0.1}
    )
    model, seen = StockModel(scenario), []
    for _ in range(24):
        seen.append(model.ssb[0])
        model.step()
    table = fishsim.run(scenario).ssb
    assert [*seen, model.ssb[0]] == pytest.approx([*np.repeat(table[:2], 12), table[2]])


class CollectsFirst(StockModel):
    def step(self):
        self.datacollector.collect(self)
        super().step()


@pytest.mark.parametrize("by_hand", ["never", "after each step", "within each step"])
def test_your_own_collector_gets_one_row_a_step(by_hand):
    model = (CollectsFirst if by_hand == "within each step" else StockModel)(cod(SMALL))
    model.datacollector = mesa.DataCollector({"steps": "steps"}, agenttype_reporters={Cohort: {"age": "age"}})
    for _ in range(5):
        model.step()
        if by_hand == "after each step":
            model.datacollector.collect(model)
    assert model.datacollector.get_model_vars_dataframe().steps.tolist() == [1, 2, 3, 4, 5]
    assert len(model.datacollector.get_agenttype_vars_dataframe(Cohort)) == 5 * 8


def test_rng_takes_the_place_of_the_seed():
    def final(scenario, **options):
        model = StockModel(scenario, **options)
        model.run_model()
        return model.biomass.tolist()

    scenario = cod(NOISY, {"years": 2})
    assert final(scenario, rng=7) == final(scenario.with_values({"seed": 7})) != final(scenario)
    assert final(scenario, rng=np.random.default_rng(3)) == final(scenario, rng=np.random.default_rng(3))


@pytest.mark.filterwarnings("ignore:The `iterations` keyword")
@pytest.mark.parametrize("processes", [1, 2])
def test_batch_run_gives_different_iterations_on_the_same_draws_for_each_parameter(processes):
    scenario = cod(NOISY, {"years": 2, "replicates": 1, "steps_per_year": 2})
    parameters = {"scenario": [scenario], "cohort": [Cohort, Starving]}
    start_method = multiprocessing.get_start_method(allow_none=True)
    try:
        rows = mesa.batch_run(StockModel, parameters, processes, iterations=3, display_progress=False)
    finally:
        multiprocessing.set_start_method(start_method, force=True)
    f = {(row["iteration"], row["cohort"]): row["f"][0] for row in rows}
    assert len({f[iteration, Cohort] for iteration in range(3)}) == 3
    assert all(
        f[iteration, Starving] == pytest.approx(f[iteration, Cohort], rel=0.2) for iteration in range(3)
    )
