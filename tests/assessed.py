"""Reading an assessment's year-by-age tables, for the scenarios that are built from them."""

import pandas as pd


def by_year_and_age(folder, name, first_year, last_year):
    """Return those years of the table NAME.csv."""
    return pd.read_csv(folder / f"{name}.csv", index_col="year").loc[first_year:last_year].rename(columns=int)


def over_fbar(f, first_age, last_age):
    """Return each year's F at age over its mean for those ages."""
    return f.div(f.loc[:, first_age:last_age].mean(axis=1), axis=0)


def stock_block(mean, recruit_age, catch_mass):
    """Return a stock of ages up to 10, in thousands. `mean` gives a table's values at age by its name."""
    return {
        "recruit_age": recruit_age,
        "max_age": 10,
        "numbers_in": "thousands",
        "natural_mortality": mean("m").tolist(),
        "maturity": {"model": "at_age", "values": mean("mat").tolist()},
        "growth": {
            "model": "empirical",
            "mass": mean("stock_wt").tolist(),
            "catch_mass": catch_mass.tolist(),
        },
    }
