"""Natural mortality M, per year, from what comparisons of many stocks say of longevity, growth and size."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishsim.arrays import Value


class Estimator(NamedTuple):
    basis: str
    inputs: tuple[str, ...]
    formula: Callable[..., float]
    source: str


def _pauly(k: float, l_inf: float, temperature: float) -> float:
    return 10**-0.0066 * l_inf**-0.279 * k**0.6543 * temperature**0.4634


ESTIMATORS = {
    "then_tmax": Estimator("longevity", ("max_age",), lambda age: 4.899 * age**-0.916, "Then et al. 2015"),
    "hamel_cope": Estimator("longevity", ("max_age",), lambda age: 5.4 / age, "Hamel and Cope 2022"),
    "then_growth": Estimator(
        "growth", ("k", "l_inf"), lambda k, l_inf: 4.118 * k**0.73 * l_inf**-0.33, "Then et al. 2015"
    ),
    "pauly": Estimator("growth", ("k", "l_inf", "temperature"), _pauly, "Pauly 1980"),
}
LORENZEN = {"lorenzen": (3.0, -0.288), "lorenzen_ocean": (3.69, -0.305), "lorenzen_rounded": (3.0, -0.29)}
"""M of a 1 g fish and the power of mass (Lorenzen 1996): in all waters, at sea, and as often rounded."""


def natural_mortality(
    max_age: float | None = None,
    k: float | None = None,
    l_inf: float | None = None,
    temperature: float | None = None,
) -> pd.DataFrame:
    """Return `m`, `basis` and `source` for each estimator whose inputs are given, indexed by its name.

    `max_age` is in years, von Bertalanffy's `k` per year and `l_inf` in cm, and `temperature` in °C above 0.
    """
    given = {"max_age": max_age, "k": k, "l_inf": l_inf, "temperature": temperature}
    rows = {
        name: (one.formula(*(given[key] for key in one.inputs)), one.basis, one.source)
        for name, one in ESTIMATORS.items()
        if all(given[key] is not None for key in one.inputs)
    }
    return pd.DataFrame.from_dict(rows, "index", columns=["m", "basis", "source"]).rename_axis("estimator")


def spread(estimates: pd.Series) -> dict[str, float]:
    """Return the `median`, `lowest` and `highest` of several M, and `log_sd`, the sd of their logs.

    It shows how far the estimators disagree. Each of them misses single stocks by more than that.
    """
    summary = {"median": estimates.median(), "lowest": estimates.min(), "highest": estimates.max()}
    return summary | {"log_sd": np.log(estimates).std()}


def lorenzen(mass: Value, form: str = "lorenzen") -> Value:
    """Return M at a mass in kg."""
    scale, power = LORENZEN[form]
    return scale * (1000 * mass) ** power
