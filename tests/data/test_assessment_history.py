"""Where history ends, what the catch is, and sets that differ in their ages, order or folders."""

import gzip
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fishsim.data.assessments.assessment import read_assessment
from fishsim.errors import FishsimError
from tests.conditioning.assessed import baranov, simulated, with_catch, write

YEARS = list(range(2009, 2021))


@pytest.fixture
def tables():
    """Ages 2 to 8 in `YEARS`."""
    return with_catch(simulated(12))


def read(tables, folder, **options):
    return read_assessment(write(tables, folder), **options)


def ending(tables, year, *names):
    return tables | {name: tables[name].loc[:year] for name in names}


def test_the_summary_follows_from_the_tables(tables, tmp_path):
    stock = read(tables, tmp_path)
    n, f, mass = tables["stock_n"], tables["harvest"], tables["stock_wt"]
    assert stock.suggested_fbar()[0] == 4  # The first age with half the highest F.
    expected = {
        "recruits": n[2],
        "biomass": (n * mass).sum(axis=1),
        "ssb": (n * mass * tables["mat"] * np.exp(-0.2 * f - 0.25 * tables["m"])).sum(axis=1),
        "catch": (tables["catch_n"] * tables["catch_wt"]).sum(axis=1),
        "f": f[list(stock.suggested_fbar())].mean(axis=1),
    }
    pd.testing.assert_frame_equal(stock.summary, pd.DataFrame(expected))
    assert "no ages of Fbar" in repr(stock)
    assert not stock.warnings


@pytest.mark.parametrize("biology", [(), ("m", "mat", "stock_wt", "harvest_spwn", "m_spwn")])
@pytest.mark.parametrize("last_f", ["absent", np.nan, 0.0, 0.05])
def test_survivors_are_kept_without_a_catch_or_f(tables, tmp_path, last_f, biology):
    cut = ending(tables, 2019, "catch_n", "catch_wt", "harvest", *biology)
    if last_f != "absent":
        cut["harvest"] = cut["harvest"].reindex(YEARS, fill_value=last_f).rename_axis("year")
    stock = read(cut, tmp_path)
    last, f = stock.summary.loc[2020], 0.05 if last_f == 0.05 else tables["harvest"].loc[2019]
    spawners = tables["stock_n"].loc[2020] * np.exp(-0.2 * f - 0.25 * tables["m"].loc[2020])
    assert last["ssb"] == pytest.approx(spawners @ (cut["stock_wt"] * cut["mat"]).iloc[-1])
    assert last["recruits"] == pytest.approx(tables["stock_n"].at[2020, 2])
    assert last[["catch", "f"]].isna().all()
    assert stock.fished_years[-1] == 2019
    assert len(stock.warnings) == (last_f in (0.0, 0.05)) + bool(biology)


@pytest.mark.parametrize("mark", [np.nan, 0.0, -1.0])
def test_survivors_without_recruits_get_a_mean_that_the_summary_does_not_show(tables, tmp_path, mark):
    tables["stock_n"].at[2020, 2] = mark
    stock = read(ending(tables, 2019, "harvest", "catch_n"), tmp_path)
    assert stock.numbers.at[2020, 2] == pytest.approx(tables["stock_n"].loc[2010:2019, 2].prod() ** 0.1)
    assert np.isnan(stock.summary.at[2020, "recruits"])
    assert ["geometric mean of 2010 to 2019" in warning for warning in stock.warnings] == [True]


def test_a_state_space_models_last_year_keeps_its_f_but_has_no_catch(tables, tmp_path):
    tables["stock_n"].loc[2020] *= 1.05
    stock = read(ending(tables, 2019, "catch_n"), tmp_path)
    assert stock.summary.loc[2020, ["catch", "f"]].isna().tolist() == [True, False]


def test_a_closed_fishery_is_history(tables, tmp_path):
    tables["harvest"].loc[2020] = tables["catch_n"].loc[2020] = 0.0
    sudden = read(tables, tmp_path)
    assert (sudden.has_survivors, "--last-year 2020" in sudden.warnings[0]) == (True, True)
    assert read(tables, tmp_path, last_year=2020).summary.loc[2020, ["catch", "f"]].tolist() == [0, 0]
    tables["harvest"].loc[2019] *= 0.3
    declined = read(tables, tmp_path)
    assert declined.summary.loc[2020, ["catch", "f"]].tolist() == [0, 0]
    assert "If it is only a year of survivors" in declined.warnings[0]


