"""A key that is null is as if it were not written."""

from copy import deepcopy

import pytest

import fishsim
from fishsim.scenario.tree import plain
from fishsim.scenario.yaml_text import yaml_text

EDGE = {"model": "knife_edge", "age": 2}
FULL = plain(
    {
        "name": "full",
        "start_year": 2020,
        "years": 3,
        "steps_per_year": 4,
        "stock": {
            "recruit_age": 2,
            "max_age": 6,
            "plus_group": False,
            "numbers_in": "thousands",
            "natural_mortality": {"by_year": {2020: 0.2, 2021: 0.3}},
            "maturity": EDGE,
            "spawning": {"time": 0.3, "mass_factor": 1.1},
            "growth": {
                "model": "reference",
                "reference_growth": 0.45,
                "catabolism": 0.38,
                "t0": -0.2,
                "age_offsets": {3: 0.01, 5: 0.02},
                "effects": {"density": {"slope": -1e-5, "baseline": 900, "from_age": 4}},
            },
            "recruitment": {"model": "ricker", "a": 3, "b": 1e-3, "lag": 3, "noise": {"sd": 0.3, "rho": 0.2}},
            "initial": {"model": "equilibrium", "f": 0.2},
        },
        "environment": {"reference_growth": {"model": "ar1", "mean": 0.45, "sd": 0.1, "rho": 0.3}},
        "fishery": {
            "max_f": 2,
            "catch_mass_factor": 1.2,
            "fleets": {
                "trawl": {"share": 1, "selectivity": EDGE},
                "nets": {"share": 0, "catch_mass_factor": 2},
            },
        },
        "management": {
            "by_year": {
                2020: {"rule": "constant_catch", "catch": 50},
                2021: {"rule": "hockey_stick", "f": 0.3, "b_trigger": 500, "b_close": 90, "control": "quota"},
            }
        },
        "observation": {"delay": 1},
        "analysis": {"kind": "projection", "tables": ["at_age"]},
        "metrics": {"b_lim": 100, "periods": {"early": [2020, 2021], "late": [2021, 2022]}},
    }
)


def keys(block, *above):
    for key, value in block.items():
        yield ".".join((*above, key))
        if isinstance(value, dict):
            yield from keys(value, *above, key)


def without(dotted):
    *path, last = dotted.split(".")
    block = tree = deepcopy(FULL)
    for key in path:
        block = block[key]
    del block[last]
    return tree


def outcome(*arguments):
    try:
        return fishsim.load_scenario(*arguments).to_yaml()
    except fishsim.FishsimError:
        return "refused"


def test_null_is_as_leaving_out_any_key():
    found = {key: outcome(FULL, {key: None}) for key in keys(FULL) if not key.endswith("by_year")}
    assert found == {key: outcome(without(key)) for key in found}
    assert 40 < sum(text != "refused" for text in found.values()) < len(found) - 15


def test_cases_sweeps_and_set_take_it(cli, tmp_path):
    compared = {"cases": {"a": {}, "b": {"fishery.max_f": None}}, "sweep": {"stock.recruit_age": [2, None]}}
    (tmp_path / "mine.yaml").write_text(yaml_text(FULL | compared))
    done = cli("check", "mine.yaml", "--resolved", "--set", "name=null", "--set", "observation.delay=null")
    (tmp_path / "resolved.yaml").write_text(done.out)
    scenario = fishsim.load_scenario("resolved.yaml")
    found = [(run.setup.fishery.max_f, run.setup.stock.recruit_age) for run in scenario._runs]
    assert found == [(2, 2), (2, 1), (5, 2), (5, 1)]
    assert (scenario.name, scenario.observation.delay) == ("mine", 0)
    assert scenario.with_values({"sweep.stock.recruit_age": None}).sweep == {}


@pytest.mark.parametrize("key", ["implementation.sd", "stock.growth.groups.cv", "fishery.fleets.lines.share"])
def test_below_a_block_that_is_not_there_it_changes_nothing(key):
    assert outcome(FULL, {key: None}) == outcome(FULL)


@pytest.mark.parametrize("key", ["effects.density.from_age", "effects.density", "t0", "groups.cv"])
def test_it_reaches_into_a_file(tmp_path, key):
    (path := tmp_path / "growth.yaml").write_text(yaml_text(FULL["stock"]["growth"]))
    change = {f"stock.growth.{key}": None}
    assert outcome(FULL, {"stock.growth": {"file": str(path)}} | change) == outcome(FULL, change) != "refused"


def test_a_table_is_read_for_the_default_ages(tmp_path):
    (path := tmp_path / "m.csv").write_text("year,1,2,3,4,5,6\n2020,0.9,0.5,0.4,0.3,0.2,0.2\n")
    changes = {"stock.natural_mortality": {"file": str(path), "by_year": None}, "stock.recruit_age": None}
    assert fishsim.load_scenario(FULL, changes).stock.natural_mortality[:2] == [0.9, 0.5]


def test_it_makes_way_for_keys_that_stand_in_its_place():
    pairs = {"ssb": [1, 2, 3, 4, 5], "recruits": [3, 5, 6, 6, 7]}
    changes = {"stock.recruitment.a": None, "stock.recruitment.b": None, "stock.recruitment.fit": pairs}
    assert fishsim.load_scenario(FULL, changes).stock.recruitment.a != 3


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("stock.max_age", "no default"),
        ("stock", "no default"),
        ("management.by_year.2021.f", "no default"),
        ("fishery.fleets.trawl.share", "no default"),
        ("stock.growth.model", "'model' is missing"),
        ("stock.max_aeg", "Unknown key"),
        ("fishry.max_f", "Unknown key"),
    ],
)
def test_a_required_or_unknown_key_is_refused(key, message):
    with pytest.raises(fishsim.FishsimError, match=message):
        fishsim.load_scenario(FULL, {key: None})
