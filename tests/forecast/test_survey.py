import numpy as np
import pandas as pd
import pytest

from fishsim import FishsimError
from fishsim.fitting.state_space.survey import prepare


@pytest.mark.parametrize(
    "respell",
    [
        lambda table: table.iloc[::-1, ::-1],
        lambda table: table.rename(columns=str, index=str),
        lambda table: table.reset_index(),
        lambda table: table.add_prefix("X"),
        lambda table: table.add_prefix("age_"),
        lambda table: table.fillna(0),
        lambda table: table.fillna(-1),
        lambda table: table.convert_dtypes(),
        lambda table: table.set_axis(pd.to_datetime(table.index.astype(str))),
        lambda table: table.assign(**{"13+": 9.0}),
        lambda table: table.reindex(columns=range(15)),
    ],
)
def test_other_spellings_give_the_same_table(cod, respell):
    survey = prepare(respell(cod))
    assert np.array_equal(survey.mass, cod, equal_nan=True)
    assert (survey.years.tolist(), survey.ages.tolist()) == (cod.index.tolist(), cod.columns.tolist())


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.head(3), r"3 year\(s\), and at least 5 years are needed. Add 2 more"),
        (lambda table: table[[2]], "at least 2"),
        (lambda table: pd.DataFrame(), "0 age"),
        (lambda table: table.to_numpy(), "must be a DataFrame"),
        (lambda table: table.T, "years down the side"),
        (lambda table: table.rename(index={1990: 19900}), "mistyped"),
        (lambda table: table.rename(index={1990: 1991}), "year 1991 twice"),
        (lambda table: table.rename(index={1990: "mean"}), "'mean', which is not a year"),
        (lambda table: table.rename(columns={3: "2"}), "age 2 twice"),
        (lambda table: table.rename(columns={3: 2.5}), "whole years apart"),
        (lambda table: table.assign(area="north"), "'area', which is not an age"),
        (
            lambda table: table.astype(object).replace(table.at[1990, 4], "1,2"),
            "'1,2' for year 1990, column 4",
        ),
        (lambda table: table.replace(table.at[1990, 4], np.inf), "year 1990, column 4"),
        (lambda table: table.mul(np.where(table.index < 1992, 1, 1000), axis=0), "twentyfold in 1992"),
    ],
)
def test_bad_tables_are_refused_with_the_cause(table, spoil, message):
    with pytest.raises(FishsimError, match=message):
        prepare(spoil(table))


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("counts", lambda table: -table, "negative for age 2 in 1980"),
        ("counts", lambda table: table.reset_index(drop=True), "no value for any cell"),
        ("se", lambda table: table * 50, "same unit"),
        ("covariates", lambda table: table[[2]] * 0, "same in every year"),
        ("covariates", lambda table: table[[2]].head(2), "at least 4"),
        ("covariates", lambda table: [1, 2], "must be a DataFrame"),
    ],
)
def test_bad_companions_are_refused(table, name, make, message):
    with pytest.raises(FishsimError, match=message):
        prepare(table, **{name: make(table)})


def test_filled_in_years_are_left_out(table):
    table.loc[:1984] = table.mean().to_numpy()
    table.loc[1995] = table.loc[1994]
    table.loc[2004] = table.loc[2001:2003].mean().round(3)
    survey = prepare(table)
    assert survey.years[np.isnan(survey.mass).all(axis=1)].tolist() == [*range(1980, 1985), 1995, 2004]
    assert "1980–1984, 1995 and 2004" in survey.warnings[0]
    assert survey.recent_mean() == pytest.approx(table.tail(3).mean())


def test_a_slipped_decimal_point_is_left_out(table):
    table.loc[2004, 5] *= 10
    survey = prepare(table)
    assert np.argwhere(np.isnan(survey.mass)).tolist() == [[24, 3]]
    assert "age 5 in 2004" in survey.warnings[0]
    assert survey.recent_mean()[3] == pytest.approx(table.loc[2002:2003, 5].mean())


def test_an_age_in_another_unit_is_pointed_out(table):
    table[4] *= 1000
    assert "age 5 weigh under half" in prepare(table).warnings[0]


def test_a_sample_of_no_fish_is_a_gap(table):
    counts = table * 0 + 20
    counts.loc[1981, 3] = 0
    assert np.argwhere(np.isnan(prepare(table, counts).mass)).tolist() == [[1, 1]]
