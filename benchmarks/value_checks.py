"""How often the checks on values speak up about clean samples, and how often they find a planted fault."""

import sys
from collections.abc import Callable

import numpy as np
import pandas as pd

from fishsim.data.sizes.at_age import read_sizes
from fishsim.data.sizes.length_mass import read_length_mass
from fishsim.data.sizes.measures import Measurements
from fishsim.data.sizes.tags import read_tags

Rng = np.random.Generator


def fish(rng: Rng, n: int = 200, z: float = 0.4, k: float = 0.25, males: float = 1.0) -> pd.DataFrame:
    """Return fish whose numbers fall at the rate z, with a CV of 8 % in length and of 10 % in condition."""
    age, male = rng.geometric(1 - np.exp(-z), n), rng.random(n) < 0.5
    length = 70 * np.where(male, males, 1) * -np.expm1(-k * (age + 0.5)) * rng.lognormal(0, 0.08, n)
    mass = 0.01 * length**3 * rng.lognormal(0, 0.1, n)
    labels = {"haul no": np.sort(rng.integers(1, n // 8 + 2, n)), "sex": np.where(male, "M", "F")}
    return pd.DataFrame({**labels, "age": age, "length_cm": length.round(1), "mass_g": mass.round()})


def means(rng: Rng, years: np.ndarray | None = None) -> pd.DataFrame:
    """Return mean masses of ages 1 to 8, with the numbers of fish in them."""
    years = np.arange(1995, 2015) if years is None else years
    year, age = np.repeat(years, 8), np.tile(np.arange(1, 9), len(years))
    n = 1 + rng.poisson(400 * np.exp(-0.6 * age) * rng.lognormal(0, 0.7, len(age)))
    mass = 3000 * np.expm1(-0.3 * (age + 0.5)) ** 3 * -rng.lognormal(0, np.sqrt(0.06**2 + 0.25**2 / n))
    return pd.DataFrame({"year": year, "age": age, "mass_g": mass.round(), "n": n})


def tags(rng: Rng) -> pd.DataFrame:
    mark, time = rng.uniform(20, 55, 80), 0.02 + rng.exponential(1, 80)
    recapture = mark + (70 - mark) * -np.expm1(-0.25 * time) + rng.normal(0, 1.5, 80)
    return pd.DataFrame({"L1_cm": mark.round(), "L2_cm": recapture.round(), "years": time.round(2)})


def rounded(frame: pd.DataFrame, step: int) -> pd.DataFrame:
    lengths = np.maximum((frame["length_cm"] / step).round(), 1) * step
    return frame.assign(length_cm=lengths)[["age", "length_cm"]].sort_values(["age", "length_cm"])


def planted(frame: pd.DataFrame, column: str, value: float, times: int = 1) -> pd.DataFrame:
    rows = np.linspace(3, len(frame) - 2, times).astype(int)
    return frame.assign(**{column: frame[column].mask(frame.index.isin(rows), value)})


def lengths(frame: pd.DataFrame) -> Measurements:
    return read_sizes(frame, prefer="length")


Case = Callable[[Rng], Measurements]
CLEAN: dict[str, Case] = {
    "200 fish": lambda rng: lengths(fish(rng)),
    "15 fish": lambda rng: lengths(fish(rng, 15)),
    "40 fish, by mass": lambda rng: read_sizes(fish(rng, 40), prefer="mass"),
    "long-lived, 150 fish": lambda rng: lengths(fish(rng, 150, z=0.08, k=0.06)),
    "long-lived, 30 fish": lambda rng: lengths(fish(rng, 30, z=0.08, k=0.06)),
    "short-lived": lambda rng: lengths(fish(rng, 100, z=1.2, k=0.8)),
    "lengths rounded to 5": lambda rng: lengths(rounded(fish(rng), 5)),
    "lengths rounded to 10": lambda rng: lengths(rounded(fish(rng), 10)),
    "males 10 % shorter": lambda rng: lengths(fish(rng, males=0.9)),
    "means with counts": lambda rng: read_sizes(means(rng)),
    "means in 12 of 40 years": lambda rng: read_sizes(means(rng, np.sort(rng.choice(40, 12, False)) + 1980)),
    "length and mass, 40 fish": lambda rng: read_length_mass(fish(rng, 40)),
    "tags": lambda rng: read_tags(tags(rng)),
}
FAULTY: dict[str, Case] = {
    "one age of 55": lambda rng: lengths(planted(fish(rng), "age", 55)),
    "long-lived, four ages of 99": lambda rng: lengths(planted(fish(rng, 150, 0.1, 0.08), "age", 99, 4)),
    "three lengths of 99": lambda rng: lengths(planted(fish(rng), "length_cm", 99, 3)),
    "one length of 450": lambda rng: lengths(planted(fish(rng, 40), "length_cm", 450)),
    "five means of 1000 g": lambda rng: read_sizes(planted(means(rng), "mass_g", 1000, 5)),
    "four masses of 999 g": lambda rng: read_length_mass(planted(fish(rng), "mass_g", 999, 4)),
    "one year of 2041": lambda rng: read_sizes(planted(means(rng), "year", 2041)),
    "one count of 9999": lambda rng: read_sizes(planted(means(rng), "n", 9999)),
    "one recapture of 999": lambda rng: read_tags(planted(tags(rng), "L2_cm", 999)),
    "males 30 % shorter": lambda rng: lengths(fish(rng, 60, males=0.7)),
    "20 rows pasted twice": lambda rng: lengths(pd.concat([rows := fish(rng), rows[50:70]])),
}


def rates(case: Case, samples: int) -> tuple[float, float]:
    """Return the percentages of samples with a warning, and with something left out."""
    found = [case(np.random.default_rng(seed)).warnings for seed in range(samples)]
    left_out = sum("Left out" in " ".join(warnings) for warnings in found)
    return 100 * sum(map(bool, found)) / samples, 100 * left_out / samples


def main() -> None:
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    for title, cases in (("clean", CLEAN), ("faulty", FAULTY)):
        print(f"| {title} | warned (%) | left out (%) |\n| --- | --- | --- |")
        for name, case in cases.items():
            print("| {} | {:.1f} | {:.1f} |".format(name, *rates(case, samples)), flush=True)


if __name__ == "__main__":
    main()
