"""One recruit's life under size limits, by plain integration between the ages at which its fate changes."""

from collections import Counter
from itertools import pairwise

import numpy as np

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
LENGTH_MASS = {"a": 1e-5, "b": 3.1}


def law(l_inf, k):
    return {"model": "von_bertalanffy", "l_inf": l_inf, "k": k, "t0": -0.1, "length_mass": LENGTH_MASS}


def life(l_inf, k, natural, ages, fates, edges, spawning_ages=()):
    """`fates` gives the rates of landing and of dead discarding at a length. They change at `edges`."""

    def length(age):
        return l_inf * -np.expm1(-k * (age + 0.1))

    def mass(age):
        return LENGTH_MASS["a"] * length(age) ** LENGTH_MASS["b"]

    crossings = [-0.1 - np.log(1 - edge / l_inf) / k for edge in edges if edge < l_inf]
    bounds = sorted({*ages, *(age for age in [*crossings, *spawning_ages] if ages[0] < age < ages[1])})
    found, alive = Counter(), 1.0
    for start, end in pairwise(bounds):
        landed, discarded = fates(length((start + end) / 2))
        z, at = natural + landed + discarded, start + (end - start) * (_NODES + 1) / 2
        present = alive * np.exp(-z * (at - start)) * _WEIGHTS * (end - start) / 2
        for fate, rate in {"landed": landed, "discarded": discarded, "stock": 1.0}.items():
            for measure, size in {"mass": mass(at), "length": length(at), "numbers": 1.0}.items():
                found[fate, measure] += rate * np.sum(present * size)
        alive *= np.exp(-z * (end - start))
        found["ssb"] += alive * mass(end) * (end in spawning_ages)
    return found


def mean(lives, shares):
    return {key: sum(share * one[key] for one, share in zip(lives, shares, strict=True)) for key in lives[0]}


def columns(found):
    """Return the amounts as a per-recruit table names them."""
    killed = {
        name: found["landed", name] + found["discarded", name] for name in ("mass", "length", "numbers")
    }
    return {
        "yield_per_recruit": found["landed", "mass"],
        "discards_per_recruit": found["discarded", "mass"],
        "biomass_per_recruit": found["stock", "mass"],
        "ssb_per_recruit": found["ssb"],
        "catch_numbers_per_recruit": killed["numbers"],
        "landed_numbers_per_recruit": found["landed", "numbers"],
        "mean_catch_mass": killed["mass"] / killed["numbers"],
        "mean_catch_length": killed["length"] / killed["numbers"],
        "mean_landed_length": found["landed", "length"] / found["landed", "numbers"],
        "mean_length": found["stock", "length"] / found["stock", "numbers"],
    }
