"""Growth laws, ogives, recruitment and rules from outside the package go through every analysis."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import fishsim
from tests.plain import lifetime
from tests.stocks import cod


class Fading(fishsim.Growth):
    """Mass rises by G × exp(−age / 4) a year, G being 1 at 10 degrees. It knows nothing of plus groups."""

    def mass_at(self, age):
        return -4 * np.expm1(-age / 4)

    def level(self, drivers):
        return drivers.covariates.get("temperature", 10) / 10

    def lay_out(self, path, age, level, plus_group):
        times = age + np.arange(1, 2 * path.steps + 1)[:, None] / (2 * path.steps)
        path.follow(path.mass[0] + level * (self.mass_at(times) - self.mass_at(age)))


class Cautious(fishsim.Rule):
    """Exerts half of its f."""

    f: float

    def advise(self, seen):
        return fishsim.Advice(f=self.f / 2)


OWN = {
    "stock.max_age": 5,
    "stock.natural_mortality": 0.3,
    "stock.growth": Fading(),
    "environment.temperature": 15,
    "fishery.selectivity": {"model": "knife_edge", "mass": 1.2},
    "management": Cautious(f=0.8),
}


def mass(age):
    return 4 * (1 - np.exp(-1 / 4)) + 6 * (np.exp(-1 / 4) - np.exp(-age / 4))


def plain(f):
    return lifetime(mass, natural=0.3, f=f, selected=lambda age: mass(age) >= 1.2, last=70)


def test_a_projection():
    last = fishsim.run(cod(OWN, {"years": 30})).yearly.iloc[-2]
    assert [last.biomass, last.catch] == pytest.approx(
        [1000 * plain(0.4)[name] for name in ("biomass", "catch")], rel=0.003
    )


def test_per_recruit():
    result = fishsim.run(cod(OWN, {"analysis.kind": "yield_per_recruit"}))
    found, right = result.metrics.iloc[0], plain(0.8)
    assert [found.yield_per_recruit, found.biomass_per_recruit] == pytest.approx(
        [right["catch"], right["mean_biomass"]], rel=3e-4
    )


def test_reference_points(tmp_path):
    best = minimize_scalar(lambda f: -plain(f)["catch"], bounds=(0, 3))
    analysis = {"kind": "reference_points", "burn_in": 20, "years": 1, "f": [1, 1.5, 2, 2.5, 3, 4]}
    result = fishsim.run(cod(OWN, {"analysis": analysis}))
    found = result.metrics.iloc[0]
    assert [found.f_msy, found.msy] == pytest.approx([best.x, -1000 * best.fun], rel=0.005)
    assert result.scan.mean_f.tolist() == pytest.approx((result.scan.f / 2).tolist())
    assert found.stochastic_f_msy == pytest.approx(2 * best.x, rel=0.05)
    assert "The rule Cautious" in (result.save(tmp_path) / "report.html").read_text(encoding="utf-8")


def test_a_rule_without_an_f_is_refused_in_a_search_for_fmsy():
    class Fixed(fishsim.Rule):
        def advise(self, seen):
            return fishsim.Advice(catch=1)

    with pytest.raises(fishsim.FishsimError, match="Fixed has no such number"):
        fishsim.run(cod({"analysis.kind": "reference_points", "stock.max_age": 20}), rules={"mine": Fixed()})


def test_a_users_own_names_are_not_taken_by_later_ones():
    class Keeping(fishsim.Cohort):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.length, self.condition, self.sex = 1, 2, "F"

        def natural_mortality(self):
            return 0.1 * self.length * self.condition * (self.sex == "F")

    class Rising(fishsim.Rule):
        def advise(self, seen):
            return fishsim.Advice(f=0.1 * (1 + seen.elapsed))

    class Declaring(Rising):
        interval: float = 2

    scenario = cod({"years": 3, "stock.max_age": 12})
    rules = {"own": Declaring(interval=3), "held": Rising(interval=3)}
    found = fishsim.run(scenario, rules=rules, cohort=Keeping).yearly.dropna(subset="f")
    assert found.f.tolist() == pytest.approx([0.5] * 3 + [0.1, 0.2, 0.3] + [0.1] * 3)


class Curved(fishsim.Growth):
    def mass_at(self, age):
        return -4 * np.expm1(-age / 4)


class Hill(fishsim.Ogive):
    def at(self, stock, age, mass):
        return mass**4 / (mass**4 + 1.5**4) * age / (age + 1)


class Depensatory(fishsim.Recruitment):
    def expected(self, ssb, unfished):
        return 1000 * ssb**2 / (ssb**2 + 500**2)


def test_one_method_is_enough_for_each_base(tmp_path):
    own = {"stock.growth": Curved(), "fishery.selectivity": Hill(), "stock.recruitment": Depensatory()}
    own |= {"stock.max_age": 5, "stock.natural_mortality": 0.3, "stock.initial.f": 0.4, "years": 5}
    own |= {"management": {"rule": "constant_f", "f": 0.4}}
    curve = Curved().mass_at

    def life(f):
        one = lifetime(
            curve, natural=0.3, f=f, selected=lambda age: Hill().at(None, age, curve(age)), last=70
        )
        most = 1000 * one["biomass"]  # SSB is the higher root of S² − most S + 500².
        return one, (most + np.sqrt(max(most**2 - 1e6, 0))) / 2 / one["biomass"]

    (one, recruits), result = life(0.4), fishsim.run(cod(own))
    for year in (0, 4):
        found = result.loc[year, ["recruits", "biomass", "catch"]].tolist()
        assert found == pytest.approx(
            [recruits, recruits * one["biomass"], recruits * one["catch"]], rel=0.003
        )
    assert "Depensatory" in (result.save(tmp_path) / "report.html").read_text(encoding="utf-8")

    per_recruit = fishsim.run(cod(own, {"analysis.kind": "yield_per_recruit"})).metrics
    assert per_recruit.yield_per_recruit[0] == pytest.approx(one["catch"], rel=1e-3)
    best = minimize_scalar(lambda f: -(at := life(f))[0]["catch"] * at[1], bounds=(0, 2))
    analysis = {"kind": "reference_points", "burn_in": 5, "years": 1, "f": [0.5, 1, 1.5, 2]}
    assert fishsim.run(cod(own, {"analysis": analysis})).metrics.msy[0] == pytest.approx(-best.fun, rel=0.003)


def test_an_ogive_that_is_no_share_is_refused():
    class Percent(fishsim.Ogive):
        def at(self, stock, age, mass):
            return 50.0

    with pytest.raises(fishsim.FishsimError, match="at gave a share"):
        fishsim.run(cod({"fishery.selectivity": Percent()}))
