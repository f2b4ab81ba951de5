"""The engine on one core, per cohort and month, against its baselines and its own bare kernels."""

import numpy as np

import fishsim
from benchmarks import baselines
from benchmarks.timing import in_turn, show
from benchmarks.workloads import (
    AGES,
    CATABOLISM,
    CLOSED_LOOP,
    GROWTH,
    NATURAL,
    REPLICATES,
    YEARS,
    F,
    projection,
)
from fishsim.biology.growth.reference_step import grow
from fishsim.biology.mortality import survive

KERNEL_WIDTH, SWEPT = 2500, 2000


def bare_kernels(cohort_years):
    """Growth and survival alone, on one fully selected cohort whose arrays stay in the cache."""
    mass, tally = np.ones((13, KERNEL_WIDTH)), np.zeros((3, KERNEL_WIDTH))
    replicates, one = np.ones(KERNEL_WIDTH), np.ones((1, 1))
    growth = (replicates * (GROWTH + CATABOLISM), one[0] * CATABOLISM, np.ones(12), 1 / 12)
    rates = (one * NATURAL, one, 0 * one, 1 / 12, 0, 12)
    f, unrecorded = replicates * F, np.empty((0, 0))
    for _ in range(cohort_years):
        grow(mass, *growth)
        survive(replicates, f, tally, unrecorded, mass, mass, (1.0, 0.5), *rates)


def main():
    open_loop, closed_loop = projection(), projection(CLOSED_LOOP)
    sweep = {"stock.natural_mortality": {"from": 0.1, "to": 0.4, "count": SWEPT}}
    swept = projection(replicates=1, sweep=sweep)
    # Each job, and the replicates of a hundred years that it amounts to.
    jobs = {
        "fishsim": (lambda: fishsim.run(open_loop), REPLICATES),
        "closed loop": (lambda: fishsim.run(closed_loop), REPLICATES),
        "scalar Mesa agents": (lambda: baselines.scalar_mesa(YEARS, 20), 20),
        "NumPy": (lambda: baselines.vectorised_numpy(YEARS // 10, REPLICATES), REPLICATES / 10),
        "NumPy in blocks of 500": (lambda: baselines.vectorised_numpy(YEARS, 500), 500),
        "bare kernels": (lambda: bare_kernels(AGES * YEARS), KERNEL_WIDTH),
        "one replicate": (lambda: fishsim.run(open_loop, replicates=1), 1),
        f"sweep of {SWEPT} single replicates": (lambda: fishsim.run(swept), SWEPT),
    }
    fishsim.run(closed_loop, replicates=500)  # Loads the kernels.
    ours = fishsim.run(open_loop, replicates=500).metrics.mean_catch[0]
    theirs = [
        model(YEARS, count)[:, 1].mean()
        for model, count in ((baselines.scalar_mesa, 20), (baselines.vectorised_numpy, 500))
    ]
    print(f"Mean catch: fishsim {ours:.0f}, scalar Mesa {theirs[0]:.0f}, NumPy {theirs[1]:.0f} kg")

    seconds = in_turn({name: job for name, (job, _) in jobs.items()})
    cost = {name: seconds[name] * 1e9 / (size * YEARS * 12 * AGES) for name, (_, size) in jobs.items()}
    for name, nanoseconds in cost.items():
        show(name, nanoseconds, "ns")
    for name, target in (
        ("scalar Mesa agents", "≥ 250"),
        ("NumPy", "≥ 10"),
        ("NumPy in blocks of 500", ""),
        ("closed loop", "≤ 2.5"),
    ):
        show(f"{name} / fishsim", cost[name] / cost["fishsim"], target=target)
    show("fishsim / bare kernels", cost["fishsim"] / cost["bare kernels"], target="≤ 1.5")


if __name__ == "__main__":
    main()
