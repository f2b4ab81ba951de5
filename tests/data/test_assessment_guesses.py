"""What the reader works out where an assessment's files are silent, padded or mislabelled."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fishsim.data.assessments.assessment import read_assessment
from fishsim.errors import FishsimError
from tests.conditioning.assessed import simulated, with_catch, write


@pytest.fixture
def tables():
    """Ages 2 to 8 in 2009 to 2020."""
    return with_catch(simulated(12))


def read(tables, folder, without=()):
    return read_assessment(write({name: tables[name] for name in tables if name not in without}, folder))


def total(tables):
    return (tables["catch_n"] * tables["catch_wt"]).sum(axis=1)


def warned(stock, words):
    return any(words in warning for warning in stock.warnings)


@settings(max_examples=6)
@given(
    st.sampled_from(["landings_n", "discards_n"]), st.sets(st.integers(2009, 2020), min_size=1, max_size=5)
)
def test_a_year_without_a_record_takes_the_nearest_landed_share(tmp_path_factory, part, years):
    tables = with_catch(simulated(12))
    share, caught = tables["lf"], tables["catch_n"]
    tables |= {"landings_n": share * caught, "discards_n": ((1 - share) * caught).loc[:, :4]}
    tables[part] = tables[part].drop(list(years))
    stock = read(tables, tmp_path_factory.mktemp("gaps"), without=("lf", "catch_n"))
    np.testing.assert_allclose(stock.landed_share, share)
    np.testing.assert_allclose(stock.summary["catch"], total(tables))
    assert warned(stock, "landed share of the nearest year")


@pytest.mark.parametrize("without", [(), ("catch_n",)])
def test_all_shares_may_be_percentages(tables, tmp_path, without):
    shares = {"lf": "landed_share", "mat": "maturity", "m_spwn": "m_before_spawning"}
    stock = read(tables | {name: 100 * tables[name] for name in shares}, tmp_path, without)
    for name, attribute in shares.items():
        np.testing.assert_allclose(getattr(stock, attribute), tables[name])
    assert ["percentages" in warning for warning in stock.warnings] == [True] * 3


def test_landings_in_small_numbers_are_not_percentages(tables, tmp_path):
    scale = 80 / (tables["lf"] * tables["catch_n"]).max(axis=None)
    tables |= {name: scale * tables[name] for name in ("stock_n", "catch_n")}
    stock = read(tables | {"lf": tables["lf"] * tables["catch_n"]}, tmp_path)
    np.testing.assert_allclose(stock.landed_share, tables["lf"])


def test_a_stray_landed_share_is_refused(tables, tmp_path):
    tables["lf"].iat[3, 3] = 1.5
    with pytest.raises(FishsimError, match="landed shares are above 1"):
        read(tables, tmp_path)


def with_forecast(tables, first, f=None):
    for name in ("stock_wt", "catch_wt"):
        tables[name].loc[first:] = tables[name].loc[first - 3 : first - 1].mean().to_numpy().round(3)
    if f:
        tables["harvest"].loc[first:] = f * tables["harvest"].loc[first - 1].to_numpy()
    return with_catch(tables)


@pytest.mark.parametrize(("first", "without"), [(2018, ()), (2019, ()), (2020, ("catch_n",))])
def test_a_forecast_is_known_by_its_masses_and_f(tables, tmp_path, first, without):
    stock = read(with_forecast(tables, first, f=0.4), tmp_path, without)
    assert stock.fished_years[-1] == first - 1
    assert warned(stock, "forecast")


def test_filled_in_masses_alone_only_give_a_warning(tables, tmp_path):
    measured = tables["catch_wt"].copy()
    stock = read(with_forecast(tables, 2019), tmp_path)
    assert (stock.fished_years[-1], warned(stock, "--last-year 2018")) == (2020, True)
    assert not read(tables | {"catch_wt": measured}, tmp_path).warnings


def test_constant_masses_are_no_sign_of_a_forecast(tables, tmp_path):
    tables = with_forecast(with_forecast(tables, 2019, f=0.4), 2012)
    assert read(tables, tmp_path).fished_years[-1] == 2020
    for name in ("stock_wt", "catch_wt"):
        tables[name].loc[:] = tables[name].loc[2020].to_numpy()
    stock = read(tables, tmp_path)
    assert (stock.fished_years[-1], stock.warnings) == (2020, [])


@pytest.mark.parametrize("name", ["caton.dat", "caton.csv"])
def test_a_file_of_total_catches_ends_the_history(tables, tmp_path, name):
    stated = 1.02 * total(tables).loc[:2017]
    if name == "caton.csv":
        stated.rename("tonnes").to_csv(tmp_path / name)
    else:
        np.savetxt(tmp_path / name, stated, header="x\n1 1\n2009 2017\n2 8\n5", comments="")
    np.testing.assert_allclose(read(tables, tmp_path, without=("catch_n",)).summary["catch"], stated)


def test_a_total_of_the_landings_alone_gets_its_discards(tables, tmp_path):
    landings = (tables["catch_n"] * tables["lf"] * tables["catch_wt"]).sum(axis=1)
    landings.rename("tonnes").to_csv(tmp_path / "caton.csv")
    assert (landings < 0.98 * total(tables)).all()
    found = read(tables, tmp_path, without=("landings_wt",)).summary["catch"]
    np.testing.assert_allclose(found, total(tables))


def indexed(files, folder):
    """Write and read an index of files, each given as its name, its code and its values."""
    for name, code, values in files:
        head = f"x\n1 {code}\n2009 2020\n2 8\n{5 if values.ndim == 1 else 1}"
        np.savetxt(folder / f"{name}.txt", values, header=head, comments="")
    (folder / "index.txt").write_text("\n".join(["Ling", "1", *(f"{name}.txt" for name, _, _ in files)]))
    return read_assessment(folder / "index.txt")


@pytest.mark.parametrize("fault", ["swapped", "reversed", "discards", "unnamed discards"])
def test_an_index_is_checked_against_its_names_and_the_catch(tables, tmp_path, fault):
    names = ["CANUM", "WECA", "WEST", "NATMOR", "MATPROP", "FPROP", "MPROP", "F", "N"]
    slots = ["catch_n", "catch_wt", "stock_wt", "m", "mat", "harvest_spwn", "m_spwn", "harvest", "stock_n"]
    files = [
        ("CATON", 1, total(tables)),
        *zip(names, [*range(2, 9), 12, 13], map(tables.get, slots), strict=True),
    ]
    if fault == "swapped":
        files = [(files[at][0], 1, files[at][2]) for at in (0, 1, 3, 2, 4, 5, 7, 6, 8, 9)]
    else:
        discards = (1 - tables["lf"]) * tables["catch_n"]
        files += [
            ("DISTON", 21, 0.1 * total(tables)),
            ("DISNUM", 22, discards),
            ("WEDIS", 23, tables["discards_wt"]),
        ]
    if fault in ("reversed", "unnamed discards"):
        files = [(f"x{code}", code, values) for _, code, values in files][:: -1 if fault == "reversed" else 1]
    stock = indexed(files, tmp_path)
    np.testing.assert_allclose(stock.summary["catch"], total(tables))
    np.testing.assert_allclose(stock.stock_mass, tables["stock_wt"])
    np.testing.assert_allclose(stock.f_before_spawning, 0.2)
    assert warned(stock, "their names" if fault == "swapped" else "whole catch")


def test_the_numbers_show_whether_there_is_a_plus_group(tables, tmp_path):
    assert read(tables, tmp_path).plus_group
    younger = {name: table.loc[:, :7] for name, table in tables.items()}
    stock = read(younger | {"stock_wt": tables["stock_wt"]}, tmp_path)
    assert (stock.plus_group, warned(stock, "not a plus group")) == (False, True)
    np.testing.assert_allclose(stock.stock_mass, younger["stock_wt"])
    assert read(younger | {"stock_n": younger["stock_n"].rename(columns={7: "7+"})}, tmp_path).plus_group


def test_light_fish_in_grams_are_known_beside_the_other_masses(tables, tmp_path):
    tables |= {name: tables[name] / 300 for name in ("stock_wt", "catch_wt", "discards_wt")}
    stock = read(tables | {"discards_wt": 1000 * tables["discards_wt"]}, tmp_path)
    np.testing.assert_allclose(stock.discard_mass, tables["discards_wt"])
    np.testing.assert_allclose(stock.catch_mass, tables["catch_wt"])


def test_rows_of_zeros_beside_the_survivors_are_padding(tables, tmp_path):
    for name in tables.keys() - {"stock_n"}:
        tables[name].loc[2020] = 0.0
    stock, before = read(tables, tmp_path), {name: table.loc[2019] for name, table in tables.items()}
    spawners = tables["stock_n"].loc[2020] * np.exp(-0.2 * before["harvest"] - 0.25 * before["m"])
    assert stock.has_survivors
    assert stock.summary.at[2020, "ssb"] == pytest.approx(spawners @ (before["stock_wt"] * before["mat"]))


def test_discards_are_found_among_a_taf_folders_raw_files(tables, tmp_path):
    write({name: tables.pop(name) for name in ("discards_wt", "catch_wt")}, tmp_path / "boot/data")
    write({"lf": (share := tables.pop("lf"))}, tmp_path / "boot/data")
    stock = read(tables, tmp_path)
    np.testing.assert_allclose(stock.landed_share, share)
    assert (stock.discard_mass is not None, stock.warnings) == (True, [])


def test_an_flstocks_empty_slots_are_named_as_slots(tables, tmp_path):
    rows = [
        f"{name.replace('_', '.')},{age},{year},{value}"
        for name in ("stock_n", "harvest", "m", "mat", "stock_wt", "m_spwn")
        for (year, age), value in tables[name].stack().items()
    ]
    (tmp_path / "stock.csv").write_text("\n".join(["slot,age,year,data", *rows]))
    stock = read_assessment(tmp_path / "stock.csv")
    assert [warned(stock, words) for words in ("(catch.wt)", "(harvest.spwn)", ".dat")] == [True, True, False]


def test_survivors_need_no_note_on_catch_masses(tables, tmp_path):
    tables |= {name: tables[name].loc[:2019] for name in ("harvest", "catch_n", "catch_wt", "lf")}
    assert "nearest year" not in repr(read(tables, tmp_path))
