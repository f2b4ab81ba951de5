"""Faults are planted in tables made from known values, so the right reading is the table without them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishsim
from fishsim.data.samples.fish import read_fish
from fishsim.data.sizes.at_age import read_sizes
from fishsim.data.sizes.length_mass import read_length_mass
from fishsim.data.sizes.tags import read_tags
from fishsim.errors import FishsimError


def fish(l_inf=60, ages=range(1, 9), each=5, seed=1, plump=0.01):
    rng, age = np.random.default_rng(seed), np.repeat(ages, each)
    length = l_inf * -np.expm1(-0.3 * (age + 0.5)) * rng.lognormal(0, 0.05, len(age))
    mass = plump * length**3 * rng.lognormal(0, 0.06, len(age))
    return pd.DataFrame({"age": age, "length_cm": length.round(1), "mass_g": mass.round(1)})


def means():
    rng, year, age = np.random.default_rng(2), np.repeat(range(1984, 1996), 6), np.tile(range(1, 7), 12)
    mass = 2 * (1 - np.exp(-0.3 * (age + 0.5))) ** 3 * rng.lognormal(0, 0.04, 72)
    return pd.DataFrame({"year": year, "age": age, "mass_kg": mass.round(3), "n": rng.integers(40, 120, 72)})


def tags(l_inf=60, seed=3):
    rng = np.random.default_rng(seed)
    mark, time = rng.uniform(0.3, 0.8, 40) * l_inf, rng.uniform(0.3, 2, 40)
    recapture = mark + (l_inf - mark) * -np.expm1(-0.3 * time) + rng.normal(0, 0.7, 40)
    return pd.DataFrame({"L1_cm": mark, "L2_cm": recapture, "years": time}).round(2)


def rings():
    """Twelve fish, with a row for each year of their lives."""
    rows = [
        (f"F{number}", age, round(scale * (1 - np.exp(-0.3 * (age + 1))), 1), ring, scale * (1 - 0.7**ring))
        for number, (age, scale) in enumerate(zip([2, 3, 4, 5, 6, 7] * 2, range(54, 66), strict=True))
        for ring in range(1, age + 1)
    ]
    return pd.DataFrame(rows, columns=["Fisch", "Alter", "Länge (cm)", "Alter Ring", "Länge Ring (cm)"])


def wide(long):
    return long.pivot(index="year", columns="age", values="mass_kg").rename_axis(columns="kg")


def planted(frame, column, rows, value):
    return frame.assign(**{column: frame[column].mask(frame.index.isin(rows), value)})


def lengths(frame, **options):
    return read_sizes(frame, prefer="length", **options)


LEFT_OUT = {
    "an age": (lengths, fish(), "age", [12], 33),
    "a length": (lengths, fish(), "length_cm", [20], 431),
    "a late year": (read_sizes, means(), "year", [32], 2089),
    "an early year": (read_sizes, means(), "year", [0], 1894),
    "a year out of turn": (read_sizes, means(), "year", [32], 1998),
    "the next year, out of turn": (read_sizes, means(), "year", [32], 1996),
    "a whole year": (read_sizes, means(), "year", range(66, 72), 2095),
    "ages of 99 among old fish": (lengths, fish(ages=range(1, 71), each=1), "age", [9, 30, 50], 99),
    "ages of 99 next to the oldest": (lengths, fish(ages=range(1, 96), each=1), "age", [9, 30, 50, 70], 99),
    "ages of 88": (lengths, fish(ages=range(1, 41), each=2), "age", [9, 30, 50], 88),
    "a code above the masses": (read_sizes, means(), "mass_kg", [5, 11, 17, 22, 47], 4),
    "a code for a whole age": (read_sizes, means(), "mass_kg", range(5, 72, 6), 9.99),
    "a code among the masses": (read_sizes, means(), "mass_kg", [6, 13, 30], 1),
    "a code among the lengths": (lengths, fish(120), "length_cm", [1, 3, 7], 99.9),
    "a code for counts": (read_sizes, means(), "n", [8, 40], 9999),
    "a mass beside a length": (read_length_mass, fish(), "mass_g", [22], 91200),
    "a code beside a length": (read_length_mass, fish(), "mass_g", [2, 8, 11], 999),
    "a length beside a mass": (read_length_mass, fish(), "length_cm", [9], 315),
    "a recapture": (read_tags, tags(), "L2_cm", [9], 412),
    "a code at marking": (read_tags, tags(), "L1_cm", [9, 20], 99),
    "a code for times": (read_tags, tags(), "years", [4, 9], 99),
}


@pytest.mark.parametrize(("read", "clean", "column", "rows", "value"), LEFT_OUT.values(), ids=LEFT_OUT)
def test_what_cannot_be_right_is_named_and_left_out(read, clean, column, rows, value):
    right, found = read(clean.drop(index=list(rows))), read(planted(clean, column, rows, value))
    pd.testing.assert_frame_equal(found.rows, right.rows)
    (warning,) = found.warnings
    assert right.warnings == []
    assert all(
        part in warning for part in (f" {value} ", f"(row {rows[0] + 1}", "Left out", "--suspect keep")
    )


@pytest.mark.parametrize(
    ("read", "clean", "column", "row", "value"),
    [
        (lengths, fish(), "age", 38, 20),
        (lengths, fish(), "length_cm", 38, 5.4),
        (read_sizes, means(), "year", 71, 2005),
        (read_sizes, means(), "n", 7, 1203),
        (read_sizes, means(), "mass_kg", 11, 3.7),
        (read_tags, tags(), "years", 5, 12.5),
    ],
)
def test_what_may_be_true_is_named_and_kept_until_the_flag_settles_it(read, clean, column, row, value):
    faulty = planted(clean, column, [row], value)
    found = read(faulty)
    assert len(found.rows) == len(clean)
    assert f" {value} " in found.warnings[0]
    assert f"(row {row + 1})" in found.warnings[0]
    assert "--suspect drop" in " ".join(found.warnings + found.notes)
    kept, dropped = read(faulty, suspect="keep"), read(faulty, suspect="drop")
    assert (len(kept.rows), kept.warnings, dropped.warnings) == (len(clean), [], [])
    pd.testing.assert_frame_equal(dropped.rows, read(clean.drop(index=row)).rows)


def test_the_flags_settle_a_code_and_a_true_extreme_together():
    faulty = planted(planted(fish(), "age", [3, 9], 99), "age", [39], 31)
    assert "--missing age=99" in lengths(faulty).warnings[0]
    assert lengths(faulty).rows["age"].max() == 8
    settled = lengths(faulty, missing="age=99", suspect="keep")
    assert (settled.rows["age"].max(), len(settled.rows), settled.warnings) == (31, 38, [])
    with pytest.raises(FishsimError, match="not a choice for --suspect"):
        lengths(faulty, suspect="maybe")


def test_an_old_fish_that_is_also_the_largest_is_kept():
    sample = pd.concat([fish(ages=range(1, 5), each=8), fish(ages=[15], each=1)], ignore_index=True)
    assert lengths(sample).rows["age"].max() == 15
    assert read_sizes(sample, prefer="mass").rows["age"].max() == 15
    assert read_length_mass(sample).warnings == []


def test_each_group_is_judged_by_itself():
    both = pd.concat([fish(15, each=10).assign(kind="sprat"), fish(200, [6, 7, 8], 1).assign(kind="shark")])
    found = lengths(both, by="kind")
    assert (len(found.rows), found.warnings) == (83, [])


@pytest.mark.parametrize("layout", [lambda table: table, lambda table: table.T.rename_axis(index="age")])
def test_wide_tables(layout):
    clean = wide(means())
    faulty = clean.rename(index={1989: 2089}, columns={6: 66})
    faulty.iloc[[1, 3, 8], 4] = 5
    found = read_sizes(layout(faulty), unit="kg")
    clean.iloc[[1, 3, 8], 4] = np.nan
    np.testing.assert_equal(found.wide().to_numpy(), clean.drop(index=1989, columns=6).to_numpy())
    assert len(found.warnings) == 3


def test_a_fish_keeps_its_other_values_in_a_sheet_of_samples():
    sheet = planted(planted(fish(), "age", [4, 17], 99), "age", range(20, 30), np.nan)
    found = read_fish(planted(sheet, "mass_g", [7], 88_123))
    assert found.rows[["age", "length", "mass"]].count().tolist() == [28, 40, 39]
    assert len(found.warnings) == 2


def test_a_steep_catch_curve_has_no_code():
    assert read_fish(pd.DataFrame({"age": range(1, 8), "n": [99, 30, 11, 4, 2, 1, 1]})).warnings == []


SERIALS = {
    "with gaps": np.cumsum(np.tile([1, 5, 2, 8], 10)),
    "shuffled": np.random.default_rng(1).permutation(4000)[:40] + 1,
    "falling": np.arange(900, 780, -3),
    "anew in each haul": np.tile(np.arange(1, 11), 4),
}


@pytest.mark.parametrize("numbers", SERIALS.values(), ids=SERIALS)
def test_serial_numbers_are_not_counts(numbers):
    sample = fish().assign(Anzahl=numbers)
    found = lengths(sample)
    assert ("count" not in found.rows, len(found.rows)) == (True, 40)
    assert "--count 'Anzahl'" in " ".join(found.notes + found.warnings)
    assert lengths(sample, count="Anzahl").rows["count"].tolist() == numbers.tolist()


def test_counts_that_happen_to_differ_are_counts():
    rising = fish(ages=range(12, 0, -1), each=1).assign(n=[1, 3, 4, 9, 17, 30, 52, 88, 140, 260, 410, 700])
    large = means().assign(n=np.random.default_rng(1).permutation(20_000)[:72] + 500)
    tallied = fish().assign(n=np.random.default_rng(1).integers(1, 9, 40))
    assert all("count" in lengths(table).rows for table in (rising, large, tallied))


@pytest.mark.parametrize(
    "table", [rings(), rings().sort_values("Alter Ring"), rings().drop(columns="Fisch")], ids=range(3)
)
def test_back_calculated_lengths(table):
    for named in ({"age": "Alter Ring"}, {"length": "Länge Ring (cm)"}):
        found = lengths(table, **named)
        assert found.rows.to_numpy().tolist() == table.iloc[:, -2:].to_numpy().tolist()
        assert "54 rows hold 12 fish" in found.warnings[0]
        assert read_fish(table, **named).rows["length"].tolist() == table.iloc[:, -1].tolist()
    at_capture = lengths(table)
    assert sorted(at_capture.rows["age"]) == sorted([2, 3, 4, 5, 6, 7] * 2)
    assert "--age 'Alter Ring' --length 'Länge Ring (cm)'" in at_capture.warnings[0]
    assert "belong together" in lengths(table, age="Alter Ring", length="Länge (cm)").warnings[0]


def test_a_back_calculated_length_of_unknown_name_is_asked_for():
    with pytest.raises(FishsimError, match="with --length, such as 'Li'"):
        lengths(rings().rename(columns={"Länge Ring (cm)": "Li"}), age="Alter Ring")


@pytest.mark.parametrize(
    ("read", "clean"), [(lengths, fish()), (read_length_mass, fish()), (read_tags, tags())]
)
def test_copied_rows(read, clean):
    right, numbered = read(clean).rows, clean.assign(tag=range(100, 140))
    found = read(pd.concat([numbered, numbered.iloc[[3, 20]]], ignore_index=True))
    pd.testing.assert_frame_equal(found.rows, right)
    assert "42 rows hold 40 fish. The repeats (row 41 and row 42)" in found.warnings[0]
    for copied in (pd.concat([clean, clean[5:20]]), clean.loc[clean.index.repeat(2)]):
        assert f"{len(copied) - 40} rows seem to be copies" in read(copied.reset_index(drop=True)).warnings[0]
        pd.testing.assert_frame_equal(read(copied.reset_index(drop=True), suspect="drop").rows, right)


def test_a_mean_that_comes_twice_is_named():
    assert (
        "Year 1988, age 3 comes more than once (row 33)"
        in read_sizes(planted(means(), "year", [32], 1988)).warnings[0]
    )


def test_hauls_are_not_fish():
    sample = fish(ages=[1, 2, 3], each=50).sample(frac=1, random_state=1).assign(haul_no=np.arange(150) // 25)
    for found in (lengths(sample), read_fish(sample[["haul_no", "age"]])):
        assert (len(found.rows), found.warnings) == (150, [])


@pytest.mark.parametrize("labels", [("torsk", "hvitting"), (126436, 126438)])
@pytest.mark.parametrize(
    ("read", "first", "second"),
    [
        (lengths, fish(100), fish(40, seed=2)),
        (lengths, fish(100, range(4, 12)), fish(65, range(1, 6), seed=2)),
        (read_fish, fish(100), fish(70, seed=2)),
        (read_length_mass, fish(), fish(25, seed=2, plump=0.006)),
        (read_tags, tags(100), tags(45, seed=4)),
    ],
)
def test_pooled_groups_are_named(read, first, second, labels):
    both = pd.concat([first.assign(Art=labels[0]), second.assign(Art=labels[1])], ignore_index=True)
    both["deck"] = np.resize(["port", "starboard"], len(both))
    assert f"Use --by Art or --where Art={labels[0]}." in read(both).warnings[-1]
    assert read(both, by="Art").warnings == read(both, where={"Art": labels[1]}).warnings == []


def test_labels_that_follow_from_size_are_no_groups():
    sample = fish(each=30).assign(length_cm=lambda f: f["length_cm"] * np.resize([0.85, 1, 1.15], 240))
    sample["grade"] = np.where(sample["length_cm"] > 42, "large", "small")
    assert lengths(sample).warnings == []


@settings(max_examples=15)
@given(st.integers(0, 999), st.integers(3, 40), st.integers(1, 6), st.sampled_from([0.1, 1, 5, 10]))
def test_clean_samples_pass_in_silence(seed, oldest, each, step):
    ages = range(1, oldest + 1)
    sexes = [fish(size, ages, each, seed + size).assign(sex=sex) for sex, size in (("F", 100), ("M", 92))]
    sample = pd.concat(sexes, ignore_index=True).drop(columns="mass_g")
    found = lengths(sample.assign(length_cm=(sample["length_cm"] / step).round() * step))
    assert (len(found.rows), found.warnings) == (len(sample), [])


def test_real_samples_pass_in_silence(reference_data):
    for path in [*reference_data.glob("samples/*.csv"), *reference_data.glob("fits/[ACb]*.csv")]:
        assert not [warning for warning in read_fish(path).warnings if "unit" not in warning], path
    typed = read_tags(reference_data / "fits" / "RBTroutKenai_2013_typos.csv")
    assert len(typed.rows) == 102
    assert any("time 10.62 (line 49)" in warning for warning in typed.warnings)


def test_a_forecast_from_a_dataframe_is_checked_too():
    clean, counts = wide(means()), means().pivot(index="year", columns="age", values="n")
    faulty = clean.rename(index={1989: 2089})
    faulty.iloc[[1, 3, 8], 5], faulty.iloc[-1, 0], counts.iloc[-1, 0] = 4, 0.04, 1
    clean.iloc[[1, 3, 8], 5] = clean.iloc[-1, 0] = np.nan
    found = fishsim.forecast_mass(faulty, counts=counts)
    right = fishsim.forecast_mass(clean.drop(index=1989), counts=counts)
    np.testing.assert_allclose(found[["year", "mass"]], right[["year", "mass"]], rtol=1e-3)
    for named in ("year 2089", "mass 4 is likely a code", "age 1 in 1995 (1 fish"):
        assert named in " ".join(found.warnings)


def test_fish_numbered_anew_each_year_are_neither_counts_nor_series():
    sample = fish().sample(frac=1, random_state=1).assign(year=np.repeat([2001, 2002, 2003, 2004], 10))
    sample = sample.assign(Number=np.tile(range(1, 11), 4)).sort_values("age").reset_index(drop=True)
    found = lengths(sample)
    assert "count" not in found.rows
    (warning,) = found.warnings
    assert "count from 1 within each 'year'" in warning


def test_a_few_unaged_fish_as_age_0_are_doubted_and_true_ones_are_not():
    faulty = planted(fish(), "age", [12, 21, 33], 0)
    assert "--missing 'age=0'" in lengths(faulty).warnings[-1]
    pd.testing.assert_frame_equal(
        lengths(faulty, missing="age=0").rows, lengths(fish().drop([12, 21, 33])).rows
    )
    assert lengths(fish(ages=range(8))).warnings == []


@pytest.mark.parametrize(
    ("read", "column", "units", "factor"),
    [(lengths, "length", ("cm", "mm"), 10), (read_length_mass, "mass", ("g", "kg"), 0.001)],
)
def test_rows_in_two_units_are_named_and_a_column_of_units_settles_it(read, column, units, factor):
    mixed = fish()
    mixed[column] = mixed.pop(f"{column}_{units[0]}") * np.resize([1, factor], 40)
    assert f"in a column '{column}_unit'" in read(mixed).warnings[0]
    settled = read(mixed.assign(**{f"{column}_unit": np.resize(units, 40)}))
    pd.testing.assert_frame_equal(settled.rows, read(fish()).rows)
    assert settled.warnings == []


def test_species_are_named_even_where_they_grow_alike():
    both = pd.concat(
        [fish().assign(species="cod"), fish(56, seed=2).assign(species="saithe")], ignore_index=True
    )
    assert "--by species or --where species=cod" in lengths(both).warnings[0]
    assert lengths(both.assign(code=both["species"].str[0]), by="code").warnings == []
    assert lengths(both, where={"species": "cod"}).warnings == []
