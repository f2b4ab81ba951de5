"""Users' cohorts, fleets and managers: what they decide counts everywhere, or is refused."""

import mesa
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import fsolve

import fishsim
from fishsim import Advice, Cohort, FishsimError, Fleet, Manager, StockModel
from fishsim.simulation.execution import blocks
from tests.fishery.plain_model import CATCH_MASS, MASS, NUMBERS, SELECTED, M
from tests.fishery.small_stock import SMALL, at_age
from tests.simulation.test_reproducibility import assert_same_tables
from tests.stocks import NOISY, cod

SHORT = {"stock.max_age": 8, "years": 3, "management": {"rule": "constant_f", "f": 0.5}}
LINE = np.array([0.0, 0.1, 0.5, 1.0])
TWO = {"fishery.fleets": {"trawl": {"share": 0.7}, "line": {"share": 0.3, "selectivity": at_age(LINE)}}}


def small(*changes):
    return fishsim.load_scenario(
        SMALL, {"years": 1} | {key: value for one in changes for key, value in one.items()}
    )


def fleet_catches(trawl, line, numbers=NUMBERS, time=1.0):
    z = M + trawl * SELECTED + line * LINE
    exposed = numbers * CATCH_MASS * -np.expm1(-z * time) / z
    return np.array([trawl * SELECTED @ exposed, line * LINE @ exposed])


class Frail(Cohort):
    def natural_mortality(self):
        return super().natural_mortality() + 0.3


@pytest.mark.parametrize(
    "changes",
    [
        {"management.control": "quota", "stock.spawning": {"time": 0.5}},
        {"stock.initial": {"model": "numbers", "numbers": [100] * 8, "f": 0.2}},
        {"analysis.kind": "yield_per_recruit"},
        {"analysis": {"kind": "reference_points", "f": [0, 0.2, 0.4, 0.8], "burn_in": 2, "years": 2}},
    ],
)
def test_a_cohorts_mortality_counts_as_the_scenarios_would(changes):
    curve = {"model": "beverton_holt", "steepness": 0.9, "r0": 1000, "noise": {"sd": 0.1}}
    scenario = cod(
        SHORT, {"stock.recruitment": curve, "replicates": 2, "fishery.selectivity.mass": 0.1}, changes
    )
    own, stated = (
        fishsim.run(scenario, cohort=Frail),
        fishsim.run(scenario.with_values({"stock.natural_mortality": 0.5})),
    )
    assert own.warnings == stated.warnings
    for name, table in stated.tables.items():
        pd.testing.assert_frame_equal(own.tables[name], table, rtol=1e-9)
    if "yearly" in own.tables:
        np.testing.assert_allclose(*(one.plot("kobe").axes[0].lines[0].get_xydata() for one in (own, stated)))


class Lorenzen(Cohort):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.at_one_kg = 0.25

    def natural_mortality(self):
        return self.at_one_kg * self.mass**-0.3


def test_mortality_by_size_starts_in_equilibrium_and_sees_each_age_of_a_plus_group():
    short, long = (
        fishsim.run(
            cod(SHORT, {"management.f": 0.05, "stock.initial.f": 0.05, "stock.max_age": age}), cohort=Lorenzen
        ).biomass
        for age in (4, 80)
    )
    assert short.tolist() == pytest.approx([short[0]] * 4, rel=1e-9)
    assert short[0] == pytest.approx(long[0], rel=0.005)


class Crowded(Cohort):
    def natural_mortality(self):
        return 1e-4 * self.model.biomass


class Schooling(Cohort):
    def natural_mortality(self):
        return np.where(self.numbers > 500, 0.4, 0.2)


class Unlucky(Cohort):
    def natural_mortality(self):
        return 0.2 + 0.1 * self.model.rng.random(self.model.replicates)


class DiesOff(Cohort):
    def natural_mortality(self):
        return 0.8 if self.model.year == 1 else 0.2


