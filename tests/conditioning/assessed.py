"""An assessment whose truth is known. It imports nothing of fishsim."""

import numpy as np
import pandas as pd

K, GROWTH, GROWTH_SD, NOISE = 0.45, 0.5, 0.1, 0.08
M, SELECTED = np.array([0.5, 0.3, 0.2, 0.2, 0.2, 0.2, 0.2]), np.array([0.1, 0.4, 0.9, 1.0, 1.1, 1.0, 1.0])
MATURE, LANDED = np.array([0, 0.2, 0.7, 1, 1, 1, 1]), np.array([0.1, 0.6, 0.9, 1, 1, 1, 1])
A, B = 9000.0, 6000.0


def grown(mass, growth, years=1.0):
    limit = (growth + K) / K
    return (limit + (np.cbrt(mass) - limit) * np.exp(-K / 3 * years)) ** 3


def simulated(years=45, first_age=2, seed=1):
    """Return tables of years by ages, under FLR's names; `true_wt` has the masses without sampling noise."""
    random, lag = np.random.default_rng(seed), max(first_age, 1)
    numbers, mass, deviation = 5000 * np.exp(-0.5 * np.arange(7)), grown(0.2, GROWTH, np.arange(7)), 0.0
    rows, spawners = [], [B] * lag
    for year in range(-20, years):
        f = SELECTED * (0.55 + 0.4 * np.sin(year / 6))
        deviation = 0.5 * deviation + random.normal(0, GROWTH_SD * 0.75**0.5)
        caught = grown(mass, GROWTH + deviation, 0.45)
        noise = np.exp(random.normal(0, NOISE, (2, 7)))
        rows.append((numbers, f, mass * noise[0], caught * noise[1], mass))
        spawners.append(numbers * np.exp(-0.2 * f - 0.25 * M) @ (mass * MATURE))
        left, after = numbers * np.exp(-f - M), grown(mass, GROWTH + deviation)
        recruits = A * spawners[-lag] / (B + spawners[-lag]) * np.exp(random.normal(0, 0.2))
        numbers = np.array([recruits, *left[:5], left[5:].sum()])
        plus = np.average(after[5:], weights=left[5:])
        mass = np.array([0.2 * np.exp(random.normal(0, 0.05)), *after[:5], plus])
    names = ("stock_n", "harvest", "stock_wt", "catch_wt", "true_wt")
    values = dict(zip(names, np.swapaxes(rows[20:], 0, 1), strict=True))
    values |= {"m": M, "mat": MATURE, "harvest_spwn": 0.2, "m_spwn": 0.25, "lf": LANDED}
    values["discards_wt"] = 0.7 * values["catch_wt"]
    index, ages = pd.RangeIndex(2021 - years, 2021, name="year"), range(first_age, first_age + 7)
    return {name: pd.DataFrame(np.zeros((years, 7)) + value, index, ages) for name, value in values.items()}


def write(tables, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        if name != "true_wt":
            table.to_csv(folder / f"{name}.csv")
    return folder


def baranov(tables):
    f, z = tables["harvest"], tables["harvest"] + tables["m"]
    return tables["stock_n"] * f / z * (1 - np.exp(-z))


def with_catch(tables):
    return tables | {"catch_n": baranov(tables)}