def test_a_closure_that_survivors_follow_is_history(tables, tmp_path):
    tables["harvest"].loc[2019] = tables["catch_n"].loc[2019] = 0.0
    stock = read(ending(tables, 2019, "harvest", "catch_n"), tmp_path)
    assert (stock.years, stock.summary.at[2019, "f"]) == (YEARS, 0)


@pytest.mark.parametrize("catch", ["absent", np.nan, 0.0, "forecast", "no file"])
def test_a_forecast_is_left_out_and_named(tables, tmp_path, catch):
    if catch == "absent":
        tables = ending(tables, 2017, "catch_n")
    elif isinstance(catch, float):
        tables["catch_n"].loc[2018:] = catch
    else:
        tables["stock_n"].loc[2018:, 2] = 5000.0
        tables["stock_wt"].loc[2018:] = tables["stock_wt"].loc[2015:2017].mean().to_numpy()
        tables = {name: table for name, table in tables.items() if (name, catch) != ("catch_n", "no file")}
    stock = read(tables, tmp_path)
    assert stock.years[-1] == 2017
    assert ["2018 to 2020 as a likely forecast" in warning for warning in stock.warnings] == [True]
    settled = read_assessment(tmp_path, last_year=2020)
    assert (settled.years, settled.summary.notna().all(axis=None)) == (YEARS, True)
    assert not settled.warnings


@pytest.mark.parametrize("shorter", [(), ("catch_n",), ("catch_n", "harvest")])
def test_a_copy_of_the_year_before_is_no_estimate(tables, tmp_path, shorter):
    for table in tables.values():
        table.loc[2020] = table.loc[2019]
    stock = read(ending(tables, 2019, *shorter), tmp_path)
    assert stock.years[-1] == 2019
    assert "is a copy" in stock.warnings[0]


@settings(max_examples=8)
@given(st.sampled_from(YEARS), st.integers(2015, 2020))
def test_a_last_year_only_cuts_the_tables(tmp_path_factory, last_year, end_of_catch):
    tables = ending(with_catch(simulated(12)), end_of_catch, "catch_n")
    stock = read(tables, tmp_path_factory.mktemp("cut"), last_year=last_year)
    np.testing.assert_allclose(stock.f, tables["harvest"].loc[:last_year])
    catch = (baranov(tables) * tables["catch_wt"]).sum(axis=1)
    np.testing.assert_allclose(stock.summary["catch"], catch.loc[:last_year])


@pytest.mark.parametrize("year", [2008, 2021, 2015.5, "2015"])
def test_a_last_year_outside_the_tables_is_refused(tables, tmp_path, year):
    with pytest.raises(FishsimError, match="there is N for 2009 to 2020"):
        read(tables, tmp_path, last_year=year)


@pytest.mark.parametrize("split", [("lf",), ("landings_n", "discards_n"), ("catch_n", "discards_n")])
def test_catch_masses_come_from_landings_and_discards(tables, tmp_path, split):
    share, caught, mass = (tables.pop(name) for name in ("lf", "catch_n", "catch_wt"))
    parts = {"lf": share, "catch_n": caught, "landings_n": share * caught, "discards_n": (1 - share) * caught}
    tables["landings_wt"], tables["discards_wt"] = 1.1 * mass, (0.6 * mass).where(share < 1)
    stock = read(tables | {name: parts[name] for name in split}, tmp_path)
    np.testing.assert_allclose(stock.catch_mass, mass * (0.6 + 0.5 * share))
    np.testing.assert_allclose(stock.summary["catch"], (caught * mass * (0.6 + 0.5 * share)).sum(axis=1))
    assert not stock.warnings