class Thinned(Cohort):
    def step(self):
        super().step()
        self.numbers *= 0.99


@pytest.mark.parametrize("cohort", [Crowded, Schooling, Unlucky, DiesOff, Thinned])
def test_what_only_a_run_can_know_is_refused_in_the_long_run_and_named_in_a_projection(cohort):
    for kind in ("yield_per_recruit", "reference_points"):
        with pytest.raises(FishsimError, match=f"{cohort.__name__}.* run a projection"):
            fishsim.run(cod(SHORT, {"analysis.kind": kind}), cohort=cohort)
    result = fishsim.run(cod(SHORT), cohort=cohort)
    assert result.biomass[0] == pytest.approx(fishsim.run(cod(SHORT)).biomass[0], rel=1e-12)
    assert [cohort.__name__ in warning for warning in result.warnings] == [True]


class Chancy(Cohort):
    def natural_mortality(self):
        return 0.2 * np.exp(0.3 * self.model.stream("disease").normal())


def test_draws_are_independent_between_blocks_and_a_streams_do_not_depend_on_them(monkeypatch):
    scenario = cod(SHORT, {"years": 1, "replicates": 300, "analysis.tables": ["replicates"]})
    whole = fishsim.run(scenario, cohort=Chancy)
    monkeypatch.setattr(blocks, "_MOST_WIDTH", 100)
    assert_same_tables(whole, fishsim.run(scenario, cohort=Chancy))
    for result in (whole, fishsim.run(scenario, cohort=Unlucky)):
        assert result.replicates.query("year == 2").biomass.nunique() == 300


def test_a_plus_group_is_asked_for_its_m_once_however_many_ages_it_holds():
    unfished = {"stock.initial": {"model": "numbers", "numbers": [100] * 8}, "management.f": 0}
    scenario = cod(SHORT, unfished, {"sweep": {"fishery.selectivity.mass": [0.1, 9]}})
    near, far = fishsim.run(scenario, cohort=Chancy).abundance.to_numpy().reshape(2, -1)
    assert near == pytest.approx(far, rel=1e-12)


def test_a_fleet_that_is_removed_stops_and_none_can_be_added():
    model = StockModel(small(TWO, {"years": 2, "management": {"rule": "constant_f", "f": 1.0}}))
    for _ in range(6):
        model.step()
    model.fleets[1].remove()
    for _ in range(6):
        model.step()
    assert model.fleets[1].catch == pytest.approx(fleet_catches(0.7, 0.3, time=0.5)[1])
    model.run_model()
    assert (model.f, model.fleets[1].catch) == (0.7, 0)
    with pytest.raises(FishsimError, match="cannot be added"):
        Fleet(model, "more", model.fleets[0].gear)


class Raided(Cohort):
    def step(self):
        super().step()
        self.numbers = self.numbers - 20


class Seals(mesa.Agent):
    def step(self):
        for fish in self.model.cohorts:
            fish.numbers *= 0.99


class WithSeals(Cohort):
    def __init__(self, model, *arguments):
        super().__init__(model, *arguments)
        if not hasattr(model, "seals"):
            model.seals = Seals(model)


def test_an_agent_that_a_cohort_adds_acts_whatever_tables_are_asked_for():
    scenario = cod(SHORT, {"management.f": 0, "years": 1})
    plain = fishsim.run(scenario).yearly.iloc[1]
    yearly, monthly = (
        fishsim.run(scenario.with_values({"analysis.tables": tables}), cohort=WithSeals).yearly
        for tables in ([], ["monthly"])
    )
    pd.testing.assert_frame_equal(yearly, monthly, check_exact=True)
    assert yearly.abundance[1] - 1000 == pytest.approx((plain.abundance - 1000) * 0.99**12)


def test_fish_that_are_lost_before_spawning_do_not_spawn():
    scenario = cod(SHORT, {"years": 1, "stock.spawning": {"time": 0.3}})
    assert fishsim.run(scenario, cohort=WithSeals).ssb[0] == pytest.approx(
        fishsim.run(scenario).ssb[0] * 0.99**3
    )


