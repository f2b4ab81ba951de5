"""A 200 x 200 isopleth grid, against one call of `scipy.integrate.quad` for each point.

The integrands are plain Python on `math`, the fastest way to call quad, with its default tolerance.
"""

import math
import time

import numpy as np
from scipy.integrate import quad

import fishsim
from fishsim.analysis.per_recruit.capture import Capture
from fishsim.analysis.per_recruit.life import Life

F, AGES = np.linspace(0.01, 2, 200), np.linspace(1, 5, 200)
M, RECRUIT_AGE, LAST_AGE = 0.5, 1, 8


def classic(t: float, z: float, first: float) -> float:
    return math.exp(-z * (t - first)) * 0.965 * (1 - math.exp(-0.256 * (t - 0.08))) ** 3


def seasonal(t: float, z: float, first: float) -> float:
    amplitude = 2 + 2 * (1 - math.exp(-0.286 * (t + 0.091))) ** 2.98
    age = 3 / 2.98 * (t + 0.091) + amplitude * math.sin(math.tau * (t - 0.314)) / math.tau
    return math.exp(-z * (t - first)) * 1.215 * (1 - math.exp(-0.286 * age)) ** 2.98


def by_quad(integrand) -> np.ndarray:
    def one(f: float, first: float) -> float:
        return f * math.exp(-M * (first - RECRUIT_AGE)) * quad(integrand, first, LAST_AGE, (f + M, first))[0]

    return np.array([[one(f, first) for f in F.tolist()] for first in AGES.tolist()])


def by_fishsim(setup) -> np.ndarray:
    """It works out biomass, SSB and discards on the way."""
    life = Life(setup)
    return life.meeting(Capture(life, "age").gears(AGES), len(AGES)).at(F).landings


def timed(work, argument, repeats: int) -> tuple[float, np.ndarray]:
    """Return the least CPU time, and the result."""
    seconds = []
    for _ in range(repeats):
        started = time.process_time()
        result = work(argument)
        seconds.append(time.process_time() - started)
    return min(seconds), result


def main() -> None:
    tilapia = fishsim.load_scenario("tilapia_yield_per_recruit")
    for integrand in (classic, seasonal):
        ours, found = timed(by_fishsim, tilapia.case(integrand.__name__), 30)
        theirs, expected = timed(by_quad, integrand, 2)
        print(
            f"{integrand.__name__}: fishsim {1000 * ours:.1f} ms, quad {theirs:.2f} s, "
            f"ratio {theirs / ours:.0f}; largest relative difference {np.abs(found / expected - 1).max():.0e}"
        )


if __name__ == "__main__":
    main()
