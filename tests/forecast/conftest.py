import numpy as np
import pandas as pd
import pytest

from benchmarks.forecast import sample, simulate


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def table(rng):
    """1980 to 2004, ages 2 to 7, with 8 % sampling noise."""
    return sample(rng, simulate(rng, 25, 6)[0], 0.08)


@pytest.fixture
def cod(shipped):
    return pd.read_csv(shipped / "data" / "northern_cod_3k_mass_kg.csv", index_col=0).rename(columns=int)