@pytest.mark.parametrize("months_before", [0, 5])
def test_a_cohort_added_to_a_running_model_lives(months_before):
    model = StockModel(cod(SHORT))
    for _ in range(months_before):
        model.step()
    stocked = Frail(model, 7, np.array([100.0]), np.array([2.0]))
    for _ in range(24 - months_before):
        model.step()
    years = 2 - months_before / 12
    limit = 0.831 / 0.377
    assert stocked in model.cohorts
    assert (stocked.age, stocked.numbers[0]) == (8, pytest.approx(100 * np.exp(-1.0 * years)))
    assert stocked.mass[0] == pytest.approx(
        (limit + (2 ** (1 / 3) - limit) * np.exp(-0.377 / 3 * years)) ** 3, rel=1e-4
    )
    assert model.catch == pytest.approx(sum(model.cohorts.get("catch")))


def test_a_cohort_removed_in_mid_year_leaves_its_catch():
    model = StockModel(cod(SHORT))
    for _ in range(6):
        model.step()
    (gone,) = model.cohorts.select(lambda fish: fish.age == 6)
    gone.remove()
    model.step()
    assert gone.catch[0] > 0
    assert model.catch == pytest.approx(sum(model.cohorts.get("catch")) + gone.catch)
    assert model.fleets[0].catch == pytest.approx(model.catch)
    model.run_model()


@pytest.mark.parametrize("quota", [60, 400])
def test_fleets_take_their_own_quotas(quota):
    shares = {"fishery.fleets.trawl.quota_share": 0.4, "fishery.fleets.line.quota_share": 0.6}
    first = fishsim.run(small(TWO, shares, {"management": {"rule": "constant_catch", "catch": quota}})).iloc[
        0
    ]
    f = fsolve(lambda f: fleet_catches(*f) - [0.4 * quota, 0.6 * quota], [0.1, 0.1], xtol=1e-12)
    assert [first.fleet_trawl_catch, first.fleet_line_catch] == pytest.approx(
        [0.4 * quota, 0.6 * quota], rel=1e-7
    )
    assert (first.f, first.shortfall) == (pytest.approx(f.sum(), rel=1e-6), 0)


def test_a_quota_that_one_fleet_cannot_take_is_its_shortfall_alone():
    shares = {"fishery.fleets.trawl.quota_share": 0.1, "fishery.fleets.line.quota_share": 0.9}
    result = fishsim.run(small(TWO, shares, {"management": {"rule": "constant_catch", "catch": 1000}}))
    first = result.iloc[0]
    assert (first.fleet_trawl_catch, first.fleet_line_catch + first.shortfall) == pytest.approx((100, 900))
    assert first.shortfall > 0
    assert "fell short" in result.warnings[0]


class Choosy(Fleet):
    def choose_effort(self, advice):
        return Advice(catch=50) if self.name == "line" else Advice(f=advice.f / 2)


def test_a_fleet_chooses_its_effort():
    first = fishsim.run(small(TWO, {"management": {"rule": "constant_f", "f": 0.4}}), fleet=Choosy).iloc[0]
    (line,) = fsolve(lambda f: fleet_catches(0.14, f[0])[1] - 50, [0.1], xtol=1e-12)
    assert [first.f, first.fleet_trawl_catch, first.fleet_line_catch] == pytest.approx(
        [0.14 + line, *fleet_catches(0.14, line)]
    )


class Thrifty(Fleet):
    """The line fleet stops once its catch rate is below 290."""

    def step(self):
        self.f = np.where((self.name == "line") & (self.catch_rate < 290), 0.0, self.f)


