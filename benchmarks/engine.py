"""The engine on one core, per cohort and month, against scalar Mesa agents."""

import os
import sys
import time
from pathlib import Path

import numpy as np

import fishsim
from benchmarks import baselines
from benchmarks.timing import show
from benchmarks.workloads import AGES, COD, YEARS, one_case, projection
from fishsim.simulation.start.merge_age import rates_of

ROUNDS = 7


def cohort_months(scenario):
    """Count each year class that is followed, in each sex and growth group."""
    classes = (rates_of(scenario).merge_age + 1 - scenario.stock.recruit_age) * scenario.stock.kind_count
    return classes * 12 * scenario.years * scenario.replicates


def nanoseconds(job, size):
    started = time.process_time()
    job()
    return (time.process_time() - started) * 1e9 / size


def scalar_mesa():
    return nanoseconds(lambda: baselines.scalar_mesa(YEARS, 4), 4 * YEARS * 12 * AGES)


def jobs():
    """Yield each one's name, the function that runs it, and its size."""
    scenarios = {name: one_case("cod_strategies", changes) for name, changes in COD.items()}
    if data := os.environ.get("FISHSIM_REFERENCE_DATA"):
        drafted = fishsim.init(Path(data, "assessments", "north_sea_cod"))
        scenarios["written by init"] = one_case(drafted.as_data())
    else:
        print("The scenario that init writes is skipped: FISHSIM_REFERENCE_DATA is not set.")
    scenarios["as shipped, 500 replicates"] = one_case("cod_strategies", replicates=500)
    scenarios["the baselines' projection"] = projection(replicates=4000)
    scenarios["the same, one replicate"] = projection(replicates=1)
    for name, scenario in scenarios.items():
        yield name, lambda scenario=scenario: fishsim.run(scenario), cohort_months(scenario)
    yield "the same in plain NumPy", lambda: baselines.vectorised_numpy(YEARS, 500), 500 * YEARS * 12 * AGES


def main(*words):
    """Time the jobs whose names hold one of these words, or all."""
    ours = fishsim.run(projection(replicates=500)).metrics.mean_catch[0]
    mesa = baselines.scalar_mesa(YEARS, 20)[:, 1].mean()
    numpy = baselines.vectorised_numpy(YEARS, 500)[:, 1].mean()
    print(f"Mean catch: fishsim {ours:.0f}, scalar Mesa {mesa:.0f}, NumPy {numpy:.0f} kg")
    for name, job, size in jobs():
        if words and not any(word in name for word in words):
            continue
        job()  # Loads the kernels.
        rival, own = np.array([(scalar_mesa(), nanoseconds(job, size)) for _ in range(ROUNDS)]).T
        show(f"scalar Mesa / {name} ({np.median(own):.0f} ns)", rival / own)


if __name__ == "__main__":
    main(*sys.argv[1:])