@pytest.mark.parametrize(("factor", "taken"), [(1.2, 1.2), (1000, 1)])
def test_catch_numbers_count_unless_they_are_far_from_the_model(tables, tmp_path, factor, taken):
    modelled = (tables["catch_n"] * tables["catch_wt"]).sum(axis=1)
    tables["catch_n"] *= factor
    stock = read(tables, tmp_path)
    np.testing.assert_allclose(stock.summary["catch"], taken * modelled)
    assert len(stock.warnings) == (factor != taken)


def test_tables_may_start_at_older_ages_or_end_in_an_earlier_plus_group(tables, tmp_path):
    for name, first in (
        ("harvest", 4),
        ("catch_n", 4),
        ("lf", 4),
        ("catch_wt", 3),
        ("stock_wt", 3),
        ("mat", 3),
    ):
        tables[name] = tables[name].loc[:, first:]
    whole = tables["m"]
    tables["m"] = whole.loc[:, :5].rename(columns={5: "5+"})
    stock = read(tables, tmp_path)
    assert stock.ages == list(range(2, 9))
    assert not stock.f[[2, 3]].any(axis=None)
    np.testing.assert_allclose(stock.natural_mortality, whole)
    np.testing.assert_allclose(stock.summary["biomass"], (tables["stock_n"] * tables["stock_wt"]).sum(axis=1))
    for words in ("no age 2 to 3, where F was taken as 0", "no mass at age 2", "maturity was taken as 0"):
        assert any(words in warning for warning in stock.warnings)


def test_years_before_maturity_was_known_have_all_but_ssb(tables, tmp_path):
    tables["mat"].loc[:2011] = np.nan
    missing = read(tables, tmp_path).summary.isna()
    assert (missing.sum().sum(), missing.index[missing["ssb"]].tolist()) == (3, [2009, 2010, 2011])


def test_a_taf_folder(tables, tmp_path):
    inputs = {
        "catage": "catch_n",
        "wcatch": "catch_wt",
        "wstock": "stock_wt",
        "propf": "harvest_spwn",
        "propm": "m_spwn",
        "lfrac": "lf",
    }
    files = {f"data/{name}": tables[slot] for name, slot in inputs.items()} | {
        "data/natage": 2 * tables["stock_n"],
        "data/catage_full": 2 * tables["catch_n"],
        "data/maturity": tables["mat"].tail(1),
        "boot/data/natmort": tables["m"],
        "output/natage": tables["stock_n"],
        "output/fatage": tables["harvest"].assign(**{"Fbar 3-5": 9.0}),
        "output/catage": 1.1 * tables["catch_n"],
        "report/natage": tables["stock_n"].round(),
    }
    for name, table in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        table.rename(columns={8: "8+"}).rename_axis("Year").to_csv(tmp_path / f"{name}.csv")
    (tmp_path / "output/summary.csv").write_text("Year,Rec,SSB\n2020,1,1\n")
    (tmp_path / "data/input.RData").write_bytes(b"RDX3")
    stock = read_assessment(tmp_path)
    pd.testing.assert_frame_equal(stock.summary, read(tables, tmp_path / "plain").summary)
    assert not stock.warnings


@pytest.mark.parametrize(
    ("order", "warned"),
    [
        ([1, 2, 3, 4, 5, 6, 7, 8, 12, 13, 21, 22, 23, 24, 25, 26], False),
        ([1, 2, 3, 4, 5, 6, 7, 8, 23, 22, 13, 12], False),
        ([24, 25, 26, 4, 5, 6, 7, 8, 12, 13, 2, 3], False),
        ([1, 2, 4, 3, 6, 5, 7, 8, 12, 13, 22, 23], True),
    ],
)
def test_an_index_is_read_by_its_files_codes(tables, tmp_path, order, warned):
    share, caught, mass = tables["lf"], tables["catch_n"], tables["catch_wt"]
    total = (caught * mass).sum(axis=1).to_numpy()
    landings_mass = (mass - (1 - share) * tables["discards_wt"]) / share
    slots = {4: "stock_wt", 5: "m", 6: "mat", 7: "harvest_spwn", 8: "m_spwn", 12: "harvest", 13: "stock_n"}
    by_code = {code: tables[name] for code, name in slots.items()}
    by_code |= {2: share * caught, 3: landings_mass, 22: (1 - share) * caught, 23: tables["discards_wt"]}
    # FLR repeats a yearly total until it fills the years and ages.
    by_code |= {code: np.resize(part * total, mass.shape) for code, part in ((1, 0.8), (21, 0.2), (24, 1.01))}
    for code, values in (by_code | {25: caught, 26: mass}).items():
        np.savetxt(tmp_path / f"{code}.txt", values, header=f"x\n1 {code}\n2009 2020\n2 8\n1", comments="")
    (tmp_path / "index.txt").write_text("\n".join(["Ling", "1", *(f"{code}.txt" for code in order)]))
    stock = read_assessment(tmp_path / "index.txt")
    for found, expected in (
        (stock.catch_mass, mass),
        (stock.landed_share, share),
        (stock.f, tables["harvest"]),
    ):
        np.testing.assert_allclose(found, expected)
    np.testing.assert_allclose(stock.summary["catch"], total * (1.01 if 24 in order else 1))
    assert ["usual order" in warning for warning in stock.warnings] == [True] * warned