def test_a_fleet_may_stop_in_mid_year():
    z = M + 0.7 * SELECTED + 0.3 * LINE
    months = next(month for month in range(1, 13) if NUMBERS * np.exp(-z * month / 12) @ (LINE * MASS) < 290)
    assert 1 < months < 11
    time = months / 12
    catches = fleet_catches(0.7, 0.3, time=time) + fleet_catches(
        0.7, 0, NUMBERS * np.exp(-z * time), 1 - time
    )
    first = fishsim.run(small(TWO, {"management": {"rule": "constant_f", "f": 1.0}}), fleet=Thrifty).iloc[0]
    assert [first.f, first.fleet_trawl_catch, first.fleet_line_catch] == pytest.approx(
        [0.7 + 0.3 * time, *catches]
    )


@pytest.mark.parametrize(
    "quotas", [{}, {"fishery.fleets.trawl.quota_share": 0.5, "fishery.fleets.line.quota_share": 0.5}]
)
def test_what_fleets_do_does_not_depend_on_the_blocks(monkeypatch, quotas):
    noisy = {
        "years": 2,
        "replicates": 4,
        "stock.initial.sd": 0.5,
        "management": {"rule": "harvest_rate", "rate": 0.3},
    }
    scenario = small(TWO, noisy, quotas)
    whole = fishsim.run(scenario, fleet=Thrifty)
    monkeypatch.setattr(blocks, "_MOST_WIDTH", 1)
    assert_same_tables(whole, fishsim.run(scenario, fleet=Thrifty))


class Biennial(Manager):
    """Sets a quota every other year, from a survey that it believes to be twice too high."""

    def observe(self):
        seen = super().observe()
        seen.biomass /= 2
        return seen

    def advise(self):
        return Advice(catch=self.quota) if self.seen.elapsed % 2 else super().advise()


def test_a_manager_observes_and_advises():
    yearly = fishsim.run(
        small({"years": 4, "management": {"rule": "harvest_rate", "rate": 0.2}}), manager=Biennial
    ).yearly
    for column in ("catch", "catch_target"):
        assert yearly[column][:4].tolist() == pytest.approx((0.1 * yearly.biomass[[0, 0, 2, 2]]).tolist())


def test_subclasses_that_change_nothing_change_nothing():
    classes = {
        name: type("Same", (base,), {})
        for name, base in (("cohort", Cohort), ("fleet", Fleet), ("manager", Manager))
    }
    assert_same_tables(fishsim.run(cod(NOISY)), fishsim.run(cod(NOISY), **classes))


@pytest.mark.parametrize(
    ("agents", "message"),
    [
        ({"cohort": Raided}, "left negative or undefined numbers"),
        ({"cohort": type("Blank", (Cohort,), {"natural_mortality": lambda self: None})}, "undefined at age"),
        ({"fleet": Manager}, "fleet must be a subclass of fishsim.Fleet"),
        (
            {"fleet": type("Mute", (Fleet,), {"choose_effort": lambda self, advice: 0.1})},
            "Mute.choose_effort returned float",
        ),
        (
            {"fleet": type("Back", (Fleet,), {"step": lambda self: setattr(self, "f", -1)})},
            "Back.f gave negative",
        ),
        (
            {"manager": type("Lost", (Manager,), {"advise": lambda self: Advice(f=np.nan)})},
            "Lost.advise gave negative or undefined",
        ),
        (
            {"cohort": type("Undead", (Cohort,), {"natural_mortality": lambda self: -0.1})},
            "Undead.natural_mortality is negative",
        ),
    ],
)
def test_what_cannot_be_carried_out_is_named(agents, message):
    with pytest.raises(FishsimError, match=message):
        fishsim.run(cod(SHORT), **agents)


@pytest.mark.parametrize("agents", [{"fleet": Thrifty}, {"manager": Biennial}])
def test_an_analysis_that_sets_f_refuses_those_who_would(agents):
    with pytest.raises(FishsimError, match="would decide nothing"):
        fishsim.run(cod({"analysis.kind": "reference_points"}), **agents)
