"""Simulate, sample, fit: how often do the 95 % intervals of `fishsim.fit` hold the truth?

    python -m benchmarks.fit_coverage [REPLICATES [CASE]...]

With no arguments, a case gets 100 replicates and a slow one 25, which takes about three minutes.
The data come from the formulas written out here, not from fishsim's growth laws.

The coverage that was measured, in percent, over each case's parameters. Its standard error is 2.2 points with
100 samples, 1.5 with 200, 1.3 with 300 and 1.1 with 400.

    case                                                   samples  coverage
    von_bertalanffy, 150 fish                              400      94.2 to 96.0
    25_fish; ages_1_to_3                                   400      95.5 to 96.8; 95.0 to 95.2
    bootstrap; means; mass_lognormal                       400      94.2 to 96.5; 95.0 to 95.5; 93.5 to 97.0
    gompertz; logistic                                     400      95.0 to 96.8; 94.2 to 95.8
    moreau, c = 1.8                                        400      93.2 to 95.8
    somers, c = 1.8                                        300      93.3 to 96.0
    fabens; length_mass; trajectory                        200      94.0 to 94.5; 95.0 to 96.0; 93.5 to 94.0
    series_k_fixed: the mean and each year                 200      95.2 to 97.0
    series_noise_2, _5, _10: K, the mean and each year     200      93.5 to 97.5
    series_covariates: the slopes                          200      95.0 to 96.5
    state_space, 10 % noise: the mean; each year; K        300      94.0; 94.9; 99.7
    state_space_offsets, of sd 0.05: the same              300      94.3; 95.0; 93.3
    millar_myers_1                                         400      93.8 to 95.2
    millar_myers_2; millar_myers_3                         300      95.0 to 97.0; 95.0 to 96.3

Median estimates are within 6 % of the truth, and most within 1 %. The exception is the least-squares K, which
is 1.7 % too high at 5 % noise and 7.4 % at 10 %; the state-space K is within 0.5 % there. Its interval allows
for lasting age offsets, which can mimic another K, so it is too wide for a stock that has none.

    case                                                         samples  coverage          median / truth
    catch_curve, 400 fish: regression; weighted; Chapman-Robson  200      52.5; 89.0; 96.0  0.85; 1.00; 1.00
    stratified, 10 aged of each 5 cm: l_inf; k; t0               100      91; 95; 96        1.01; 0.98; 1.01
    stratified_ignored: the same with --weights equal            100      0; 85; 82         1.09; 0.91; 0.71
    maturity, 150 fish: l50; l95                                 100      97; 92            1.00; 0.99
    from_birth: l_inf; k; t0                                     100      94; 94; 95        1.00; 1.00; 1.00
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import fishsim

YEARS, AGES = np.arange(1990, 2020), np.arange(2, 11)


@dataclass
class Sample:
    data: pd.DataFrame
    truth: dict[str, float]
    options: dict = field(default_factory=dict)
    series: np.ndarray | None = None
    """The true G_RF of each year."""


def wave(age, ts):
    return np.sin(2 * np.pi * (age - ts)) / (2 * np.pi)


FORMULAS: dict[str, Callable] = {
    "von_bertalanffy": lambda t, l_inf, k, t0: l_inf * (1 - np.exp(-k * (t - t0))),
    "gompertz": lambda t, l_inf, g, ti: l_inf * np.exp(-np.exp(-g * (t - ti))),
    "logistic": lambda t, l_inf, g, ti: l_inf / (1 + np.exp(-g * (t - ti))),
    "somers": lambda t, l_inf, k, t0, c, ts: (
        l_inf * (1 - np.exp(-k * (t - t0 + c * (wave(t, ts) - wave(t0, ts)))))
    ),
    "moreau": lambda t, l_inf, k, t0, c, ts: l_inf * (1 - np.exp(-k * (t - t0 + c * wave(t, ts)))),
}
BERTALANFFY = {"l_inf": 80.0, "k": 0.25, "t0": -0.5}
SIGMOID = {"l_inf": 80.0, "g": 0.45, "ti": 2.0}
SEASONAL = {"l_inf": 40.0, "k": 0.8, "t0": -0.3, "c": 1.8, "ts": 0.6}


def curve(random, model, truth, fish=150, oldest=12, **options):
    seasonal = "c" in truth
    ages = random.uniform(0.3, oldest, fish) if seasonal else random.integers(1, oldest + 1, fish)
    lengths = FORMULAS[model](ages, **truth) + random.normal(0, 0.04 * truth["l_inf"], fish)
    return Sample(pd.DataFrame({"age": ages, "length_cm": lengths}), truth, {"model": model, **options})


def mass_curve(random):
    ages = random.integers(1, 13, 150)
    masses = 5 * FORMULAS["von_bertalanffy"](ages, 1, 0.25, -0.5) ** 3 * random.lognormal(0, 0.2, 150)
    options = {"model": "von_bertalanffy", "error": "lognormal"}
    return Sample(
        pd.DataFrame({"age": ages, "mass_kg": masses}), {"w_inf": 5, "k": 0.25, "t0": -0.5}, options
    )


def means(random):
    ages, counts = np.arange(1, 13), np.round(300 * np.exp(-0.4 * np.arange(12)))
    lengths = FORMULAS["von_bertalanffy"](ages, **BERTALANFFY) + random.normal(0, 5 / np.sqrt(counts))
    data = pd.DataFrame({"age": ages, "length_cm": lengths, "n": counts})
    return Sample(data, BERTALANFFY, {"model": "von_bertalanffy"})


def aged_by_length(random, measured=3000, each=10, **options):
    """Measure a catch, and age `each` fish of every 5 cm."""
    ages = np.minimum(random.geometric(0.35, measured), 20)
    lengths = FORMULAS["von_bertalanffy"](ages, **BERTALANFFY) * random.normal(1, 0.1, measured)
    data = pd.DataFrame({"age": ages, "length_cm": lengths})
    data["age"] = data["age"].where(data.groupby(lengths // 5).cumcount() < each)
    return Sample(data, BERTALANFFY, {"model": "von_bertalanffy", **options})


def catches(random):
    ages = pd.DataFrame({"age": 1 + random.geometric(1 - np.exp(-0.5), 400)})
    truth = {f"z_{method}": 0.5 for method in ("regression", "weighted_regression", "chapman_robson")}
    return Sample(ages, truth, {"model": "catch_curve"})


def maturity(random, fish=150):
    lengths = random.uniform(20, 60, fish)
    mature = random.random(fish) < 1 / (1 + 19 ** ((40 - lengths) / 8))
    data = pd.DataFrame({"length_cm": lengths, "mature": mature.astype(int)})
    return Sample(data, {"l50": 40, "l95": 48}, {"model": "maturity"})


def tags(random):
    mark, time = random.uniform(20, 65, 100), random.uniform(0.2, 3, 100)
    later = mark + (80 - mark) * (1 - np.exp(-0.25 * time)) + random.normal(0, 2, 100)
    data = pd.DataFrame({"lm": mark, "lr": later, "dt": time})
    return Sample(data, {"l_inf": 80, "k": 0.25}, {"model": "fabens", "unit": "cm"})


def length_mass(random):
    lengths = random.uniform(10, 80, 100)
    data = pd.DataFrame(
        {"length_cm": lengths, "mass_g": 0.008 * lengths**3.1 * random.lognormal(0, 0.1, 100)}
    )
    return Sample(data, {"a": 0.008, "b": 3.1}, {"model": "length_mass"})


def trajectory(random):
    ages = random.integers(1, 11, 100)
    masses = (0.83 / 0.38 * (1 - np.exp(-0.38 * ages / 3))) ** 3 * random.lognormal(0, 0.15, 100)
    options = {"model": "reference", "error": "lognormal"}
    return Sample(
        pd.DataFrame({"age": ages, "mass_kg": masses}), {"assimilation": 0.83, "catabolism": 0.38}, options
    )


def mass_table(random, growth, noise, offsets=0.0, catabolism=0.38):
    """Grow the cube root of mass, which is linear over a year, and add lognormal sampling noise."""
    kept, years = np.exp(-catabolism / 3), len(growth) + 1
    roots = [(growth.mean() / catabolism + 1) * (1 - kept**AGES)]
    for value in [*np.full(len(AGES), growth.mean()), *growth]:
        limit = (value + offsets) / catabolism + 1
        roots.append(np.r_[roots[0][0], kept * roots[-1][:-1] + (1 - kept) * limit])
    masses = np.array(roots[-years:]) ** 3 * random.lognormal(0, noise, (years, len(AGES)))
    return pd.DataFrame(masses, pd.Index(YEARS[:years], name="year"), AGES)


def series(random, noise, model="reference", offset_sd=0.0, **options):
    growth = random.normal(0.45, 0.1, len(YEARS) - 1)
    offsets = random.normal(0, offset_sd, len(AGES) - 1) if offset_sd else np.zeros(1)
    table = mass_table(random, growth, noise, offsets - offsets.mean())
    truth = {"reference_growth": 0.45}
    truth |= {} if "catabolism" in options else {"catabolism": 0.38}
    return Sample(table, truth, {"model": model, "unit": "kg", **options}, growth)


def environment(random):
    years = np.arange(1975, 2020)
    values = {
        "biomass": random.uniform(2e5, 1e6, len(years)),
        "temperature": random.normal(3, 0.6, len(years)),
    }
    return pd.DataFrame({"year": years, **values})


def series_with_covariates(random):
    table = environment(random)
    own = table.set_index("year").loc[YEARS[:-1]]
    growth = 0.42 - 2e-7 * own["biomass"] + 0.05 * own["temperature"] + random.normal(0, 0.05, len(own))
    options = {"model": "reference", "unit": "kg", "covariates": table, "form": "linear"}
    truth = {"density_slope": -2e-7, "temperature_slope": 0.05}
    return Sample(mass_table(random, growth.to_numpy(), 0.05), truth, options)


def year_classes(random, variant, noise=1.0):
    """Follow Millar and Myers' increments, with effects that are zero at the means of the years used."""
    table = environment(random)
    used = table.set_index("year").loc[YEARS[0] - AGES[-1] + 3 :]
    l_inf, k, a = 130.0, 0.11, 0.95
    density, warmth = (-3e-8, 0.015) if variant == 1 else (-2.5e-5, 12.0)
    effect = ((used - used.mean()) @ [density, warmth]).to_dict()
    rows = []
    for year in YEARS:
        for age in AGES:
            length = l_inf * (1 - a * np.exp(-2 * k))
            for reached in range(3, age + 1):
                e = effect[year - age + reached]
                length += {
                    1: (l_inf - length) * (1 - np.exp(-k - e)) if variant == 1 else 0.0,
                    2: max(l_inf + e - length, 0) * (1 - np.exp(-k)),
                    3: (l_inf + e) * a * np.exp(-k * (reached - 1)) * (1 - np.exp(-k)),
                }[variant]
            rows.append((year, age, length + random.normal(0, noise)))
    truth = {"l_inf": l_inf, "k": k, "a": a, "density_slope": density, "temperature_slope": warmth}
    options = {"model": "millar_myers", "covariates": table, "variant": variant, "form": "linear"}
    return Sample(pd.DataFrame(rows, columns=["year", "age", "length_cm"]), truth, options)


