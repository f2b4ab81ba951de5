import numpy as np
import pandas as pd
import pytest

import fishsim
from fishsim.simulation.batch import Batch, structure
from fishsim.simulation.execution import blocks
from tests.simulation.test_balance import FLEETS, GROWTHS, OGIVES
from tests.stocks import NOISY, cod

EVERY_TABLE = {"analysis.tables": ["replicates", "monthly", "at_age"]}


def assert_same_tables(first, second):
    assert first.tables.keys() == second.tables.keys()
    for name, table in first.tables.items():
        pd.testing.assert_frame_equal(table, second.tables[name], check_exact=True)
    assert first.warnings == second.warnings


def test_the_same_seed_gives_the_same_files_and_another_does_not(tmp_path):
    def files(name, seed):
        folder = fishsim.run(cod(NOISY), seed=seed).save(
            tmp_path / name, figure_formats=["png", "svg", "pdf"]
        )
        return {path.name: path.read_bytes() for path in folder.iterdir()}

    first = files("first", 7)
    assert first == files("second", 7)
    assert first["yearly.csv"] != files("third", 8)["yearly.csv"]


def test_a_replicate_is_the_same_among_ten_or_ten_thousand():
    scenario = cod(NOISY, {"years": 3, "analysis.tables": ["replicates"]})
    few, many = (fishsim.run(scenario, replicates=count).replicates for count in (10, 10_000))
    pd.testing.assert_frame_equal(few, many[: len(few)], check_exact=True)
    assert many.query("year == 4").biomass.nunique() == 10_000


@pytest.mark.parametrize("replicates", [1, 7])
@pytest.mark.parametrize("fishery", [{}, {"fishery.fleets": FLEETS, "stock.spawning": {"time": 0.4}}])
def test_results_do_not_depend_on_the_blocks(monkeypatch, replicates, fishery):
    scenario = cod(
        NOISY,
        EVERY_TABLE,
        {"stock.growth.reference_length": 47},
        fishery,
        {"years": 4, "sweep": {"fishery.selectivity.mass": [0.6, 1.05]}},
    )
    whole = fishsim.run(scenario)
    monkeypatch.setattr(blocks, "_MOST_WIDTH", replicates)
    assert_same_tables(whole, fishsim.run(scenario))


def test_recording_each_month_does_not_change_the_years():
    monthly = fishsim.run(cod(NOISY, {"replicates": 1}, EVERY_TABLE))
    pd.testing.assert_frame_equal(
        monthly.yearly, fishsim.run(cod(NOISY, {"replicates": 1})).yearly, check_exact=True
    )
    assert monthly.monthly.groupby("year").catch.sum()[:-1].tolist() == pytest.approx(
        monthly.yearly.catch[:-1].tolist()
    )
    assert monthly.monthly.query("month == 1").biomass.tolist() == monthly.yearly.biomass.tolist()


def test_adding_a_process_or_years_disturbs_no_other_draws():
    plain = {"stock.growth.effects": {}, "analysis.tables": ["replicates"]}
    bare = cod(NOISY, plain, {"implementation": None, "observation": None, "stock.recruitment.noise": None})
    short, long = fishsim.run(bare).replicates, fishsim.run(cod(NOISY, plain, {"years": 12})).replicates
    assert short.reference_growth.dropna().tolist() == long.query("year <= 8").reference_growth.tolist()


SWEEPS = [
    ({}, "stock.natural_mortality", [0.15, 0.3]),
    ({}, "stock.growth.catabolism", [0.3, 0.4]),
    ({}, "stock.growth.effects.density.slope", [-1e-4, 0.0]),
    ({}, "stock.initial.f", [0.1, 0.6]),
    ({}, "stock.recruitment.b", [100.0, 500.0]),
    ({}, "stock.recruitment.noise.sd", [0.0, 0.6]),
    ({}, "environment.reference_growth.rho", [0.0, 0.8]),
    ({}, "management.b_trigger", [0.0, 2500.0]),
    ({}, "management.max_change", [0.05, 0.3]),
    ({}, "observation.reference_growth_sd", [0.0, 0.1]),
    ({}, "fishery.max_f", [0.5, 3.0]),
    (
        {"stock.recruitment": {"model": "ricker", "steepness": 0.7, "r0": 900}},
        "stock.recruitment.steepness",
        [0.6, 0.9],
    ),
    ({"environment.reference_growth": [0.4] * 4}, "environment.reference_growth.1", [0.1, 0.7]),
    ({"stock.growth": GROWTHS[1]}, "stock.growth.reference_growth", [0.4, 0.5]),
    ({"stock.growth": GROWTHS[2]}, "stock.growth.catabolism", [0.3, 0.4]),
    ({"stock.growth": GROWTHS[6], "environment": None}, "stock.growth.k", [0.12, 0.2]),
    ({"stock.growth": GROWTHS[7], "environment": None}, "stock.growth.c", [0.5, 2.0]),
    ({"stock.growth": GROWTHS[9], "environment": None}, "stock.growth.l_inf", [130.0, 160.0]),
    ({"fishery.selectivity": OGIVES[2]}, "fishery.selectivity.age", [2.5, 4.0]),
    ({"fishery.selectivity": OGIVES[4]}, "fishery.selectivity.width", [1.0, 2.0]),
    ({"fishery.selectivity": OGIVES[5]}, "fishery.selectivity.upper", [1.0, 2.0]),
    ({"stock.maturity": OGIVES[0]}, "stock.maturity.mass", [0.5, 1.5]),
    (
        {"stock.growth": GROWTHS[0], "fishery.fleets": FLEETS},
        "fishery.fleets.trawl.discard_survival",
        [0.0, 0.9],
    ),
    ({"management": {"rule": "growth_aware", "f": 0.3}}, "management.persistence", [0.0, 1.0]),
]


@pytest.mark.parametrize(("changes", "key", "values"), SWEEPS)
def test_a_sweep_shares_arrays_and_gives_what_separate_runs_give(changes, key, values):
    base = cod(NOISY, {"years": 4, "replicates": 3}, changes)
    singles = [base.with_values({key: value}) for value in values]
    assert structure(singles[0]) == structure(singles[1])
    assert Batch.of(singles).size == 6
    together = fishsim.run(base.with_values({"sweep": {key: values}})).yearly.drop(columns=["case", key])
    apart = pd.concat([fishsim.run(single).yearly for single in singles]).drop(columns="case")
    np.testing.assert_allclose(together, apart, rtol=1e-9, atol=1e-12)
