"""Slow and plain versions of the model, for the fast one to be held against. They import nothing of it."""

import math
from itertools import pairwise

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq


def bethke_step(mass, assimilation, catabolism, dt, reference_mass=1.0):
    """The paper's own form: equation 14 for A, then equation 11."""
    scaled = reference_mass * assimilation**3

    def cubic(a):
        return 2 * mass * a**3 + scaled * dt * a - scaled * (2 + catabolism * dt)

    a = brentq(cubic, 0, (2 + catabolism * dt) / dt, xtol=1e-300, rtol=1e-15, maxiter=2000) if scaled else 0.0
    # By equation 14 the divisor is also 2 m A^3 / scaled, which keeps its digits where it is near zero.
    divisor = 2 - (a - catabolism) * dt
    return mass * (4 / (divisor if divisor > 0.1 else 2 * mass * a**3 / scaled) - 1)


def _exposure(masses, step, edge):
    """The share of a step spent above the edge, and its centre measured from the step's middle."""
    before, after = masses[step : step + 2]
    if (before >= edge) == (after >= edge):
        return float(after >= edge), 0.0
    gains = np.diff(masses)
    first, last = max(step - 1, 0), min(step + 1, len(gains) - 1)
    bend = np.clip((gains[last] - gains[first]) / max(last - first, 1) / 2 / gains[step], -1, 1)
    time = (edge - before) / gains[step]
    time += time * (1 - time) * bend
    return (1 - time, time / 2) if after >= edge else (time, (time - 1) / 2)


def scalar_year(numbers, mass, *, growth, catabolism, natural, f, edge, steps):
    """A cohort's year as in docs/model/equations.md. Returns survivors, mass, catch and numbers caught."""
    dt, masses, catch, caught = 1 / steps, [mass], 0.0, 0.0
    for _ in range(steps):
        masses.append(bethke_step(masses[-1], growth + catabolism, catabolism, dt))
    for step, (before, after) in enumerate(pairwise(masses)):
        share, lag = _exposure(masses, step, edge)
        z, delay = (natural + f * share) * dt, natural * dt * lag
        mean = quad(lambda t, z=z: math.exp(-z * t), 0, 1)[0]
        centre = quad(lambda t, z=z: t * math.exp(-z * t), 0, 1)[0] / mean - 0.5
        taken = numbers * f * share * dt * mean * (1 - delay + delay**2 / 2)
        catch += taken * ((before + after) / 2 + (after - before) * (lag + centre * (1 - 2 * abs(lag))))
        caught += taken
        numbers *= math.exp(-z)
    return numbers, masses[-1], catch, caught


def continuous_year(numbers, mass, *, growth, catabolism, natural, f, edge):
    """The same year in continuous time. Returns survivors, mass and catch."""
    limit, start = (growth + catabolism) / catabolism, mass ** (1 / 3)

    def mass_at(t):
        return (limit + (start - limit) * math.exp(-catabolism * t / 3)) ** 3

    was, now = mass >= edge, mass_at(1) >= edge
    crossing = brentq(lambda t: mass_at(t) - edge, 0, 1) if was != now else float(was)
    opens, closes = (0.0, crossing) if was else (crossing, 1.0) if now else (0.0, 0.0)
    catch = quad(lambda t: f * mass_at(t) * math.exp(-natural * t - f * (t - opens)), opens, closes)[0]
    return numbers * math.exp(-natural - f * (closes - opens)), mass_at(1), numbers * catch


def continuous_shock(new_growth, *, growth, catabolism, natural, f, edge, max_age):
    """From equilibrium, one year of `new_growth` at the same catch. Returns the biomass after it, and F."""
    fixed = {"catabolism": catabolism, "natural": natural, "edge": edge}
    recruit = 1000.0, ((growth + catabolism) / catabolism * -math.expm1(-catabolism / 3)) ** 3
    cohorts = [recruit]
    for _ in range(max_age - 1):
        cohorts.append(continuous_year(*cohorts[-1], growth=growth, f=f, **fixed)[:2])

    def year(growth, f):
        return np.array([continuous_year(*cohort, growth=growth, f=f, **fixed) for cohort in cohorts])

    target = year(growth, f)[:, 2].sum()
    new_f = brentq(lambda f: year(new_growth, f)[:, 2].sum() - target, 0, 20)
    after = year(new_growth, new_f)[:-1]
    return recruit[0] * recruit[1] + after[:, 0] @ after[:, 1], new_f


def lifetime(mass, *, natural, f, selected, mature=lambda age: 1.0, first=1, last=250):
    """Biomass and SSB on 1 January, yield, and mean biomass of one recruit, by the midpoint rule in age."""
    cells = 2000
    ages = first + (np.arange((last - first) * cells) + 0.5) / cells
    z = natural + f * selected(ages)
    alive = np.exp(-(np.cumsum(z) - z / 2) / cells)
    birthdays = np.arange(first, last, dtype=float)
    biomass = np.exp(-(np.cumsum(z) - z)[::cells] / cells) * mass(birthdays)
    return {
        "biomass": biomass.sum(),
        "ssb": (biomass * mature(birthdays)).sum(),
        "catch": (f * selected(ages) * alive * mass(ages)).sum() / cells,
        "mean_biomass": (alive * mass(ages)).sum() / cells,
    }