CASES: dict[str, Callable[[np.random.Generator], Sample]] = {
    "von_bertalanffy": lambda r: curve(r, "von_bertalanffy", BERTALANFFY),
    "25_fish": lambda r: curve(r, "von_bertalanffy", BERTALANFFY, fish=25),
    "ages_1_to_3": lambda r: curve(r, "von_bertalanffy", BERTALANFFY, fish=60, oldest=3),
    "bootstrap": lambda r: curve(r, "von_bertalanffy", BERTALANFFY, intervals="bootstrap", resamples=399),
    "means": means,
    "mass_lognormal": mass_curve,
    "gompertz": lambda r: curve(r, "gompertz", SIGMOID),
    "logistic": lambda r: curve(r, "logistic", SIGMOID),
    "somers": lambda r: curve(r, "somers", SEASONAL, oldest=3),
    "moreau": lambda r: curve(r, "moreau", SEASONAL, oldest=3),
    "stratified": aged_by_length,
    "stratified_5": lambda r: aged_by_length(r, each=5),
    "stratified_30": lambda r: aged_by_length(r, each=30),
    "stratified_ignored": lambda r: aged_by_length(r, weights="equal"),
    "from_birth": lambda r: curve(r, "von_bertalanffy", BERTALANFFY, fix={"l0": 80 * (1 - np.exp(-0.125))}),
    "catch_curve": catches,
    "maturity": maturity,
    "maturity_25_fish": lambda r: maturity(r, 25),
    "fabens": tags,
    "length_mass": length_mass,
    "trajectory": trajectory,
    "series_k_fixed": lambda r: series(r, 0.05, catabolism=0.38),
    "series_noise_2": lambda r: series(r, 0.02),
    "series_noise_5": lambda r: series(r, 0.05),
    "series_noise_10": lambda r: series(r, 0.10),
    "series_covariates": series_with_covariates,
    "state_space": lambda r: series(r, 0.10, "state_space"),
    "state_space_offsets": lambda r: series(r, 0.10, "state_space", offset_sd=0.05),
    "millar_myers_1": lambda r: year_classes(r, 1),
    "millar_myers_2": lambda r: year_classes(r, 2),
    "millar_myers_3": lambda r: year_classes(r, 3),
}
SLOW = ("bootstrap", "stratified", "somers", "moreau", "millar_myers")


