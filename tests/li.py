"""Li et al.'s (2021) hundred data sets, as an assessment that is told what ASAP was told."""

import numpy as np
import pandas as pd

from fishsim.management.assessment.catch_at_age import CatchAtAge
from fishsim.management.samples import Samples

MODEL = CatchAtAge(selectivity="logistic", survey_selectivity="logistic", recruitment_sd=0.4)


def by_year(reference_data, name, column, *shape):
    table = pd.read_csv(reference_data / "closed_loop/li2021_case1" / name)
    return np.moveaxis(table[column].to_numpy(float).reshape(100, 30, *shape), 0, -1)


def samples(reference_data):
    ages = pd.read_csv(reference_data / "closed_loop/li2021_case1/at_age.csv")

    def held(values):
        return np.broadcast_to(np.asarray(values, dtype=float).reshape(-1, 1), (30, 12, 100))

    index = by_year(reference_data, "observed.csv", "survey_index")
    return Samples(
        years=range(1, 31),
        ages=range(1, 13),
        plus_group=True,
        catch=by_year(reference_data, "observed.csv", "landings_t"),
        catch_ages=by_year(reference_data, "observed_ages.csv", "landings_count", 12),
        index=index,
        index_biomass=index * np.nan,
        survey_ages=by_year(reference_data, "observed_ages.csv", "survey_count", 12),
        catch_mass=held(ages.mass_kg / 1000),
        stock_mass=held(ages.mass_kg / 1000),
        natural_mortality=held(0.2),
        maturity=held(ages.maturity / 2),
        landed=held(1),
        catch_sd=np.full(100, np.sqrt(np.log(1 + 0.01**2))),
        index_sd=np.full(100, np.sqrt(np.log(1 + 0.2**2))),
        f_before=np.zeros(12),
        m_before=np.zeros(12),
    )


def errors(reference_data):
    """Return the median absolute errors in SSB over all years and in the last, and from ASAP's, in %."""
    found = MODEL.estimate(samples(reference_data), None).ssb
    truth, asap = (by_year(reference_data, name, "ssb_t") for name in ("truth.csv", "asap_estimates.csv"))
    misses = 100 * np.abs(found / truth - 1)
    return np.median(misses), np.median(misses[-1]), np.median(100 * np.abs(found / asap - 1))
