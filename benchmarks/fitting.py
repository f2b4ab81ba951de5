"""Speed of `fishsim.fit`, in CPU seconds of this process, from the file to the result with its intervals.

python -m benchmarks.fitting [rows] [groups]      (default: both)

`rows` measured these times on one core of a shared AMD EPYC, after imports and without saving:

    fit                                                  seconds
    the cod series, K fixed; K estimated                 0.03; 0.06
    von Bertalanffy on 100,000; 300,000; 1,000,000 fish  0.37; 0.9; 3.1
    Somers on the same                                   0.61; 1.1; 3.2
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import fishsim
from benchmarks.timing import show

COD = Path(__file__).parent.parent / "scenarios" / "data" / "northern_cod_3k_mass_kg.csv"


def seconds(data: Path, model: str, **options: object) -> float:
    """Return the least of three runs, so that imports and compilation do not count."""
    times = []
    for _ in range(3):
        start = time.process_time()
        fishsim.fit(data, model, **options)
        times.append(time.process_time() - start)
    return min(times)


def write_fish(count: int, folder: Path) -> Path:
    """Write single fish whose ages nearly all differ, which is the slow case."""
    random = np.random.default_rng(1)
    ages = random.uniform(0.5, 12, count)
    lengths = 80 * (1 - np.exp(-0.25 * (ages + 0.5 + 0.1 * np.sin(2 * np.pi * ages)))) + random.normal(
        0, 3, count
    )
    path = folder / f"{count}.csv"
    pd.DataFrame({"age": ages.round(6), "length_cm": lengths.round(1)}).to_csv(path, index=False)
    return path


def areas(count: int, each: int = 100) -> pd.DataFrame:
    """Return fish of areas that differ in l_inf. Their ages all differ, so no rows can be pooled."""
    random = np.random.default_rng(1)
    area, ages = np.repeat(np.arange(count), each), random.uniform(1, 12, count * each)
    lengths = random.normal(80, 8, count)[area] * -np.expm1(-0.25 * (ages + 0.5)) + random.normal(
        0, 3, len(ages)
    )
    masses = 0.01 * lengths**3 * random.lognormal(0, 0.1, len(ages))
    return pd.DataFrame({"area": area, "age": ages, "length_cm": lengths, "mass_g": masses})


def groups(rounds: int = 3) -> None:
    """Time the whole job, with its comparisons, tables and report, for 6 groups and for 60."""

    def whole_job(count: int, model: str, share: list[str]) -> float:
        start = time.process_time()
        with tempfile.TemporaryDirectory() as folder:
            fishsim.fit(areas(count), model, length="length_cm", by="area", share=share).save(folder)
        return time.process_time() - start

    whole_job(2, "length_mass", [])
    for model, share in (("von_bertalanffy", ["k", "t0"]), ("length_mass", ["b"])):
        few, many = np.array([[whole_job(count, model, share) for count in (6, 60)] for _ in range(rounds)]).T
        show(f"{model}, sharing {' and '.join(share)}: 6 groups", few, "s")
        show("  60 groups over 6", many / few, target="10 or less")


def rows() -> None:
    print(f"cod series, K fixed      {seconds(COD, 'reference', catabolism=0.3781):.3f} s")
    print(f"cod series, K estimated  {seconds(COD, 'reference'):.3f} s")
    with tempfile.TemporaryDirectory() as folder:
        files = {count: write_fish(count, Path(folder)) for count in (10_000, 100_000, 300_000, 1_000_000)}
        for model in ("von_bertalanffy", "somers"):
            for count, path in files.items():
                taken = seconds(path, model)
                print(f"{model:16} {count:>9,} fish  {taken:.3f} s  {1e6 * taken / count:.1f} µs a fish")


def main() -> None:
    for study in (rows, groups):
        if study.__name__ in sys.argv[1:] or not {"rows", "groups"} & {*sys.argv[1:]}:
            study()


if __name__ == "__main__":
    main()