def test_an_index_that_lists_only_the_landings_leaves_room_for_the_catch_beside_it(tmp_path):
    folder = shutil.copytree(
        Path(__file__).parents[1] / "conditioning/misread/flr_index_order", tmp_path / "x"
    )
    index = folder / "demo-INDEX.txt"
    index.write_text("\n".join(index.read_text().splitlines()[:10]))
    assert read_assessment(index).summary.at[2014, "catch"] == pytest.approx(3615.38, rel=1e-5)


def test_fleets_are_on_the_stocks_years_and_add_up_to_its_f(reference_data):
    report = reference_data / "native" / "stock_synthesis" / "sea_bass_3.24_Report.sso.gz"
    for last_year in (None, 2010):
        stock = read_assessment(report, last_year)
        np.testing.assert_allclose(sum(own["fishing_mortality"] for own in stock.fleets.values()), stock.f)
        assert all(own["catch_mass"].notna().all(axis=None) for own in stock.fleets.values())


@pytest.mark.parametrize(
    ("name", "last_year"),
    [("ple4.RData", 2017), ("ple4sex.RData", 2000), ("cod_stk.rds", 2021), ("herring_stk.rds", 2020)],
)
def test_the_summary_of_an_flstock(reference_data, name, last_year):
    folder = reference_data / "native" / "flr"
    expected, stock = (
        json.loads((folder / "expected.json").read_text())["files"][name],
        read_assessment(folder / name),
    )
    assert (stock.years[-1], [stock.fbar[0], stock.fbar[-1]]) == (last_year, expected["fbar_ages"])
    rows = pd.DataFrame(expected["stored"]).join(pd.DataFrame(expected["calculated"])[["ssb", "catch_sop"]])
    if name == "ple4sex.RData":
        rows["catch"] = rows["catch_sop"]
        assert "stated total catch" in stock.warnings[0]
    rows = rows.groupby("year")[["recruits", "ssb", "catch"]].sum(min_count=1).loc[:last_year]
    np.testing.assert_allclose(stock.summary.loc[rows.index, rows.columns], rows, rtol=1e-6)


@pytest.mark.parametrize(
    ("source", "usual_name"),
    [
        ("flr/cod_stk.rds", "output/Stock.RDS"),
        ("asap/georges_bank_haddock.rdat.gz", "run.rdat"),
        ("stock_synthesis/simple_small_3.30_Report.sso.gz", "Report.sso"),
    ],
)
def test_a_saved_file_is_known_by_its_content_or_in_its_folder(reference_data, tmp_path, source, usual_name):
    source = reference_data / "native" / source
    (tmp_path / "output").mkdir()
    (tmp_path / "CompReport.sso").write_text("#V3.30")
    (tmp_path / usual_name).write_bytes(gzip.decompress(source.read_bytes()))
    for path in (shutil.copy(source, tmp_path / "download.txt"), tmp_path):
        pd.testing.assert_frame_equal(read_assessment(path).summary, read_assessment(source).summary)
    shutil.copy(source, (tmp_path / usual_name).with_name("other.rds"))
    with pytest.raises(FishsimError, match="Several files may hold"):
        read_assessment(tmp_path)
