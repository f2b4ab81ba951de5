"""`fishsim init` on sheets of fish, against the stocks that they were drawn from."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import curve_fit
from scipy.stats import norm

import fishsim
from fishsim.conditioning.samples.wishes import Wishes
from fishsim.parameters.quantities import months_in
from fishsim.simulation.batch import Batch
from tests.sampled import Truth, partly_aged, with_juveniles

TRUTH = Truth()
SHEET = TRUTH.sheet(1500)


def cautions(scenario):
    return " ".join(scenario.cautions)


def test_a_full_sheet_gives_back_its_stock():
    scenario = fishsim.init(SHEET, natural_mortality=0.25)
    stock, law = scenario.stock, scenario.stock.growth
    ages = np.arange(2.0, 11)
    assert law.length_at(ages) == pytest.approx(70 * -np.expm1(-0.2 * (ages + 0.5)), rel=0.05)
    assert law.groups.cv == pytest.approx(0.08, rel=0.15)
    assert law.relation.mass_of(50.0) == pytest.approx(8e-6 * 50**3.05, rel=0.02)
    assert [stock.maturity.length, stock.maturity.width] == pytest.approx([42, 6], abs=1)
    assert [stock.initial.z, stock.initial.f] == pytest.approx([0.6, 0.35], abs=0.06)
    assert scenario.fishery.selectivity.length == pytest.approx(28, abs=3)
    assert stock.sexes is None
    assert set(scenario.assumed) == {
        "stock.se",
        *(f"fishery.{k}" for k in ("selectivity", "retention", "discard_survival")),
    }


def test_m_lies_between_longevity_and_growth_and_its_spread_is_drawn():
    stock = fishsim.init(SHEET, max_age=20).stock
    each = [4.899 * 20**-0.916, 5.4 / 20, 4.118 * stock.growth.k**0.73 * stock.growth.l_inf**-0.33]
    natural = (each[0] * each[1]) ** 0.25 * each[2] ** 0.5
    assert stock.natural_mortality == pytest.approx([natural], rel=0.005)
    error = np.hypot(np.log(each).std(ddof=1), 0.31)
    assert stock.se["natural_mortality"] == pytest.approx(natural * error, rel=0.05)
    assert stock.initial.f == pytest.approx(stock.initial.z - natural, abs=0.002)


def test_the_drawn_curves_vary_as_those_of_new_samples_do():
    def lengths(law):
        return np.array([law.length_at(age) for age in (3.0, 10.0)])

    def curve(age, l_inf, k, t0):
        return l_inf * -np.expm1(-k * (age - t0))

    sheets = [TRUTH.sheet(300, seed)[["length_cm", "age"]] for seed in range(30)]
    fitted = [curve_fit(curve, sheet["age"], sheet["length_cm"], (70, 0.2, 0))[0] for sheet in sheets]
    seen = [curve(np.array([3, 10]), *values) for values in fitted]
    drawn = lengths(Batch.of([fishsim.init(sheets[0], f=0.3)]).by_replicate().stock.growth)
    assert drawn.std(axis=1) == pytest.approx(np.std(seen, axis=0, ddof=1), rel=0.4)


def test_lengths_and_ages_alone_mark_the_rest_as_assumed():
    scenario = fishsim.init(SHEET[["length_cm", "age"]])
    assert {"stock.maturity", "stock.growth.length_mass", "stock.natural_mortality"} <= set(scenario.assumed)
    assert scenario.stock.maturity.length == pytest.approx(0.66 * scenario.stock.growth.l_inf, rel=0.01)


def test_masses_and_ages_alone_keep_their_masses():
    scenario = fishsim.init(SHEET[["weight_g", "age"]])
    assert scenario.stock.growth.mass_at(5.0) == pytest.approx(
        SHEET.query("age == 5").weight_g.mean() / 1e3, 0.06
    )
    assert "no lengths" in cautions(scenario)


def test_a_wide_spread_keeps_the_mean_length_and_the_mean_mass_at_age():
    law = fishsim.init(replace(TRUTH, cv=0.2, first_capture=1, f=0).sheet(3000)).stock.growth
    masses, length = law.mass_at(4.0) * np.array(law.mass_scales), 70 * -np.expm1(-0.2 * 4.5)
    assert law.relation.length_of(masses).mean() == pytest.approx(length, rel=0.015)
    assert masses.mean() == pytest.approx(8e-6 * length**3.05 * np.exp(3.05 * 2.05 * 0.2**2 / 2), rel=0.04)


def test_a_partly_aged_sheet_goes_through_the_key():
    sheet = partly_aged(TRUTH.sheet(4000), each=15)
    keyed, aged_alone = (fishsim.init(one, natural_mortality=0.1) for one in (sheet, sheet.dropna()))
    assert keyed.stock.initial.z == pytest.approx(0.6, abs=0.08)
    assert "as if they were chosen by length" in aged_alone.cautions[0]
    assert not aged_alone.cases


def test_sexes_that_differ_get_their_own_growth_and_share_the_juveniles():
    sheet = with_juveniles(replace(TRUTH, female=(90, 0.15), male=(50, 0.3), f=0.2).sheet(2000), below=24)
    stock = fishsim.init(sheet.replace({"F": "2", "M": "1"}), female=2, male=1).stock
    female, male = stock.sexes.female, stock.sexes.male
    assert [female.growth.length_at(8.0), male.growth.length_at(8.0)] == pytest.approx([64.9, 46.1], rel=0.03)
    assert female.growth.fitted.ages[0] == male.growth.fitted.ages[0] == 1
    assert male.natural_mortality > female.natural_mortality


def test_sexing_only_the_larger_fish_biases_neither_growth_nor_maturity():
    sheet = replace(TRUTH, female=(80, 0.16), male=(55, 0.25), f=0.2).sheet(2000)
    known, partly = (fishsim.init(each).stock for each in (sheet, with_juveniles(sheet, below=45)))
    for sex in ("female", "male"):
        found, right = (
            getattr(each.sexes, sex).growth.length_at(np.arange(3.0, 12)) for each in (partly, known)
        )
        assert found == pytest.approx(right, rel=0.02)
    assert partly.maturity.length == pytest.approx(42, abs=1)


def test_sexes_that_are_spelled_out_are_found_under_any_header():
    sheet = replace(TRUTH, female=(90, 0.15), male=(50, 0.3)).sheet(300).rename(columns={"sex": "Płeć"})
    assert fishsim.init(sheet.replace({"F": "samica", "M": "samiec"})).stock.sexes is not None
    assert fishsim.init(sheet).stock.sexes is None


def test_a_stage_0_of_all_sizes_is_doubted():
    stages = (SHEET["maturity"] == "mature") + 1
    unexamined, smallest = SHEET.index % 4 == 0, SHEET["length_cm"] < 30
    for zero, doubted in ((unexamined, True), (smallest, False)):
        scenario = fishsim.init(SHEET.assign(maturity=stages.mask(zero, 0)), mature=2)
        assert ("--missing 'maturity=0'" in cautions(scenario)) == doubted


def test_maturity_is_the_females():
    sheet = SHEET.assign(maturity=SHEET["maturity"].where(SHEET["sex"] == "F", "mature"))
    assert fishsim.init(sheet).stock.maturity.length == pytest.approx(42, abs=1)


@pytest.mark.parametrize(
    ("sheet", "options", "said"),
    [
        (replace(TRUTH, f=0).sheet(), {"natural_mortality": 0.3}, "Z is below M"),
        (replace(TRUTH, f=0, natural=0.1, female=(40, 0.5), male=(40, 0.5)).sheet(), {}, "Z is below M"),
        (SHEET.groupby("age", as_index=False)["length_cm"].mean(), {}, "The present F is unknown"),
    ],
)
def test_no_fishery_is_invented(sheet, options, said):
    scenario = fishsim.init(sheet, **options)
    assert scenario.cautions[0].startswith(said)
    assert not scenario.cases
    assert scenario.stock.initial.f == 0
    assert "stock.recruitment" in scenario.assumed
    assert len(fishsim.init(sheet, f=0.2, **options).cases) == 5


def test_young_fish_alone_leave_l_inf_assumed_and_their_end_is_not_taken_for_deaths():
    truth = replace(TRUTH, female=(120, 0.06), male=(120, 0.06), first_capture=5, f=0.1, oldest=5)
    scenario = fishsim.init(truth.sheet(200))
    assert "stock.growth.l_inf" in scenario.assumed
    assert scenario.stock.initial.z == pytest.approx(0.35, abs=0.2)
    assert "longevity" not in scenario.assumed["stock.natural_mortality"]
    drawn = Batch.of([scenario]).by_replicate().stock.growth
    assert np.log(drawn.l_inf).std() > 0.2 > 3 * np.log(drawn.length_at(3.0)).std()


@pytest.mark.parametrize(
    ("length", "mass", "cm", "g"), [("mm", "kg", 0.1, 1000), ("in", "lb", 2.54, 453.59237)]
)
def test_units_change_the_labels_and_not_the_stock(length, mass, cm, g):
    sizes = {f"length_{length}": SHEET["length_cm"] / cm, f"weight_{mass}": SHEET["weight_g"] / g}
    sheet = SHEET.drop(columns=["length_cm", "weight_g"]).assign(**sizes)
    own, usual = fishsim.init(sheet, limit=35 / cm, compare="40 cm"), fishsim.init(SHEET, limit=35)
    assert (own.units.length, own.units.mass) == (length, mass)
    assert own.fishery.retention.length == pytest.approx(35, rel=1e-4)
    for read in (lambda s: s.growth.mass_at(6.0), lambda s: s.growth.se["l_inf"], lambda s: s.initial.f):
        assert read(own.stock) == pytest.approx(read(usual.stock), rel=0.01)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(5, 60), st.integers(1, 40), st.sampled_from(["-", " - ", " to ", "–"]), st.booleans())
def test_a_slot_is_read_however_it_is_written(lower, gap, between, both):
    (slot,) = Wishes(compare=f"{lower}{' in' * both}{between}{lower + gap} in").compared("mm")
    assert slot == pytest.approx((25.4 * lower, 25.4 * (lower + gap)))


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(4, 40), st.integers(0, 1000))
def test_a_few_fish_give_a_scenario_that_warns_or_one_error(count, seed):
    try:
        scenario = fishsim.init(SHEET.sample(count, random_state=seed))
    except fishsim.FishsimError as error:
        scenario = error
    if isinstance(scenario, fishsim.FishsimError):
        assert "growth curve" in str(scenario)
    else:
        assert "fish were aged" in cautions(scenario) or "Each age comes once" in cautions(scenario)


@pytest.mark.parametrize(
    ("sheet", "options", "message"),
    [
        (SHEET, {"blim": 100}, "--blim is for an assessment, and this is a sheet of fish"),
        (SHEET, {"limit": 400}, "--limit has 400 cm, and the fish measure"),
        (SHEET, {"compare": "50-40"}, "ends where it begins"),
        (SHEET, {"compare": [30, 32, 34, 36, 38, 40]}, "room for 5"),
        (SHEET, {"release_survival": 90}, "a share, from 0 to 1"),
        (SHEET, {"natural_mortality": 0.2, "max_age": 20}, "M is given"),
        (SHEET, {"bin_width": 2}, "needs unaged fish"),
        (SHEET, {"l_inf": "7 cm"}, "the largest fish"),
        (SHEET.drop(columns="sex"), {"female": 1}, "needs a column of sexes"),
        (SHEET.drop(columns="age"), {}, "no column of ages"),
        (pd.DataFrame({"age": [1, 2, 3], "catch": [90, 40, 20]}), {}, "--model catch_curve"),
    ],
)
def test_mistakes_are_named(sheet, options, message):
    with pytest.raises(fishsim.FishsimError, match=message):
        fishsim.init(sheet, **options)


def test_young_fish_in_equal_numbers_show_neither_z_nor_longevity():
    truth = replace(TRUTH, female=(120, 0.08), male=(120, 0.08), first_capture=5, oldest=4)
    scenario = fishsim.init(truth.sheet(400).groupby("age").head(12), l_inf=120)
    assert scenario.cautions[0].startswith("The present F is unknown")
    assert scenario.stock.natural_mortality == pytest.approx([4.118 * 0.08**0.73 * 120**-0.33], rel=0.1)


def test_an_f_within_the_error_of_z_is_doubted():
    z = fishsim.init(SHEET, natural_mortality=0.25).stock.initial.z
    assert "does not show that there is any fishing" in cautions(
        fishsim.init(SHEET, natural_mortality=z - 0.02)
    )


def test_recruits_enter_before_they_are_caught_although_t0_is_late():
    scenario = fishsim.init(
        replace(TRUTH, female=(40, 0.9), male=(40, 0.9), t0=0.2).sheet(300), limit=15, f=1
    )
    assert 0.2 < months_in(scenario.stock.recruit_age) / 12 < 0.2 - np.log(1 - 15 / 40) / 0.9


def test_two_species_are_named_with_a_flag_that_init_takes():
    small = replace(TRUTH, female=(35, 0.4), male=(35, 0.4), first_capture=15, maturity=20).sheet(200)
    sheet = pd.concat([SHEET[:300].assign(species="cod"), small.assign(species="whiting")])
    assert "Use --where species=" in cautions(fishsim.init(sheet))
    law = fishsim.init(sheet, where={"species": "whiting"}).stock.growth
    assert law.length_at(4.0) == pytest.approx(35 * -np.expm1(-0.4 * 4.5), rel=0.03)


def plain_recruit(stock, survival, f, caught_from, limit):
    """Return yield in g, SSB and mean length landed in mm, for a continuous spread of L_inf in each sex."""
    step = 1 / 200
    age = np.arange(1, 50, step)[:, None] + step / 2
    spread = norm.ppf((np.arange(200) + 0.5) / 200)
    landings = numbers = lengths = ssb = 0
    for sex in (stock.sexes.female, stock.sexes.male):
        law = sex.growth
        l_inf = 10 * law.l_inf * np.exp(law.groups.cv * spread - law.groups.cv**2 / 2)
        length = l_inf * (1 - np.exp(-law.k * (age - law.t0)))
        mass = law.length_mass.a * length**law.length_mass.b
        kept = f * (length >= max(limit, caught_from))
        z = 0.25 + kept + (1 - survival) * (f * (length >= caught_from) - kept)
        alive = 0.5 * np.exp((z / 2 - np.cumsum(z, axis=0)) * step) / len(spread)
        landed = alive * kept * step
        landings, numbers, lengths = (
            landings + np.sum(landed * mass),
            numbers + landed.sum(),
            lengths + np.sum(landed * length),
        )
        if sex is stock.sexes.female:
            mature = 1 / (1 + 19 ** ((stock.maturity.length - length / 10) / stock.maturity.width))
            ssb = np.sum((alive * mature * mass)[::200])
    return landings, ssb, lengths / numbers


def test_two_commands_compare_limits_on_the_shipped_sheet_as_a_plain_sum_does(cli):
    assert cli("examples", "invented_lake_fish.csv").code == 0
    flags = ("--natural-mortality", "0.25", "--compare", "450", "-o", "lake.yaml")
    assert "fishsim run lake.yaml" in cli("init", "invented_lake_fish.csv", *flags).out
    few = ("--set", "analysis.f=[0.1, 0.5]", "--set", "analysis.first_capture={length: [30, 40]}")
    outcome = cli("run", "lake.yaml", "--replicates", 20, *few, "--tables-only")
    assert "Z holds only if" in outcome.err
    stock, metrics = fishsim.load_scenario("lake.yaml").stock, pd.read_csv("outputs/lake/metrics.csv")
    assert stock.initial.f == pytest.approx(0.45, abs=0.07)
    assert [stock.sexes.female.growth.l_inf, stock.sexes.male.growth.l_inf] == pytest.approx(
        [74, 58], rel=0.1
    )
    unfished = plain_recruit(stock, 1, 1e-9, 300, 0)[1]
    metrics["landed"] = metrics["mean_landed_length"].fillna(metrics["mean_catch_length"])
    for row, limit in zip(metrics.itertuples(), (0, 450), strict=True):
        landings, ssb, length = plain_recruit(stock, 0.9, stock.initial.f, 300, limit)
        assert [row.yield_per_recruit, row.spr, row.landed] == pytest.approx(
            [landings, ssb / unfished, length], rel=0.003
        )
        assert row.spr_p05 < row.spr < row.spr_p95