def study(case: str, replicates: int) -> pd.DataFrame:
    """Return, by parameter, the share of intervals that hold the truth and the median estimate / truth."""
    rows = []
    for replicate in range(replicates):
        sample = CASES[case](np.random.default_rng([replicate, *case.encode()]))
        fit = fishsim.fit(sample.data, **sample.options)
        for name, truth in sample.truth.items():
            estimate, lower, upper = fit.parameters.loc[name, ["estimate", "lower", "upper"]]
            rows.append((name, lower <= truth <= upper, estimate / truth))
        if sample.series is not None:
            years = fit.tables["reference_growth"]
            held = (years["lower"] <= sample.series) & (sample.series <= years["upper"])
            rows.append(("each year", held.mean(), years["reference_growth"].mean() / sample.series.mean()))
    table = pd.DataFrame(rows, columns=["parameter", "covered", "ratio"]).astype({"covered": float})
    return table.groupby("parameter", sort=False).agg({"covered": "mean", "ratio": "median"})


def main() -> None:
    print("Coverage in %, and in brackets the median of estimate / truth")
    for case in sys.argv[2:] or CASES:
        replicates = int(sys.argv[1]) if len(sys.argv) > 1 else 25 if case.startswith(SLOW) else 100
        error = 100 * np.sqrt(0.95 * 0.05 / replicates)
        found = study(case, replicates).itertuples()
        shares = ", ".join(f"{name} {100 * share:.1f} ({ratio:.3f})" for name, share, ratio in found)
        print(f"{case:19} {replicates:4} samples, se {error:.1f}: {shares}", flush=True)


if __name__ == "__main__":
    main()
